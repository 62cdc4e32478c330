/* TLS over a socket that never blocks. tls.c has it from GnuTLS; a build without TLS takes
 * tls_absent.c instead. */
#pragma once

#include "clients/c/system/sockets.h"

struct tls;

enum progress {
    PROGRESS_WAITING,
    PROGRESS_DONE,
    PROGRESS_FAILED
};

/* If not, nothing else here may be called. */
bool tls_is_built(void);

/* The peer must have a certificate for `name`, from `ca_file` or, with NULL, one that the system
 * trusts. The socket and `name` stay the caller's. */
struct tls *tls_create(socket_id socket, const char *name, const char *ca_file);
void tls_destroy(struct tls *tls);

/* On failure it fills in `why`. */
enum progress tls_shake_hands(struct tls *tls, char *why, size_t size);
bool tls_waits_to_write(const struct tls *tls);

/* Like a socket's. After TRANSFER_BLOCKED, the next send must start with the same bytes. */
ptrdiff_t tls_send(struct tls *tls, const void *bytes, size_t length);
ptrdiff_t tls_receive(struct tls *tls, void *bytes, size_t room);
