#include "clients/cli/arguments.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"
#include "protocol/json/read.h"

#define refuse(problem, ...) problem_set(problem, PROBLEM_BAD_REQUEST, NULL, __VA_ARGS__)

/* strtod alone would take "0x2" for hexadecimal, and "inf" for a number. */
const char *scan_number(const char *text, double *value) {
    size_t length = strspn(text, "+-.0123456789eE");
    char *copy = must_exist(strndup(text, length));
    char *end;
    *value = strtod(copy, &end);
    length = (size_t)(end - copy);
    free(copy);
    return length > 0 && isfinite(*value) ? text + length : NULL;
}

/* The argument's name shows how many numbers it has: "WxH" two, "B[xB]" one or two. */
static bool parse_numbers(const struct option_entry *option, struct option_value *value) {
    const char *separators = strchr(option->argument, 'x') ? "xX" : ",";
    size_t most = 1;
    for (const char *c = option->argument; *c; c++) {
        most += *c == *separators;
    }
    size_t fewest = strchr(option->argument, '[') ? 1 : most;
    const char *next = value->text;
    for (value->count = 1; value->count <= most; value->count++, next++) {
        next = scan_number(next + strspn(next, " "), &value->numbers[value->count - 1]);
        if (next && !*next) {
            return value->count >= fewest;
        }
        if (!next || !strchr(separators, *next)) {
            break;
        }
    }
    return false;
}

/* `origin` is the flag or the variable, for messages. */
static bool set_option(struct arguments *arguments, enum option_id id, const char *origin,
                       const char *text, struct problem *problem) {
    static const char *const truths[] = {"0", "1", "false", "true", "no", "yes", NULL};
    const struct option_entry *option = &option_table[id];
    struct option_value *value = &arguments->options[id];
    value->text = text;
    if (!option->argument) {
        int index = 0;
        bool is_known = choice_parse(truths, text, origin, &index, problem);
        value->text = index % 2 ? text : NULL;
        return is_known;
    }
    if (!*text) {
        return refuse(problem, "%s needs a value: %s", origin, option->argument);
    }
    return option->type != TYPE_NUMBERS || parse_numbers(option, value) ||
           refuse(problem, "%s takes %s, in plain numbers with a decimal point, not \"%s\"", origin,
                  option->argument, text);
}

/* Two commands may give one flag different meanings, but never a different number of arguments.
 * With `among` NULL, any option is found. */
static int find_option(const char *word, const struct option_set *among) {
    word = strcmp(word, "-h") == 0 ? "--help" : word;
    size_t length = strcspn(word, "=");
    for (int id = 0; id < OPTION_COUNT; id++) {
        const char *flag = option_table[id].flag;
        if ((!among || among->has[id]) && strlen(flag) == length && !strncmp(flag, word, length)) {
            return id;
        }
    }
    return -1;
}

static bool refuse_option(const struct command *command, const char *word,
                          const struct option_set *allowed, struct problem *problem) {
    const char *known[OPTION_COUNT + 1] = {0};
    for (int id = 0, count = 0; id < OPTION_COUNT; id++) {
        if (allowed->has[id]) {
            known[count++] = option_table[id].flag;
        }
    }
    char *flag = must_exist(strndup(word, strcspn(word, "=")));
    refuse(problem, "%s is not an option of %s", flag, command ? command->name : "camrigctl");
    if (find_option(word, NULL) < 0) {
        problem_suggest(problem, flag, known);
    }
    free(flag);
    return false;
}

struct given_flag {
    const char *word;
    const char *value;
};

/* Options may stand anywhere. `flags` ends with an empty one. */
static void separate(struct arguments *arguments, char **words, struct given_flag *flags) {
    for (bool only_operands = false; *words; words++) {
        if (only_operands || (*words)[0] != '-' || (*words)[1] == '\0') {
            arguments->operands[arguments->count++] = *words;
        } else if (strcmp(*words, "--") == 0) {
            only_operands = true;
        } else {
            int id = find_option(*words, NULL);
            const char *equals = strchr(*words, '=');
            *flags = (struct given_flag){*words, equals ? equals + 1 : "true"};
            if (!equals && id >= 0 && option_table[id].argument) {
                flags->value = words[1] && strncmp(words[1], "--", 2) != 0 ? *++words : "";
            }
            flags++;
        }
    }
}

static void drop_operands(struct arguments *arguments, size_t count) {
    arguments->count -= count;
    memmove(arguments->operands, arguments->operands + count,
            (arguments->count + 1) * sizeof(char *));
}

static bool find_command(struct arguments *arguments, struct problem *problem) {
    const char *first = arguments->operands[0];
    const char *second = arguments->count > 1 ? arguments->operands[1] : "";
    struct buffer group = {0};
    struct buffer names = {0};
    for (const struct command *command = commands; command->name; command++) {
        size_t length = strcspn(command->name, " ");
        const char *rest = command->name + length;
        buffer_append(&names, &command->name, sizeof(char *));
        if (strlen(first) != length || strncmp(first, command->name, length) != 0) {
            continue;
        }
        if (!*rest || strcmp(rest + 1, second) == 0) {
            arguments->command = command;
        }
        buffer_printf(&group, "%s%s", group.length ? "," : "", rest);
    }
    buffer_append(&names, &(const char *){NULL}, sizeof(char *));
    if (arguments->command) {
        drop_operands(arguments, strchr(arguments->command->name, ' ') ? 2 : 1);
    } else if (group.length > 0) {
        refuse(problem, "%s must be followed by one of%s", first, buffer_text(&group));
    } else {
        refuse(problem, "\"%s\" is not a command", first);
        problem_suggest(problem, first, (const char *const *)names.data);
    }
    buffer_finish(&group);
    buffer_finish(&names);
    return arguments->command != NULL;
}

static bool apply_environment(struct arguments *arguments, const struct option_set *wanted,
                              struct problem *problem) {
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        char variable[VARIABLE_SIZE];
        option_variable(id, variable);
        const char *text = getenv(variable);
        if (wanted->has[id] && option_table[id].type != TYPE_ACTION && text && *text &&
            !set_option(arguments, id, variable, text, problem)) {
            return false;
        }
    }
    return true;
}

static bool check_completeness(const struct arguments *arguments, struct problem *problem) {
    const struct command *command = arguments->command;
    size_t fewest = 0;
    size_t most = 0;
    for (const char *word = command->operands; *word; word += strspn(word, " ")) {
        fewest += *word != '[';
        most++;
        word += strcspn(word, " ");
    }
    if (arguments->count < fewest) {
        return refuse(problem, "%s needs %s", command->name, command->operands);
    }
    if (arguments->count > most && !strstr(command->operands, "...")) {
        return refuse(problem, "%s takes %s, so \"%s\" is one too many", command->name,
                      most ? command->operands : "no operand", arguments->operands[most]);
    }
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (command->required.has[id] && !arguments->options[id].text) {
            return refuse(problem, "%s needs %s %s", command->name, option_table[id].flag,
                          option_table[id].argument);
        }
    }
    return true;
}

static bool interpret(struct arguments *arguments, const struct given_flag *flags,
                      struct problem *problem) {
    struct option_value *help = &arguments->options[OPTION_HELP];
    if (arguments->count > 0 && strcmp(arguments->operands[0], "help") == 0) {
        drop_operands(arguments, 1);
        help->text = "true";
    }
    bool is_known = arguments->count > 0 ? find_command(arguments, problem)
                                         : refuse(problem, "a command is needed");
    struct problem unknown_command = *problem;
    struct option_set allowed = options_global();
    for (enum option_id id = 0; is_known && id < OPTION_COUNT; id++) {
        allowed.has[id] |= arguments->command->options.has[id];
    }
    struct option_set left_out = allowed;
    for (; flags->word; flags++) {
        int id = find_option(flags->word, &allowed);
        if (id < 0 && !is_known && find_option(flags->word, NULL) >= 0) {
            continue; /* the command is what is wrong */
        }
        if (id < 0) {
            return refuse_option(arguments->command, flags->word, &allowed, problem);
        }
        if (!set_option(arguments, id, option_table[id].flag, flags->value, problem)) {
            return false;
        }
        left_out.has[id] = false;
    }
    if (help->text || arguments->options[OPTION_VERSION].text) {
        return true;
    }
    if (!is_known) {
        *problem = unknown_command;
        return false;
    }
    /* A flag also wins over the variable of another that would take its place. */
    left_out.has[OPTION_URL] &= left_out.has[OPTION_STATE];
    left_out.has[OPTION_TOKEN] &= left_out.has[OPTION_TOKEN_FILE];
    return apply_environment(arguments, &left_out, problem) &&
           check_completeness(arguments, problem);
}

bool arguments_init(struct arguments *arguments, int argc, char **argv, struct problem *problem) {
    *arguments = (struct arguments){.operands = must_alloc((argc + 1) * sizeof(char *))};
    struct given_flag *flags = must_alloc((argc + 1) * sizeof *flags);
    separate(arguments, argv + (argc > 0), flags);
    bool done = interpret(arguments, flags, problem);
    free(flags);
    return done;
}

void arguments_finish(struct arguments *arguments) {
    free(arguments->operands);
}
