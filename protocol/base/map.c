#include "protocol/base/map.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

/* The tree holds pointers to `key`, so that a bare string serves for a search. */
struct pair {
    void *value;
    char key[];
};

static int compare_keys(const void *a, const void *b) {
    return strcmp(a, b);
}

static struct pair *entry_of(const void *node) {
    return CONTAINER_OF(*(char *const *)node, struct pair, key);
}

static struct pair *find_entry(const struct map *map, const char *key) {
    void *node = tfind(key, &map->root, compare_keys);
    return node ? entry_of(node) : NULL;
}

void *map_get(const struct map *map, const char *key) {
    struct pair *entry = find_entry(map, key);
    return entry ? entry->value : NULL;
}

void *map_put(struct map *map, const char *key, void *value) {
    struct pair *entry = find_entry(map, key);
    if (!entry) {
        size_t size = strlen(key) + 1;
        entry = must_alloc(sizeof *entry + size);
        memcpy(entry->key, key, size);
        must_exist(tsearch(entry->key, &map->root, compare_keys));
        map->count++;
    }
    void *previous = entry->value;
    entry->value = value;
    return previous;
}

void *map_remove(struct map *map, const char *key) {
    struct pair *entry = find_entry(map, key);
    if (!entry) {
        return NULL;
    }
    void *value = entry->value;
    tdelete(key, &map->root, compare_keys);
    free(entry);
    map->count--;
    return value;
}

struct walk {
    map_visitor *visit;
    void *context;
};

static void visit_node(const void *node, VISIT order, void *context) {
    /* What libc calls postorder is the visit between a node's two children. */
    if (order == postorder || order == leaf) {
        struct walk *walk = context;
        struct pair *entry = entry_of(node);
        walk->visit(entry->key, entry->value, walk->context);
    }
}

void map_each(const struct map *map, map_visitor *visit, void *context) {
    twalk_r(map->root, visit_node, &(struct walk){visit, context});
}

static void collect_value(const char *key, void *value, void *context) {
    (void)key;
    void ***next = context;
    *(*next)++ = value;
}

void **map_values(const struct map *map) {
    void **values = must_alloc(map->count * sizeof(void *));
    void **next = values;
    map_each(map, collect_value, &next);
    return values;
}

static void destroy_value(const char *key, void *value, void *context) {
    (void)key;
    void (**destroy)(void *) = context;
    (*destroy)(value);
}

static void free_entry(void *key) {
    free(CONTAINER_OF(key, struct pair, key));
}

void map_finish(struct map *map, void (*destroy)(void *value)) {
    if (destroy) {
        map_each(map, destroy_value, &destroy);
    }
    tdestroy(map->root, free_entry);
    *map = (struct map){0};
}
