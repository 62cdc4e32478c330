#include "daemon/process/settings.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"
#include "protocol/json/read.h"

enum flag_type {
    TEXT,
    LIST,
    RATE,
    SWITCH,
    ACTION /* a switch with no twin */
};

struct flag {
    const char *name;
    const char *argument;
    enum flag_type type;
    size_t offset;
    const char *help;
};

#define FLAG(name, argument, type, member, help) \
    { name, argument, type, offsetof(struct settings, member), help }

static const struct flag flags[] = {
    FLAG("--listen", "HOST:PORT", TEXT, listen,
         "Where to serve (127.0.0.1:7460); beyond loopback, tokens are required"),
    FLAG("--state", "DIR", TEXT, state,
         "Where to keep everything ($STATE_DIRECTORY, else $XDG_STATE_HOME/camrig)"),
    FLAG("--rate", "HZ", RATE, rate, "Ticks a second while something moves (60)"),
    FLAG("--scene", "PATH", TEXT, scene, "A glTF scene, a 360° photo, or a folder of them"),
    FLAG("--token-file", "FILE", TEXT, token_file,
         "Require the tokens in this file: lines of view, visit or control, and a token"),
    FLAG("--no-auth", NULL, SWITCH, no_auth, "Require no token, even beyond loopback"),
    FLAG("--allow-origin", "URL", LIST, allowed_origins,
         "Without tokens, let pages from this origin call; repeatable"),
    FLAG("--allow-host", "NAME", LIST, allowed_hosts,
         "Without tokens, answer to this host name; repeatable"),
    FLAG("--input", "URL", LIST, inputs, "Follow a tracker or a control surface; repeatable"),
    FLAG("--output", "URL", LIST, outputs, "Send a camera as FreeD or OSC; repeatable"),
    FLAG("--etcd", "URL,URL,URL", TEXT, etcd, "Join the cluster that keeps its state in this etcd"),
    FLAG("--advertise", "URL", TEXT, advertise,
         "How the cluster's other daemons reach this one (its --listen)"),
    FLAG("--no-io-uring", NULL, SWITCH, no_io_uring,
         "Broadcast with one send() for each subscriber"),
    FLAG("--routes", NULL, ACTION, routes,
         "Print the routes, query options and problem codes as JSON, and exit"),
    FLAG("--help", NULL, ACTION, help, "Print this and exit"),
    FLAG("--version", NULL, ACTION, version, "Print the version and exit"),
};

static void *member_of(struct settings *settings, const struct flag *flag) {
    return (char *)settings + flag->offset;
}

static void add_item(struct text_list *list, const char *text, size_t length) {
    list->items = must_resize(list->items, (list->count + 2) * sizeof(char *));
    list->items[list->count++] = must_exist(strndup(text, length));
    list->items[list->count] = NULL;
}

/* `origin` is the flag or the variable, for messages. */
static bool apply(struct settings *settings, const struct flag *flag, const char *origin,
                  const char *value, struct problem *problem) {
    static const char *const truths[] = {"0", "1", "false", "true", "no", "yes", NULL};
    void *member = member_of(settings, flag);
    if (flag->type == TEXT) {
        free(*(char **)member);
        *(char **)member = must_copy_text(value);
    } else if (flag->type == LIST) {
        add_item(member, value, strlen(value));
    } else if (flag->type == RATE) {
        char *end;
        double rate = *(double *)member = strtod(value, &end);
        return (!*end && rate >= 1 && rate <= 1000) ||
               problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "%s must be a number from 1 to 1000, not \"%s\"", origin, value);
    } else {
        int index = 0;
        if (!choice_parse(truths, value, origin, &index, problem)) {
            return false;
        }
        *(bool *)member = index % 2;
    }
    return true;
}

static bool apply_twin(struct settings *settings, const struct flag *flag,
                       struct problem *problem) {
    char variable[32];
    snprintf(variable, sizeof variable, "CAMRIG_%s", flag->name + 2);
    for (char *c = variable; *c; c++) {
        *c = *c == '-' ? '_' : (char)toupper(*c);
    }
    const char *value = getenv(variable);
    if (!value || !*value || flag->type == ACTION) {
        return true;
    }
    if (flag->type != LIST) {
        return apply(settings, flag, variable, value, problem);
    }
    for (; *(value += strspn(value, " \t\n")); value += strcspn(value, " \t\n")) {
        add_item(member_of(settings, flag), value, strcspn(value, " \t\n"));
    }
    return true;
}

static const struct flag *find_flag(const char *word, struct problem *problem) {
    const char *names[ARRAY_LENGTH(flags) + 1] = {0};
    word = strcmp(word, "-h") == 0 ? "--help" : word;
    size_t length = strcspn(word, "=");
    for (size_t i = 0; i < ARRAY_LENGTH(flags); i++) {
        names[i] = flags[i].name;
        if (strlen(names[i]) == length && strncmp(names[i], word, length) == 0) {
            return &flags[i];
        }
    }
    problem_set(problem, PROBLEM_UNKNOWN_OPTION, NULL, "%.*s is not a flag", (int)length, word);
    problem_suggest(problem, word, names);
    return NULL;
}

static bool apply_arguments(struct settings *settings, char **words, char **end, bool *given,
                            struct problem *problem) {
    for (; words < end; words++) {
        const struct flag *flag = find_flag(*words, problem);
        if (!flag) {
            return false;
        }
        const char *equals = strchr(*words, '=');
        const char *value = equals            ? equals + 1
                            : !flag->argument ? "true"
                            : words + 1 < end ? *++words
                                              : "";
        if (!*value) {
            return problem_set(problem, PROBLEM_MISSING_FIELD, NULL, "%s needs a value",
                               flag->name);
        }
        given[flag - flags] = true;
        if (!apply(settings, flag, flag->name, value, problem)) {
            return false;
        }
    }
    return true;
}

static const char *variable_or_null(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static char *default_state(void) {
    const char *folder;
    if ((folder = variable_or_null("STATE_DIRECTORY"))) {
        return must_format("%.*s", (int)strcspn(folder, ":"), folder);
    }
    if ((folder = variable_or_null("XDG_STATE_HOME"))) {
        return must_format("%s/camrig", folder);
    }
    folder = variable_or_null("HOME");
    return folder ? must_format("%s/.local/state/camrig", folder) : NULL;
}

bool settings_init(struct settings *settings, int argc, char **argv, struct problem *problem) {
    *settings = (struct settings){
        .listen = must_copy_text("127.0.0.1:7460"), .state = default_state(), .rate = 60};
    for (size_t i = 0; i < ARRAY_LENGTH(flags); i++) {
        if (flags[i].type == LIST) {
            ((struct text_list *)member_of(settings, &flags[i]))->items =
                must_alloc(sizeof(char *));
        }
    }
    bool given[ARRAY_LENGTH(flags)] = {0};
    if (!apply_arguments(settings, argv + 1, argv + argc, given, problem)) {
        return false;
    }
    if (settings->help || settings->version) {
        return true;
    }
    for (size_t i = 0; i < ARRAY_LENGTH(flags); i++) {
        if (!given[i] && !apply_twin(settings, &flags[i], problem)) {
            return false;
        }
    }
    if (settings->no_auth && settings->token_file) {
        return problem_set(problem, PROBLEM_CONTRADICTION, NULL,
                           "--no-auth and --token-file contradict each other");
    }
    if (settings->advertise && !settings->etcd) {
        return problem_set(problem, PROBLEM_CONTRADICTION, NULL,
                           "--advertise is for a cluster, so it needs --etcd");
    }
    return settings->state || problem_set(problem, PROBLEM_MISSING_FIELD, NULL,
                                          "HOME is not set, so --state is needed");
}

void settings_finish(struct settings *settings) {
    for (size_t i = 0; i < ARRAY_LENGTH(flags); i++) {
        void *member = member_of(settings, &flags[i]);
        if (flags[i].type == TEXT) {
            free(*(char **)member);
        } else if (flags[i].type == LIST) {
            struct text_list *list = member;
            for (size_t j = 0; j < list->count; j++) {
                free(list->items[j]);
            }
            free(list->items);
        }
    }
}

void settings_print_help(FILE *out) {
    fputs("Usage: camrigd [FLAG]...\n"
          "Holds named cameras, serves their matrices over HTTP and pushes changes over "
          "WebSocket.\n\n",
          out);
    for (size_t i = 0; i < ARRAY_LENGTH(flags); i++) {
        char usage[32];
        snprintf(usage, sizeof usage, "%s %s", flags[i].name,
                 flags[i].argument ? flags[i].argument : "");
        fprintf(out, "  %-20s %s\n", usage, flags[i].help);
    }
    fputs("\nEach flag has a twin in the environment: CAMRIG_LISTEN, CAMRIG_NO_AUTH=1 and so on.\n"
          "That of a repeatable flag takes several values, with spaces between them.\n",
          out);
}
