#include "clients/c/net/tls.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

struct tls {
    socket_id socket;
    gnutls_session_t session;
    gnutls_certificate_credentials_t trust;
    const char *fault; /* in setting up */
};

bool tls_is_built(void) {
    return true;
}

static ssize_t pass_on(struct tls *tls, ptrdiff_t count) {
    if (count > 0) {
        return count;
    }
    gnutls_transport_set_errno(tls->session, count == TRANSFER_BLOCKED ? EAGAIN : ECONNRESET);
    return -1;
}

static ssize_t push(void *context, const void *bytes, size_t length) {
    struct tls *tls = context;
    return pass_on(tls, socket_send(tls->socket, bytes, length));
}

static ssize_t pull(void *context, void *bytes, size_t room) {
    struct tls *tls = context;
    return pass_on(tls, socket_receive(tls->socket, bytes, room));
}

struct tls *tls_create(socket_id socket, const char *name, const char *ca_file) {
    struct tls *tls = must_alloc(sizeof *tls);
    tls->socket = socket;
    if (gnutls_certificate_allocate_credentials(&tls->trust) != 0 ||
        gnutls_init(&tls->session, GNUTLS_CLIENT | GNUTLS_NONBLOCK) != 0 ||
        gnutls_set_default_priority(tls->session) != 0) {
        tls->fault = "GnuTLS cannot start";
        return tls;
    }
    if (!ca_file) {
        gnutls_certificate_set_x509_system_trust(tls->trust);
    } else if (gnutls_certificate_set_x509_trust_file(tls->trust, ca_file, GNUTLS_X509_FMT_PEM) <=
               0) {
        tls->fault = "the file of certificates to trust has none in PEM form";
    }
    gnutls_credentials_set(tls->session, GNUTLS_CRD_CERTIFICATE, tls->trust);
    gnutls_session_set_verify_cert(tls->session, name, 0);
    bool is_address = addresses_find(&(struct addresses){0}, name, 0, true);
    if (!is_address) {
        gnutls_server_name_set(tls->session, GNUTLS_NAME_DNS, name, strlen(name));
    }
    gnutls_transport_set_ptr(tls->session, tls);
    gnutls_transport_set_push_function(tls->session, push);
    gnutls_transport_set_pull_function(tls->session, pull);
    gnutls_handshake_set_timeout(tls->session, 0);
    return tls;
}

void tls_destroy(struct tls *tls) {
    gnutls_deinit(tls->session);
    if (tls->trust) {
        gnutls_certificate_free_credentials(tls->trust);
    }
    free(tls);
}

enum progress tls_shake_hands(struct tls *tls, char *why, size_t size) {
    if (tls->fault) {
        snprintf(why, size, "%s", tls->fault);
        return PROGRESS_FAILED;
    }
    int result = gnutls_handshake(tls->session);
    if (result == 0) {
        return PROGRESS_DONE;
    }
    if (!gnutls_error_is_fatal(result)) {
        return PROGRESS_WAITING;
    }
    gnutls_datum_t verdict = {0};
    if (result == GNUTLS_E_CERTIFICATE_VERIFICATION_ERROR &&
        gnutls_certificate_verification_status_print(
            gnutls_session_get_verify_cert_status(tls->session), GNUTLS_CRT_X509, &verdict, 0) ==
            0) {
        snprintf(why, size, "%s", (const char *)verdict.data);
        gnutls_free(verdict.data);
    } else {
        snprintf(why, size, "TLS failed: %s", gnutls_strerror(result));
    }
    return PROGRESS_FAILED;
}

bool tls_waits_to_write(const struct tls *tls) {
    return gnutls_record_get_direction(tls->session) == 1;
}

static ptrdiff_t outcome(ssize_t count) {
    if (count > 0) {
        return count;
    }
    return count < 0 && !gnutls_error_is_fatal((int)count) ? TRANSFER_BLOCKED : TRANSFER_ENDED;
}

ptrdiff_t tls_send(struct tls *tls, const void *bytes, size_t length) {
    return outcome(gnutls_record_send(tls->session, bytes, length));
}

ptrdiff_t tls_receive(struct tls *tls, void *bytes, size_t room) {
    return outcome(gnutls_record_recv(tls->session, bytes, room));
}
