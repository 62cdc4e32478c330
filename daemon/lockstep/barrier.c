#include "daemon/lockstep/barrier.h"

#include <assert.h>
#include <math.h>

#include "protocol/base/alloc.h"

/* A node may answer a frame from before it joined, whose start means nothing. */
static const double longest_ready_time = 10;

void barrier_init(struct barrier *barrier, uint64_t last_frame) {
    *barrier = (struct barrier){.frame = last_frame, .next_start = -INFINITY};
    list_init(&barrier->members);
}

void barrier_join(struct barrier *barrier, struct barrier_member *member) {
    *member = (struct barrier_member){0};
    list_append(&barrier->members, &member->link);
}

void barrier_leave(struct barrier *barrier, struct barrier_member *member) {
    barrier_excuse(barrier, member);
    list_remove(&member->link);
}

void barrier_excuse(struct barrier *barrier, struct barrier_member *member) {
    barrier->awaited -= member->awaited;
    member->awaited = false;
    member->unready = false;
}

static double deadline(const struct barrier *barrier, uint64_t frame) {
    if (barrier->frame - frame >= BARRIER_REMEMBERED_FRAMES) {
        return -INFINITY;
    }
    return barrier->starts[frame % BARRIER_REMEMBERED_FRAMES] + barrier->timeout;
}

void barrier_ready(struct barrier *barrier, struct barrier_member *member, uint64_t frame,
                   double now) {
    assert(frame <= barrier->frame);
    if (barrier->frame - frame < BARRIER_REMEMBERED_FRAMES) {
        double taken = now - barrier->starts[frame % BARRIER_REMEMBERED_FRAMES];
        double share = member->ready_time > 0 ? 0.25 : 1;
        member->ready_time += share * (fmin(taken, longest_ready_time) - member->ready_time);
    }
    /* Nobody waits for a late member, so the others may be some frames on before it can answer.
     * It is judged by its own time for a frame, not by theirs. */
    if (now < deadline(barrier, frame)) {
        member->late = false;
    }
    if (frame == barrier->frame) {
        barrier_excuse(barrier, member);
    }
}

double barrier_due(const struct barrier *barrier) {
    if (!barrier->drawing) {
        return barrier->next_start;
    }
    return barrier->awaited > 0 ? deadline(barrier, barrier->frame) : -INFINITY;
}

void barrier_begin(struct barrier *barrier, double now, double period) {
    assert(!barrier->drawing);
    barrier->drawing = true;
    barrier->frame++;
    barrier->starts[barrier->frame % BARRIER_REMEMBERED_FRAMES] = now;
    /* Counting from when this frame was due keeps the rate although every wake-up is a little
     * late. After a longer pause nothing is made up for. */
    bool on_time = now - barrier->next_start < period / 2;
    barrier->next_start = (on_time ? barrier->next_start : now) + period;

    list_for_each (link, &barrier->members) {
        struct barrier_member *member = CONTAINER_OF(link, struct barrier_member, link);
        member->unready = member->takes_part;
        member->awaited = member->takes_part && !member->late;
        barrier->awaited += member->awaited;
    }
}

size_t barrier_swap(struct barrier *barrier, double now) {
    assert(barrier->drawing);
    barrier->drawing = false;
    barrier->next_start = fmax(barrier->next_start, now);

    size_t late_count = 0;
    list_for_each (link, &barrier->members) {
        struct barrier_member *member = CONTAINER_OF(link, struct barrier_member, link);
        member->late = member->late || member->awaited;
        if (member->late && member->unready) {
            member->late_frames++;
            late_count++;
        }
        barrier_excuse(barrier, member);
    }
    return late_count;
}
