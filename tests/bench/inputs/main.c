/* The time from a packet to a subscriber, at 1,000 packets a second, beside that of a WebSocket
 * write of the same change. Packet and write take turns, so both meet the same machine. */
#include <arpa/inet.h>
#include <math.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/samples.h"
#include "tests/bench/kit/server.h"
#include "tests/bench/kit/websocket.h"

enum {
    RATE = 1000,
    TURN_PACKETS = 250,
    TURNS = 16, /* half of them for each way */
    FREED_SIZE = 29,
};

/* Two ways to move the eye to x = `value`. */
struct protocol {
    const char *name;
    const char *scheme, *target; /* of its input */
    const char *subscription;
    void (*packet)(struct buffer *out, int value);
    void (*call)(struct buffer *out, int value);
    void (*greeting)(struct buffer *out); /* if the daemon connects to it */
};

static void osc_packet(struct buffer *out, int value) {
    static const char head[] = "/cameras/main/position\0\0,fff\0\0\0";
    float numbers[3] = {(float)value, 0.1F, 2.7F};
    buffer_append(out, head, sizeof head);
    for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++) {
        uint32_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        buffer_append(out, &(uint32_t){htonl(bits)}, sizeof bits);
    }
}

static void osc_call(struct buffer *out, int value) {
    buffer_printf(out,
                  "{\"method\":\"PATCH\",\"path\":\"/v1/cameras/main\","
                  "\"body\":{\"position\":[%d,0.1,2.7]}}",
                  value);
}

/* X is `value` metres, and all else is 0. */
static void freed_packet(struct buffer *out, int value) {
    int x = value * 64000;
    uint8_t message[FREED_SIZE] = {0xD1, 1, [11] = x >> 16, x >> 8, x, [FREED_SIZE - 1] = 0x40};
    for (size_t i = 0; i < FREED_SIZE - 1; i++) {
        message[FREED_SIZE - 1] -= message[i];
    }
    buffer_append(out, message, sizeof message);
}

static void freed_call(struct buffer *out, int value) {
    buffer_printf(out,
                  "{\"method\":\"PATCH\",\"path\":\"/v1/cameras/main\","
                  "\"body\":{\"eye\":[%d,0,0],\"yaw\":0,\"pitch\":0,\"roll\":0}}",
                  value);
}

static void opentrack_packet(struct buffer *out, int value) {
    double numbers[6] = {-100.0 * value};
    for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++) {
        uint64_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        buffer_append(out, &(uint64_t){htole64(bits)}, sizeof bits);
    }
}

/* A head and a wand, as DTrack prints them. */
static void dtrack_packet(struct buffer *out, int value) {
    static const char rest[] = "0.000 0.000 0.0000 0.0000 0.0000][1.000000 0.000000 0.000000 "
                               "0.000000 1.000000 0.000000 0.000000 0.000000 1.000000]";
    buffer_printf(
        out, "fr 21753\r\nts 39596.024831\r\n6d 2 [0 1.000][%d000.000 %s [1 1.000][326.848 %s\r\n",
        value, rest, rest);
}

static void append_words(struct buffer *out, const int32_t *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        buffer_append(out, &(uint32_t){htonl(words[i])}, sizeof(uint32_t));
    }
}

/* Gives the id 0 to a sender and to a type. */
static void vrpn_greeting(struct buffer *out) {
    static const char texts[][28] = {"vrpn: ver. 07.38  0", "Tracker0", "vrpn_Tracker Pos_Quat"};
    buffer_append(out, texts[0], 24);
    for (int i = 1; i <= 2; i++) {
        append_words(out, (int32_t[]){56, 0, 0, 0, -i, 0, sizeof texts[i]}, 7);
        buffer_append(out, texts[i], sizeof texts[i]);
    }
}

static void vrpn_packet(struct buffer *out, int value) {
    double numbers[7] = {value, [6] = 1};
    append_words(out, (int32_t[8]){88}, 8);
    for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++) {
        uint64_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        buffer_append(out, &(uint64_t){htobe64(bits)}, sizeof bits);
    }
}

static void head_call(struct buffer *out, int value) {
    buffer_printf(out,
                  "{\"method\":\"PATCH\",\"path\":\"/v1/rigs/cave\","
                  "\"body\":{\"head\":{\"position\":[%d,0,0],\"quaternion\":[0,0,0,1]}}}",
                  value);
}

static const char camera[] = "/v1/cameras/main";
static const char front[] = "/v1/rigs/cave/views/front";

static const struct protocol protocols[] = {
    {"OSC to a camera", "osc", "", camera, osc_packet, osc_call, NULL},
    {"FreeD to a camera", "freed", "/cameras/main", camera, freed_packet, freed_call, NULL},
    {"opentrack to a head", "opentrack", "/rigs/cave", front, opentrack_packet, head_call, NULL},
    {"DTrack to a head", "dtrack", "/rigs/cave", front, dtrack_packet, head_call, NULL},
    {"VRPN to a head", "vrpn", "/rigs/cave?device=Tracker0", front, vrpn_packet, head_call,
     vrpn_greeting},
};

static int listen_for_daemon(int *port) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(fd, 1) != 0 ||
        getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0) {
        run_fail("cannot listen for the daemon");
    }
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 10},
               sizeof(struct timeval));
    *port = ntohs(address.sin_port);
    return fd;
}

static int greet_daemon(const struct protocol *protocol, int listener) {
    int fd = accept(listener, NULL, NULL);
    if (fd < 0) {
        run_fail("the daemon does not connect");
    }
    close(listener);
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    struct buffer greeting = {0};
    protocol->greeting(&greeting);
    http_send(fd, greeting.data, greeting.length);
    buffer_finish(&greeting);
    return fd;
}

static int connect_to_input(int http_port) {
    char *nodes = http_call(http_port, "GET", "/v1/nodes", NULL);
    const char *inputs = strstr(nodes, "\"inputs\"");
    double port = text_number_after((struct text){inputs, strlen(inputs)}, "://127.0.0.1:");
    free(nodes);
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons((uint16_t)port),
        .sin_addr.s_addr = htonl(INADDR_LOOPBACK),
    };
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof address) != 0) {
        run_fail("cannot reach the input");
    }
    return fd;
}

static void encode(const struct protocol *protocol, bool as_packet, int value,
                   struct buffer *bytes) {
    bytes->length = 0;
    if (as_packet) {
        protocol->packet(bytes, value);
        return;
    }
    struct buffer text = {0};
    protocol->call(&text, value);
    websocket_frame(bytes, buffer_text(&text));
    buffer_finish(&text);
}

static void run_turn(const struct protocol *protocol, bool as_packet, int fd,
                     struct websocket *subscriber, struct samples *times) {
    struct buffer bytes = {0};
    double start = run_now();
    for (int i = 0; i < TURN_PACKETS; i++) {
        int value = 1 + i % 100;
        encode(protocol, as_packet, value, &bytes);
        run_sleep_until(start + (i + 1.0) / RATE);
        double sent = run_now();
        http_send(fd, bytes.data, bytes.length);
        struct text update = websocket_await(subscriber, 5);
        samples_add(times, run_now() - sent);
        if (text_number_after(update, "\"eye\":[") != value) {
            run_fail("%s: the update does not show what was sent", protocol->name);
        }
    }
    buffer_finish(&bytes);
}

static void measure(const char *program, const struct protocol *protocol) {
    struct server server = {0};
    int port = 0;
    int listener = protocol->greeting ? listen_for_daemon(&port) : -1;
    char *input = must_format("%s://127.0.0.1:%d%s", protocol->scheme, port, protocol->target);
    server_start_camrigd(&server, program, (const char *const[]){"--input", input, NULL});
    free(input);
    free(http_call(server.port, "PUT", "/v1/rigs/cave",
                   "{\"layout\":{\"type\":\"cave\",\"size\":[300,3,3]}}"));
    struct websocket subscriber;
    struct websocket writer;
    websocket_init(&subscriber, server.port, protocol->subscription);
    websocket_init(&writer, server.port, "/v1/stream");
    websocket_await(&subscriber, 5);
    int device =
        protocol->greeting ? greet_daemon(protocol, listener) : connect_to_input(server.port);

    struct samples by_packet = {0};
    struct samples by_write = {0};
    for (int turn = 0; turn < TURNS; turn += 2) {
        run_turn(protocol, true, device, &subscriber, &by_packet);
        run_turn(protocol, false, writer.fd, &subscriber, &by_write);
    }
    double ratio = samples_median(&by_packet) / samples_median(&by_write);
    printf("| %-19s | %6.0f | %6.0f | %6.0f | %6.0f | %5.2f | %s |\n", protocol->name,
           samples_median(&by_packet) * 1e6, samples_percentile(&by_packet, 99) * 1e6,
           samples_median(&by_write) * 1e6, samples_percentile(&by_write, 99) * 1e6, ratio,
           ratio <= 1 ? "met" : "MISSED");

    samples_finish(&by_packet);
    samples_finish(&by_write);
    close(device);
    websocket_finish(&writer);
    websocket_finish(&subscriber);
    server_finish(&server);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        run_fail("usage: %s CAMRIGD", argv[0]);
    }
    run_begin(CORE_GENERATOR);
    printf("From a change to its subscriber at %d a second, in microseconds; %d of each kind.\n"
           "Target: a packet takes no longer than a WebSocket write.\n\n"
           "| Input | Packet, median | 99%% | WebSocket, median | 99%% | Ratio | Target |\n"
           "|---|---|---|---|---|---|---|\n",
           RATE, TURNS / 2 * TURN_PACKETS);
    for (size_t i = 0; i < ARRAY_LENGTH(protocols); i++) {
        measure(argv[1], &protocols[i]);
    }
    return 0;
}
