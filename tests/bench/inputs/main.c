/* The time from a packet to a subscriber, at 1,000 packets a second, beside that of a WebSocket
 * write of the same change. Packet and write take turns, so both meet the same machine. */
#include <arpa/inet.h>
#include <math.h>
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
    const char *input;
    const char *subscription;
    void (*packet)(struct buffer *out, int value);
    void (*call)(struct buffer *out, int value);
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

static void opentrack_call(struct buffer *out, int value) {
    buffer_printf(out,
                  "{\"method\":\"PATCH\",\"path\":\"/v1/rigs/cave\","
                  "\"body\":{\"head\":{\"position\":[%d,0,0],\"quaternion\":[0,0,0,1]}}}",
                  value);
}

static const struct protocol protocols[] = {
    {"OSC to a camera", "osc://127.0.0.1:0", "/v1/cameras/main", osc_packet, osc_call},
    {"FreeD to a camera", "freed://127.0.0.1:0/cameras/main", "/v1/cameras/main", freed_packet,
     freed_call},
    {"opentrack to a head", "opentrack://127.0.0.1:0/rigs/cave", "/v1/rigs/cave/views/front",
     opentrack_packet, opentrack_call},
};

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

static void encode(const struct protocol *protocol, bool by_udp, int value, struct buffer *bytes) {
    bytes->length = 0;
    if (by_udp) {
        protocol->packet(bytes, value);
        return;
    }
    struct buffer text = {0};
    protocol->call(&text, value);
    websocket_frame(bytes, buffer_text(&text));
    buffer_finish(&text);
}

static void run_turn(const struct protocol *protocol, bool by_udp, int fd,
                     struct websocket *subscriber, struct samples *times) {
    struct buffer bytes = {0};
    double start = run_now();
    for (int i = 0; i < TURN_PACKETS; i++) {
        int value = 1 + i % 100;
        encode(protocol, by_udp, value, &bytes);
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
    server_start_camrigd(&server, program, (const char *const[]){"--input", protocol->input, NULL});
    free(http_call(server.port, "PUT", "/v1/rigs/cave",
                   "{\"layout\":{\"type\":\"cave\",\"size\":[300,3,3]}}"));
    struct websocket subscriber;
    struct websocket writer;
    websocket_init(&subscriber, server.port, protocol->subscription);
    websocket_init(&writer, server.port, "/v1/stream");
    websocket_await(&subscriber, 5);
    int udp = connect_to_input(server.port);

    struct samples by_packet = {0};
    struct samples by_write = {0};
    for (int turn = 0; turn < TURNS; turn += 2) {
        run_turn(protocol, true, udp, &subscriber, &by_packet);
        run_turn(protocol, false, writer.fd, &subscriber, &by_write);
    }
    double ratio = samples_median(&by_packet) / samples_median(&by_write);
    printf("| %-19s | %6.0f | %6.0f | %6.0f | %6.0f | %5.2f | %s |\n", protocol->name,
           samples_median(&by_packet) * 1e6, samples_percentile(&by_packet, 99) * 1e6,
           samples_median(&by_write) * 1e6, samples_percentile(&by_write, 99) * 1e6, ratio,
           ratio <= 1 ? "met" : "MISSED");

    samples_finish(&by_packet);
    samples_finish(&by_write);
    close(udp);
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
