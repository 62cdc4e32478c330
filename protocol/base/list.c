#include "protocol/base/list.h"

#include <stddef.h>

void list_remove(struct list *link) {
    link->previous->next = link->next;
    link->next->previous = link->previous;
    list_init(link);
}

struct list *list_pop(struct list *head) {
    if (list_is_empty(head)) {
        return NULL;
    }
    struct list *first = head->next;
    list_remove(first);
    return first;
}

void list_move_all(struct list *head, struct list *source) {
    if (list_is_empty(source)) {
        return;
    }
    source->next->previous = head->previous;
    head->previous->next = source->next;
    source->previous->next = head;
    head->previous = source->previous;
    list_init(source);
}
