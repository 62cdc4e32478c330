#include "daemon/process/tokens.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "daemon/base/secret.h"
#include "protocol/base/alloc.h"
#include "protocol/json/utf8.h"

enum {
    TOKEN_BYTES = 16,
    MAX_FILE_BYTES = 64 << 10
};

char *tokens_given_file(const struct settings *settings) {
    const char *credentials = getenv("CREDENTIALS_DIRECTORY");
    if (settings->token_file || settings->no_auth || !credentials) {
        return must_copy_text(settings->token_file);
    }
    char *path = must_format("%s/tokens", credentials);
    struct stat status;
    /* A unit cannot make a credential optional but by giving it a default of next to nothing. */
    if (stat(path, &status) != 0 || status.st_size <= 1) {
        free(path);
        return NULL;
    }
    return path;
}

static char *as_utf8(const struct buffer *file) {
    const char *text = file->data;
    size_t length = file->length;
    struct buffer converted = {0};
    utf8_from_any(&text, &length, &converted, &(struct problem){0});
    char *copy = must_exist(strndup(text, length));
    buffer_finish(&converted);
    return copy;
}

bool tokens_load_file(struct access *access, const char *path, char **contents,
                      struct problem *problem) {
    struct buffer text = {0};
    FILE *file = fopen(path, "re");
    if (file) {
        text.length = fread(buffer_reserve(&text, MAX_FILE_BYTES), 1, MAX_FILE_BYTES, file);
    }
    bool loaded;
    if (!file || ferror(file)) {
        loaded = problem_set(problem, PROBLEM_STORAGE, NULL, "%s", strerror(errno));
    } else if (text.length == MAX_FILE_BYTES) {
        loaded = problem_set(problem, PROBLEM_TOO_LARGE, NULL, "it must be under %d KiB",
                             MAX_FILE_BYTES >> 10);
    } else {
        loaded = access_set_tokens(access, text.data, text.length, problem);
    }
    if (file) {
        fclose(file);
    }
    if (loaded) {
        *contents = as_utf8(&text);
    }
    buffer_finish(&text);
    return loaded || problem_within(problem, "cannot use the token file %s", path);
}

static char *generate_file(void) {
    char *view = secret_generate();
    char *control = secret_generate();
    char *visit = secret_generate();
    char *text = must_format("view %s\ncontrol %s\nvisit %s\n", view, control, visit);
    free(visit);
    free(view);
    free(control);
    return text;
}

bool tokens_load_own(struct access *access, const struct state_folder *folder, char **contents,
                     struct problem *problem) {
    char *path = must_format("%s/tokens", folder->path);
    struct stat status;
    bool exists = stat(path, &status) == 0 || errno != ENOENT;
    if (!exists) {
        char *text = generate_file();
        exists = state_folder_write(folder, "tokens", text, true, problem);
        free(text);
    }
    bool loaded = exists && tokens_load_file(access, path, contents, problem);
    free(path);
    return loaded;
}
