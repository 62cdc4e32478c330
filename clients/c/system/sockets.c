#include "clients/c/system/sockets.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    LARGEST_TRANSFER = 1 << 30
};

/* Each system defines these. */
static int last_failure(void);
static socket_id open_socket(int family, int type);
/* Whether any is ready, as sockets_wait() means it. `reader` may be NO_SOCKET. */
static bool await(socket_id reader, const socket_id *sockets, size_t count, bool to_write,
                  int milliseconds);

#ifdef _WIN32

#include <winsock2.h>
#include <ws2tcpip.h>

#define FAILURE(name) WSA##name
#define NATIVE(socket) ((SOCKET)(socket))
#define SEND_FLAGS 0

static int last_failure(void) {
    return WSAGetLastError();
}

static socket_id open_socket(int family, int type) {
    SOCKET opened =
        WSASocketW(family, type, 0, NULL, 0, WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT);
    if (opened == INVALID_SOCKET) {
        return NO_SOCKET;
    }
    ioctlsocket(opened, FIONBIO, &(u_long){1});
    return (socket_id)opened;
}

void socket_close(socket_id socket) {
    if (socket != NO_SOCKET) {
        closesocket(NATIVE(socket));
    }
}

/* Not WSAPoll, which before Windows 10 2004 is silent about a connection that was refused. */
static bool await(socket_id reader, const socket_id *sockets, size_t count, bool to_write,
                  int milliseconds) {
    fd_set readable = {0}, writable = {0}, failed = {0};
    if (reader != NO_SOCKET) {
        FD_SET(NATIVE(reader), &readable);
    }
    for (size_t i = 0; i < count; i++) {
        FD_SET(NATIVE(sockets[i]), &readable);
        if (to_write) {
            FD_SET(NATIVE(sockets[i]), &writable);
            FD_SET(NATIVE(sockets[i]), &failed);
        }
    }
    struct timeval timeout = {milliseconds / 1000, milliseconds % 1000 * 1000};
    return select(0, &readable, &writable, &failed, &timeout) > 0;
}

/* select() takes only sockets, so this is one that sends datagrams to itself. */
bool waker_init(struct waker *waker) {
    WSADATA winsock;
    if (WSAStartup(MAKEWORD(2, 2), &winsock) != 0) {
        return false;
    }
    struct sockaddr_in self = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct sockaddr *address = (struct sockaddr *)&self;
    waker->reader = waker->writer = open_socket(AF_INET, SOCK_DGRAM);
    SOCKET opened = NATIVE(waker->reader);
    if (bind(opened, address, sizeof self) != 0 ||
        getsockname(opened, address, &(int){sizeof self}) != 0 ||
        connect(opened, address, sizeof self) != 0) {
        waker_finish(waker);
        return false;
    }
    return true;
}

void waker_finish(struct waker *waker) {
    socket_close(waker->reader);
    WSACleanup();
}

#else

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#define FAILURE(name) name
#define NATIVE(socket) ((int)(socket))
#ifdef __APPLE__
#define SEND_FLAGS 0
#define OPEN_FLAGS 0
#else
#define SEND_FLAGS MSG_NOSIGNAL
#define OPEN_FLAGS (SOCK_CLOEXEC | SOCK_NONBLOCK)
#endif

static int last_failure(void) {
    return errno;
}

/* macOS has these as settings, where Linux has flags. */
static socket_id adopt(int opened) {
#ifdef __APPLE__
    fcntl(opened, F_SETFD, FD_CLOEXEC);
    fcntl(opened, F_SETFL, O_NONBLOCK);
    setsockopt(opened, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
    return opened;
}

static socket_id open_socket(int family, int type) {
    int opened = socket(family, type | OPEN_FLAGS, 0);
    return opened < 0 ? NO_SOCKET : adopt(opened);
}

void socket_close(socket_id socket) {
    if (socket != NO_SOCKET) {
        close(NATIVE(socket));
    }
}

static bool await(socket_id reader, const socket_id *sockets, size_t count, bool to_write,
                  int milliseconds) {
    struct pollfd watched[1 + MOST_ADDRESSES] = {{.fd = NATIVE(reader), .events = POLLIN}};
    for (size_t i = 0; i < count; i++) {
        watched[1 + i].fd = NATIVE(sockets[i]);
        watched[1 + i].events = to_write ? POLLIN | POLLOUT : POLLIN;
    }
    return poll(watched, (nfds_t)(1 + count), milliseconds) > 0;
}

bool waker_init(struct waker *waker) {
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | OPEN_FLAGS, 0, pair) != 0) {
        return false;
    }
    *waker = (struct waker){adopt(pair[0]), adopt(pair[1])};
    return true;
}

void waker_finish(struct waker *waker) {
    socket_close(waker->reader);
    socket_close(waker->writer);
}

#endif

void waker_wake(const struct waker *waker) {
    socket_send(waker->writer, "", 1);
}

bool addresses_find(struct addresses *addresses, const char *name, int port, bool numeric_only) {
    char service[12];
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_flags = numeric_only ? AI_NUMERICHOST : 0,
                             .ai_socktype = SOCK_STREAM};
    struct addrinfo *found;
    addresses->count = 0;
    if (getaddrinfo(name, service, &hints, &found) != 0) {
        return false;
    }
    for (struct addrinfo *next = found; next && addresses->count < MOST_ADDRESSES;
         next = next->ai_next) {
        addresses->items[addresses->count].length = next->ai_addrlen;
        memcpy(addresses->items[addresses->count++].bytes, next->ai_addr, next->ai_addrlen);
    }
    freeaddrinfo(found);
    return true;
}

static bool must_wait(void) {
    int failure = last_failure();
    return failure == FAILURE(EWOULDBLOCK) || failure == FAILURE(EINPROGRESS) ||
           failure == FAILURE(EINTR);
}

socket_id socket_connect(const struct addresses *addresses, size_t index, int *failure) {
    struct sockaddr_storage address = {0};
    size_t length = addresses->items[index].length;
    memcpy(&address, addresses->items[index].bytes, length);
    socket_id opened = open_socket(address.ss_family, SOCK_STREAM);
    if (opened != NO_SOCKET) {
        setsockopt(NATIVE(opened), IPPROTO_TCP, TCP_NODELAY, (void *)&(int){1}, sizeof(int));
        if (connect(NATIVE(opened), (struct sockaddr *)&address, (socklen_t)length) == 0 ||
            must_wait()) {
            return opened;
        }
    }
    *failure = last_failure();
    socket_close(opened);
    return NO_SOCKET;
}

bool socket_is_settled(socket_id socket, int *failure) {
    if (!await(NO_SOCKET, &socket, 1, true, 0)) {
        return false;
    }
    socklen_t size = sizeof *failure;
    if (getsockopt(NATIVE(socket), SOL_SOCKET, SO_ERROR, (void *)failure, &size) != 0) {
        *failure = last_failure();
    }
    return true;
}

/* The systems' own texts are in the user's language and encoding. */
const char *socket_failure_text(int failure) {
    switch (failure) {
    case FAILURE(ECONNREFUSED):
        return "the connection was refused";
    case FAILURE(ENETUNREACH):
    case FAILURE(EHOSTUNREACH):
        return "there is no route to it";
    case FAILURE(EACCES):
        return "the system forbids the connection";
    case FAILURE(EMFILE):
        return "this program has too many open files";
    default:
        return "the connection failed";
    }
}

static int transfer_size(size_t length) {
    return length < LARGEST_TRANSFER ? (int)length : LARGEST_TRANSFER;
}

static ptrdiff_t outcome(ptrdiff_t count) {
    if (count > 0) {
        return count;
    }
    return count < 0 && must_wait() ? TRANSFER_BLOCKED : TRANSFER_ENDED;
}

ptrdiff_t socket_send(socket_id socket, const void *bytes, size_t length) {
    return outcome(send(NATIVE(socket), bytes, transfer_size(length), SEND_FLAGS));
}

ptrdiff_t socket_receive(socket_id socket, void *bytes, size_t room) {
    return outcome(recv(NATIVE(socket), bytes, transfer_size(room), 0));
}

void sockets_wait(const struct waker *waker, const socket_id *sockets, size_t count, bool to_write,
                  double seconds) {
    await(waker->reader, sockets, count, to_write, (int)ceil(fmin(fmax(seconds, 0), 60) * 1000));
    char wakes[256];
    while (socket_receive(waker->reader, wakes, sizeof wakes) > 0) {
    }
}
