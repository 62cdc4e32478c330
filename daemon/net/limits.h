/* What one client, and all of them together, may ask of the transports. */
#pragma once

enum {
    MAX_CONNECTIONS = 20000,

    /* Of a body or a WebSocket message. */
    MAX_BODY_BYTES = 16 << 20,
    MAX_STRANGER_BYTES = 512, /* of a body that comes with no token */
    MAX_BODY_VALUES = 1000000,
    MAX_BODY_DEPTH = 64,
    /* Room for the backup of a full store, where each document lies two levels down. */
    MAX_RESTORE_BYTES = 512 << 20,
    MAX_RESTORE_VALUES = 16000000,
    MAX_RESTORE_DEPTH = MAX_BODY_DEPTH + 2,
    /* Parsing more than this would take the loop over a millisecond. */
    LARGE_BODY_BYTES = 32 << 10,

    /* Of all clients together. */
    MAX_INPUT_BYTES = 64 << 20,
    MAX_UNSENT_BYTES = 128 << 20,

    /* A request must arrive within this time, plus a second for each SLOWEST_UPLOAD bytes. */
    REQUEST_SECONDS = 20,
    SLOWEST_UPLOAD = 32 << 10,

    /* Past any of these a WebSocket's calls are left unread until it catches up. */
    PAUSE_UNSENT_BYTES = 1 << 20,
    PAUSE_OPEN_CALLS = 4096,
    PAUSE_OPEN_BYTES = 8 << 20,

    PING_SECONDS = 5,
    SILENCE_SECONDS = 30,
};
