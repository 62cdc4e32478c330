/* The headers that we read ourselves, one a line: those of the upgrade, Host and Origin. */
#include <stdlib.h>

#include "daemon/api/access.h"
#include "daemon/net/websocket/handshake.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    char *text = text_of(bytes, length);
    char *rest = text;
    struct handshake_request request = {.http_version = "HTTP/1.1"};
    request.connection = strsep(&rest, "\n");
    request.version = strsep(&rest, "\n");
    request.key = strsep(&rest, "\n");
    request.protocols = strsep(&rest, "\n");
    struct handshake handshake;
    struct problem problem;
    if (handshake_read(&request, &handshake, &problem)) {
        expect(strlen(handshake.accept) == 28, "the answer is not 20 bytes in base64");
    }

    static const char *const origins[] = {"https://show.example/", NULL};
    static const char *const hosts[] = {"rig.example", NULL};
    struct access *access = access_create(origins, hosts);
    struct credentials credentials = {.token = handshake.token};
    credentials.host = strsep(&rest, "\n");
    credentials.origin = strsep(&rest, "\n");
    enum role role;
    bool is_known = access_identify(access, &credentials, &role, &problem);
    expect(is_known == (role == ROLE_CONTROL), "the role does not match the verdict");
    access_destroy(access);
    free(text);
    return 0;
}
