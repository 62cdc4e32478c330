/* Takes the automatic backups: from time to time while the world changes, before a restore, and at
 * a stop. They are written on libuv's thread pool, one at a time. */
#pragma once

#include <uv.h>

#include "daemon/base/clock.h"
#include "daemon/store/contents.h"

/* The key of the warning that the show is not the one last saved. A restore ends it. */
#define WARNING_LOST_SHOW "lost show"

struct backups;
struct saver;

struct backups_settings {
    uv_loop_t *loop;
    const char *state; /* the folder */
    struct world *world;
    const struct clock *clock;
    bool is_world_new;          /* and so not worth a backup until it changes */
    struct saver *const *saver; /* where the saver is, whenever this daemon runs the model */
};

struct backups *backups_create(const struct backups_settings *settings);
/* Takes NULL. It is freed once the loop has run out, and the world must last until then. */
void backups_destroy(struct backups *backups, bool takes_last);

/* False while so many restores wait that another must be refused. */
bool backups_have_room(const struct backups *backups);

/* Takes over what the world held before a restore. The restore is not saved until this is written
 * or has failed, so a crash finds the old show in the store or in a backup. */
void backups_keep_replaced(struct backups *backups, struct contents *replaced);
