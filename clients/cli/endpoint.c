#include "clients/cli/endpoint.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/c/url.h"
#include "clients/cli/files.h"
#include "protocol/access/token_file.h"
#include "protocol/base/alloc.h"

static const char default_url[] = "http://127.0.0.1:7460";
static const char service_folder[] = "/var/lib/camrig";
static const char service_tokens[] = "/etc/camrig/tokens";

static bool add_url(struct endpoint *endpoint, const char *given, struct problem *problem) {
    struct daemon_url url = {0};
    bool is_valid = daemon_url_parse(&url, given) && !url.has_ignored;
    if (is_valid) {
        endpoint->urls = must_resize(endpoint->urls, (endpoint->count + 2) * sizeof(char *));
        endpoint->urls[endpoint->count++] = must_format("%s%s", url.origin, url.prefix);
        endpoint->urls[endpoint->count] = NULL;
    }
    daemon_url_finish(&url);
    /* What follows these in a link may be a token. */
    return is_valid ||
           problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                       "a daemon's URL is like %s, not \"%.*s%s\"", default_url,
                       (int)strcspn(given, "?#"), given, strpbrk(given, "?#") ? "..." : "");
}

static bool add_urls(struct endpoint *endpoint, const char *list, struct problem *problem) {
    bool added = true;
    for (char *url; added && (url = text_next_item(&list)); free(url)) {
        added = add_url(endpoint, url, problem);
    }
    return added && (endpoint->count > 0 ||
                     problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "--url names no daemon"));
}

/* A daemon that was killed leaves its address behind, and by now another program may have that
 * port. One that runs holds a lock on the folder. */
static bool is_in_use(const char *folder) {
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    bool is_locked = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(fd);
    return is_locked;
}

/* The address of the daemon that runs on the folder, or NULL and why not. */
static char *read_bound_url(const char *folder, struct problem *problem) {
    char *path = must_format("%s/url", folder);
    struct buffer text = {0};
    char *url = NULL;
    if (file_read(path, &text, problem) && is_in_use(folder)) {
        url = must_exist(strndup(buffer_text(&text), strcspn(buffer_text(&text), "\n")));
    } else if (access(path, R_OK) == 0 || errno == ENOENT) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                    "no daemon is running on the state folder %s", folder);
    }
    buffer_finish(&text);
    free(path);
    return url;
}

static char *own_state_folder(void) {
    const char *state_home = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    return state_home && *state_home ? must_format("%s/camrig", state_home)
                                     : must_format("%s/.local/state/camrig", home ? home : "");
}

/* A daemon that listens on every address is reached by loopback. */
static char *reachable_url(const char *bound) {
    const char *port = strrchr(bound, ':');
    if (strncmp(bound, "http://0.0.0.0:", 15) == 0) {
        return must_format("http://127.0.0.1%s", port);
    }
    return strncmp(bound, "http://[::]:", 12) == 0 ? must_format("http://[::1]%s", port)
                                                   : must_copy_text(bound);
}

/* Takes the daemon on this folder, unless the user has named some other. */
static bool adopt(struct endpoint *endpoint, const char *folder, struct problem *problem) {
    char *bound = read_bound_url(folder, problem);
    if (!bound) {
        return false;
    }
    char *url = reachable_url(bound);
    bool is_meant = endpoint->count == 0 ? add_url(endpoint, url, problem)
                                         : endpoint->count == 1 && !strcmp(endpoint->urls[0], url);
    endpoint->bound_url = is_meant ? must_copy_text(bound) : NULL;
    free(url);
    free(bound);
    return is_meant;
}

/* A line that the daemon would refuse matters only if no token is left. */
static bool read_tokens(struct endpoint *endpoint, const char *path, struct problem *problem) {
    struct buffer bytes = {0};
    struct token_file file = {0};
    bool is_read = file_read(path, &bytes, problem);
    if (is_read) {
        token_file_parse(&file, buffer_text(&bytes), bytes.length, problem);
        const char *control = token_file_first(&file, TOKEN_CONTROL);
        endpoint->view_token = must_copy_text(token_file_first(&file, TOKEN_VIEW));
        endpoint->visit_token = must_copy_text(token_file_first(&file, TOKEN_VISIT));
        const char *lesser = endpoint->view_token ? endpoint->view_token : endpoint->visit_token;
        endpoint->token = must_copy_text(control ? control : lesser);
    }
    token_file_finish(&file);
    buffer_finish(&bytes);
    return is_read &&
           (endpoint->token || problem_within(problem, "cannot use the token file %s", path));
}

/* There may well be none: on loopback a daemon asks for no token. */
static void find_tokens(struct endpoint *endpoint, const char *folder) {
    struct problem ignored;
    char *path = must_format("%s/tokens", folder);
    if (strcmp(folder, service_folder) != 0 || !read_tokens(endpoint, service_tokens, &ignored)) {
        read_tokens(endpoint, path, &ignored);
    }
    free(path);
}

static bool check_token(const char *token, struct problem *problem) {
    for (; token && *token; token++) {
        if (!isgraph((unsigned char)*token)) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "the token has a space or a character that no token has");
        }
    }
    return true;
}

bool endpoint_init(struct endpoint *endpoint, const struct endpoint_options *options,
                   struct problem *problem) {
    *endpoint = (struct endpoint){.token = must_copy_text(options->token)};
    if ((options->urls && !add_urls(endpoint, options->urls, problem)) ||
        (!options->token && options->token_file &&
         !read_tokens(endpoint, options->token_file, problem))) {
        return false;
    }
    char *own = own_state_folder();
    const char *folders[] = {options->state ? options->state : own,
                             options->state ? NULL : service_folder, NULL};
    const char **folder = folders;
    while (*folder && !adopt(endpoint, *folder, problem)) {
        folder++;
    }
    if (*folder && !endpoint->token) {
        find_tokens(endpoint, *folder);
    }
    free(own);
    if (endpoint->count == 0 && (options->state || !add_url(endpoint, default_url, problem))) {
        return false;
    }
    return check_token(endpoint->token, problem);
}

void endpoint_finish(struct endpoint *endpoint) {
    for (size_t i = 0; i < endpoint->count; i++) {
        free(endpoint->urls[i]);
    }
    free(endpoint->urls);
    free(endpoint->bound_url);
    free(endpoint->token);
    free(endpoint->view_token);
    free(endpoint->visit_token);
}
