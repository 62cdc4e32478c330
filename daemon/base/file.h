#pragma once

#include <stdbool.h>

/* Waits until the disk has the folder entry of `path`, as it must after a rename. False leaves the
 * reason in errno. */
bool file_sync_name(const char *path);
