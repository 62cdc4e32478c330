/* Text to pointer, sorted by key, on libc's balanced tree. `struct map names = {0}` is empty. */
#pragma once

#include <stddef.h>

struct map {
    void *root;
    size_t count;
};

/* Empties the map, and passes each value to `destroy` if that is not NULL. */
void map_finish(struct map *map, void (*destroy)(void *value));

/* NULL if the key is absent. */
void *map_get(const struct map *map, const char *key);

/* Copies the key. Both return the value that the key had, or NULL. */
void *map_put(struct map *map, const char *key, void *value);
void *map_remove(struct map *map, const char *key);

/* In the order of the keys. `visit` must not add or remove any. */
typedef void map_visitor(const char *key, void *value, void *context);
void map_each(const struct map *map, map_visitor *visit, void *context);

/* The `count` values in the order of their keys, in an array for the caller to free. */
void **map_values(const struct map *map);
