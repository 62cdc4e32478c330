/* The folder of the store, the tokens and the daemon's address. One daemon holds it at a time. */
#pragma once

#include "protocol/base/problem.h"

struct state_folder {
    const char *path;
    int fd; /* holds the lock */
};

/* Makes the folder if need be. */
bool state_folder_init(struct state_folder *folder, const char *path, struct problem *problem);
void state_folder_finish(struct state_folder *folder);

/* Makes and locks the folder anew, if it was deleted or moved. Fails if another daemon has it. */
bool state_folder_reclaim(struct state_folder *folder, struct problem *problem);

/* Replaces a file whole or not at all, with mode 0600. Only a `durable` one waits for the disk. */
bool state_folder_write(const struct state_folder *folder, const char *name, const char *text,
                        bool durable, struct problem *problem);
