/* A circular list whose links live inside its items. The head is a link that is in no item. */
#pragma once

#include <stdbool.h>

struct list {
    struct list *previous;
    struct list *next;
};

/* Makes an empty head, or a link that is in no list. */
static inline void list_init(struct list *list) {
    list->previous = list;
    list->next = list;
}

/* For an item's link: whether it is in no list. */
static inline bool list_is_empty(const struct list *list) {
    return list->next == list;
}

static inline void list_append(struct list *head, struct list *link) {
    link->previous = head->previous;
    link->next = head;
    head->previous->next = link;
    head->previous = link;
}

/* Harmless on a link that is in no list. */
void list_remove(struct list *link);

/* Removes and returns the first link, or NULL. */
struct list *list_pop(struct list *head);

/* Appends all of `source` to `head`, and leaves it empty. */
void list_move_all(struct list *head, struct list *source);

#define list_for_each(link, head) \
    for (struct list * (link) = (head)->next; (link) != (head); (link) = (link)->next)

/* The body may remove the current item, but no other. */
#define list_for_each_safe(link, head)                                                       \
    for (struct list * (link) = (head)->next, *link##_next = (link)->next; (link) != (head); \
         (link) = link##_next, link##_next = (link)->next)
