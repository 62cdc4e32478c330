/* Counters that only grow. Whoever sees the event adds to them. */
#pragma once

#include <stdint.h>

/* member, and in Prometheus camrig_MEMBER_total; its help text */
#define METRIC_COUNTERS(X)                                                  \
    X(requests, "Requests over any transport")                              \
    X(refusals, "Requests that were answered with a problem")               \
    X(websockets, "WebSocket connections that were opened")                 \
    X(updates, "Updates that were offered to subscribers")                  \
    X(skipped_updates, "Updates that a slow reader skipped")                \
    X(ticks, "Ticks of motion")                                             \
    X(missed_ticks, "Ticks that were left out because the daemon was busy") \
    X(frames, "Lockstep frames")                                            \
    X(late_frames, "Lockstep frames for which a node was late")             \
    X(input_packets, "Packets from inputs")                                 \
    X(bad_input_packets, "Packets from inputs that were refused")

struct metrics {
#define X(member, help) uint64_t member;
    METRIC_COUNTERS(X)
#undef X
};
