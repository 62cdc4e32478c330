/* In place of tls.c. camrig_connect() then refuses every URL that would lead here. */
#include <stdlib.h>

#include "clients/c/net/tls.h"

bool tls_is_built(void) {
    return false;
}

struct tls *tls_create(socket_id socket, const char *name, const char *ca_file) {
    (void)socket, (void)name, (void)ca_file;
    abort();
}

void tls_destroy(struct tls *tls) {
    (void)tls;
    abort();
}

enum progress tls_shake_hands(struct tls *tls, char *why, size_t size) {
    (void)tls, (void)why, (void)size;
    abort();
}

bool tls_waits_to_write(const struct tls *tls) {
    (void)tls;
    abort();
}

ptrdiff_t tls_send(struct tls *tls, const void *bytes, size_t length) {
    (void)tls, (void)bytes, (void)length;
    abort();
}

ptrdiff_t tls_receive(struct tls *tls, void *bytes, size_t room) {
    (void)tls, (void)bytes, (void)room;
    abort();
}
