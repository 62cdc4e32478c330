#include "clients/cli/help.h"

#include <stdio.h>
#include <string.h>

enum {
    LINE_WIDTH = 88
};

static const char about_operands[] =
    "A TARGET is a camera's name, or a path of the API such as rigs/lobby or "
    "cameras/main/geometry. CAMERA is main unless given.";
static const char about_environment[] = "Each option can also be set as an environment variable: "
                                        "CAMRIG_URL, CAMRIG_TOKEN, CAMRIG_JSON=1 and so on.";
static const char about_exit[] =
    "The exit status is 0 for success, 1 for a refusal or a failure, and 2 for wrong usage.";

static void print_paragraph(const char *text) {
    putchar('\n');
    for (int column = 0; *text; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        bool is_full = column + 1 + length > LINE_WIDTH;
        printf("%s%.*s", is_full ? "\n" : column ? " " : "", length, text);
        column = (is_full || !column ? 0 : column + 1) + length;
        text += length;
    }
    putchar('\n');
}

static void print_row(const char *name, const char *argument, int width, const char *help,
                      const char *note) {
    int used = printf("  %s %s", name, argument ? argument : "");
    printf("%*s  %s%s\n", used < width ? width - used : 0, "", help, note);
}

static void print_options(const char *heading, struct option_set set, struct option_set required) {
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const struct option_entry *option = &option_table[id];
        if (set.has[id]) {
            fputs(heading, stdout);
            heading = "";
            print_row(option->flag, option->argument, 24, option->help,
                      required.has[id] ? " (required)" : "");
        }
    }
}

static void print_overview(void) {
    puts("Usage: camrigctl [OPTION]... COMMAND\n"
         "Reads and changes the cameras and rigs of a camrigd.\n\nCommands:");
    for (const struct command *command = commands; command->name; command++) {
        print_row(command->name, command->operands, 32, command->summary, "");
    }
    print_paragraph(about_operands);
    print_options("\nOptions:\n", options_global(), (struct option_set){0});
    print_paragraph(about_environment);
    print_paragraph(about_exit);
    print_paragraph("camrigctl COMMAND --help has a command's own options and an example.");
}

void help_print(const struct command *command) {
    if (!command) {
        print_overview();
        return;
    }
    printf("Usage: camrigctl %s %s%s[OPTION]...\n%s.\n", command->name, command->operands,
           *command->operands ? " " : "", command->summary);
    if (command->details) {
        print_paragraph(command->details);
    }
    if (strstr(command->operands, "TARGET") || strstr(command->operands, "CAMERA")) {
        print_paragraph(about_operands);
    }
    print_options("\nOptions:\n", command->options, command->required);
    printf("\nExample: camrigctl %s\n", command->example);
    print_paragraph("camrigctl --help has the options that all commands take.");
}

/* A bare hyphen may be set as a dash, which the shell does not understand. */
static void print_roff(const char *before, const char *text, const char *after) {
    fputs(before, stdout);
    for (; *text; text++) {
        printf("%s%c", *text == '-' ? "\\" : "", *text);
    }
    fputs(after, stdout);
}

static void print_roff_options(struct option_set set, struct option_set required) {
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const struct option_entry *option = &option_table[id];
        if (set.has[id]) {
            print_roff(".TP\n\\fB", option->flag, "\\fR");
            print_roff(" \\fI", option->argument ? option->argument : "", "\\fR\n");
            print_roff("", option->help, required.has[id] ? " (required).\n" : ".\n");
        }
    }
}

void help_print_manual(void) {
    puts(".TH CAMRIGCTL 1 \"\" \"camrig " CAMRIG_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ncamrigctl \\- read and change the cameras and rigs of a camrigd\n"
         ".SH SYNOPSIS\n\\fBcamrigctl\\fR [\\fIOPTION\\fR]... \\fICOMMAND\\fR\n"
         ".SH DESCRIPTION\n"
         "Without \\fB\\-\\-url\\fR it talks to the daemon on this machine, whose address and "
         "tokens "
         "it finds in the state folder, and else to http://127.0.0.1:7460.\n"
         "A token found that way is sent to no other daemon.\n"
         "Several URLs are tried in turn, but a write that may have arrived is never sent again.");
    print_roff(".PP\n", about_operands, "\n.SH OPTIONS\n");
    print_roff_options(options_global(), (struct option_set){0});
    puts(".SH COMMANDS");
    for (const struct command *command = commands; command->name; command++) {
        printf(".SS \"%s %s\"\n", command->name, command->operands);
        print_roff("", command->summary, ".\n");
        if (command->details) {
            print_roff("", command->details, "\n");
        }
        print_roff_options(command->options, command->required);
        print_roff(".PP\nExample: \\fBcamrigctl ", command->example, "\\fR\n");
    }
    print_roff(".SH ENVIRONMENT\n", about_environment, "\nAn option wins over its variable.\n");
    print_roff(".SH EXIT STATUS\n", about_exit, "\n");
    puts(".SH FILES\n.TP\n.I $XDG_STATE_HOME/camrig\n"
         "The state folder of a daemon that you started; by default under ~/.local/state.\n"
         ".TP\n.I /var/lib/camrig\nThat of the system's service. Only root can read it.\n"
         ".TP\n.I /etc/camrig/tokens\nThe service's tokens, if you chose them yourself.\n"
         ".SH SEE ALSO\n.BR camrigd (8)");
}
