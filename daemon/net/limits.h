/* What one client, and all of them together, may ask of the transports. */
#pragma once

enum {
    MAX_CONNECTIONS = 20000,
    MAX_BODY_BYTES = 16 << 20, /* also of a WebSocket message */
    MAX_RESTORE_BYTES = 512 << 20,

    /* A request must arrive within this time, plus a second for each SLOWEST_UPLOAD bytes. */
    REQUEST_SECONDS = 20,
    SLOWEST_UPLOAD = 32 << 10,

    /* Past either of these a WebSocket's calls are left unread until it catches up. */
    PAUSE_UNSENT_BYTES = 1 << 20,
    PAUSE_OPEN_CALLS = 4096,
    /* Past this it is dropped. */
    MAX_UNSENT_BYTES = 64 << 20,

    PING_SECONDS = 5,
    SILENCE_SECONDS = 30,
};
