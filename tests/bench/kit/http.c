#include "tests/bench/kit/http.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/bench/kit/run.h"

int http_connect(int port) {
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)) != 0) {
        run_fail("cannot connect to port %d: %s", port, strerror(errno));
    }
    const int on = 1;
    const struct timeval patience = {.tv_sec = 30};
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
    return fd;
}

void http_send(int fd, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t sent = send(fd, (const char *)bytes + done, length - done, MSG_NOSIGNAL);
        if (sent < 0) {
            run_fail("cannot send: %s", strerror(errno));
        }
        done += (size_t)sent;
    }
}

/* Returns false at the end of the stream. */
static bool read_more(int fd, struct buffer *input) {
    const size_t chunk = 2048;
    ssize_t got = recv(fd, buffer_reserve(input, chunk), chunk, 0);
    if (got < 0) {
        run_fail("cannot read a reply: %s", strerror(errno));
    }
    input->length += (size_t)got;
    return got > 0;
}

int http_read_head(int fd, struct buffer *input) {
    for (;;) {
        const char *head = buffer_text(input);
        const char *end = strstr(head, "\r\n\r\n");
        if (end) {
            int status = (int)strtol(head + strcspn(head, " "), NULL, 10);
            buffer_consume(input, (size_t)(end - head) + strlen("\r\n\r\n"));
            return status;
        }
        if (!read_more(fd, input)) {
            run_fail("the server closed the connection without a reply");
        }
    }
}

char *http_call(int port, const char *method, const char *path, const char *body) {
    int fd = http_connect(port);
    struct buffer bytes = {0};
    /* Version 1.0 gets a reply without chunks, which ends with the connection. */
    buffer_printf(&bytes, "%s %s HTTP/1.0\r\nHost: 127.0.0.1:%d\r\nContent-Length: %zu\r\n\r\n%s",
                  method, path, port, body ? strlen(body) : 0, body ? body : "");
    http_send(fd, bytes.data, bytes.length);
    bytes.length = 0;
    int status = http_read_head(fd, &bytes);
    while (read_more(fd, &bytes)) {
    }
    close(fd);
    if (status / 100 != 2) {
        run_fail("%s %s was answered %d: %s", method, path, status, buffer_text(&bytes));
    }
    return buffer_take(&bytes);
}
