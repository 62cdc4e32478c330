/* The index from each document to the topics that read it. */
#include <stdlib.h>

#include "daemon/api/topic.h"
#include "protocol/base/alloc.h"

void topic_unfollow_all(struct topic *topic) {
    for (size_t i = 0; i < topic->follow_count; i++) {
        struct follow *follow = &topic->follows[i];
        struct map *follows_by_name = &topic->hub->follows_by_name[follow->key.kind];
        list_remove(&follow->link);
        if (list_is_empty(map_get(follows_by_name, follow->key.name))) {
            free(map_remove(follows_by_name, follow->key.name));
        }
    }
    free(topic->follows);
    topic->follows = NULL;
    topic->follow_count = 0;
}

static bool follows_reads(const struct topic *topic, const struct read_set *reads) {
    bool same = topic->follow_count == reads->count;
    for (size_t i = 0; same && i < reads->count; i++) {
        const struct document_key *key = &topic->follows[i].key;
        same = key->kind == reads->keys[i].kind && strcmp(key->name, reads->keys[i].name) == 0;
    }
    return same;
}

void topic_follow_reads(struct topic *topic, const struct read_set *reads) {
    if (follows_reads(topic, reads)) {
        return;
    }
    topic_unfollow_all(topic);
    topic->follows = must_alloc(reads->count * sizeof *topic->follows);
    for (size_t i = 0; i < reads->count; i++) {
        struct follow *follow = &topic->follows[topic->follow_count++];
        *follow = (struct follow){.topic = topic, .key = reads->keys[i]};
        struct map *follows_by_name = &topic->hub->follows_by_name[follow->key.kind];
        struct list *list = map_get(follows_by_name, follow->key.name);
        if (!list) {
            list = must_alloc(sizeof *list);
            list_init(list);
            map_put(follows_by_name, follow->key.name, list);
        }
        list_append(list, &follow->link);
    }
}
