/* Lets one thread publish records that others read with no lock. The writer fills the slots in
 * turn and never waits. A reader copies what it needs and then asks whether the writer has come
 * round to it meanwhile; only then does it try again. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Record n is in slot n % SLOTS of an array that the user of the ring keeps. */
struct ring {
    _Atomic uint64_t count;
};

/* For the writer: the number of the record to fill in. */
static inline uint64_t ring_begin(const struct ring *ring) {
    atomic_thread_fence(memory_order_release);
    return atomic_load_explicit(&ring->count, memory_order_relaxed);
}

static inline void ring_publish(struct ring *ring) {
    atomic_fetch_add_explicit(&ring->count, 1, memory_order_release);
}

static inline uint64_t ring_count(const struct ring *ring) {
    return atomic_load_explicit(&ring->count, memory_order_acquire);
}

/* Whether what was just read of the records from `oldest` on is whole. */
static inline bool ring_still_holds(const struct ring *ring, uint64_t oldest, uint64_t slots) {
    atomic_thread_fence(memory_order_acquire);
    return atomic_load_explicit(&ring->count, memory_order_relaxed) - oldest < slots;
}
