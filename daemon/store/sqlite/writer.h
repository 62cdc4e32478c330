/* Writes a store that the loader has read, and notices when its files are no longer the ones that
 * it wrote. Every function waits for the disk, and one thread at a time may call them. */
#pragma once

#include "daemon/store/contents.h"
#include "daemon/store/sqlite/loader.h"
#include "daemon/store/store.h"

struct writer;

enum write_result {
    WRITE_DONE,
    WRITE_FAILED,
    /* The file is new, old in format, gone, or changed by another. Only writer_rewrite() helps. */
    WRITE_NEEDS_ALL
};

struct writer *writer_create(const char *path, const struct loaded *loaded);
void writer_destroy(struct writer *writer);

enum write_result writer_save(struct writer *writer, const struct store_batch *batch,
                              struct problem *problem);

/* Checks the files. With `checkpoints` it also moves the log into the store, if it can. */
enum write_result writer_tend(struct writer *writer, bool checkpoints);

/* Builds a store aside, and puts it in the place of whatever is there. */
bool writer_rewrite(struct writer *writer, const struct contents *contents, bool is_last,
                    struct problem *problem);
