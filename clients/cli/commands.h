/* Every command of camrigctl. */
#pragma once

#include <stdbool.h>

#include "clients/cli/options.h"

struct cli;

/* Returns false once it has told the user why. */
typedef bool command_runner(struct cli *cli);

struct command {
    const char *name;     /* one word, or two */
    const char *operands; /* "NAME [CAMERA]"; how many it takes is read from this */
    command_runner *run;
    struct option_set options; /* besides the global ones */
    struct option_set required;
    const char *summary;
    const char *details; /* or NULL */
    const char *example; /* without "camrigctl" */
};

/* Ends with one that has no name. */
extern const struct command commands[];

command_runner run_list, run_get, run_set, run_delete, run_call;
command_runner run_watch, run_follow;
command_runner run_backup, run_restore, run_import, run_export;
command_runner run_move, run_preset_save, run_preset_recall, run_preset_list, run_play, run_stop,
    run_record_start, run_record_stop;
command_runner run_lock, run_unlock;
command_runner run_clock, run_data, run_event;
command_runner run_pair, run_blackout, run_identify;
command_runner run_rig, run_report, run_align;
command_runner run_calibrate, run_nodes, run_status, run_links;
