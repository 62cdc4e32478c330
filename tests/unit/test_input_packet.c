#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/input/driver.h"
#include "protocol/base/alloc.h"
#include "tests/unit/suite.h"

enum {
    ROUNDS = 8000
};

#define PACKET(url, bytes) \
    { url, bytes, sizeof(bytes) - 1 }

static const struct {
    const char *url;
    const char *bytes;
    size_t length;
} samples[] = {
    PACKET("osc://127.0.0.1:0", "#bundle\0"
                                "\0\0\0\0\0\0\0\1"
                                "\0\0\0\x20/cameras/a/preset\0\0\0,sf\0p\0\0\0\x40\0\0\0"
                                "\0\0\0\x28/cameras/a/move/orbit\0\0\0,id\0\0\0\0\5"
                                "\x40\x08\0\0\0\0\0\0"),
    PACKET("freed://127.0.0.1:0/cameras/a?zoom=0:60,100:30",
           "\xd1\x01\x2d\0\0\xfb\0\0\0\0\0\0\xfa\0\xfe\x0c\0\x01\x77\0\0\0\0\0\0\0\0\0\xca"),
    PACKET("opentrack://127.0.0.1:0/rigs/a?scale=1000",
           "\0\0\0\0\0\0\x24\x40\0\0\0\0\0\0\x24\x40\0\0\0\0\0\0\xe0\x7f"
           "\0\0\0\0\0\0\xe0\x7f\0\0\0\0\0\0\x24\x40\0\0\0\0\0\0\x24\x40"),
    PACKET("osc://127.0.0.1:0", "/cameras/a/eye\0\0,[fis]\0\0\x40\0\0\0\0\0\0\5"
                                "1.5\0"),
    PACKET("dtrack://127.0.0.1:0/rigs/a?body=1",
           "fr 1\r\n6d 2 [0 1][1 2 3 0 0 0][1 0 0 0 1 0 0 0 1] "
           "[1 1][4 5 6 0 0 90][0 1 0 -1 0 0 0 0 1]\r\n"),
    PACKET("dtrack://127.0.0.1:0/rigs/a/tracked/wand?flystick=0",
           "fr 1\r\n6df2 1 1 [0 1 6 2][1 2 3][1 0 0 0 1 0 0 0 1][5 0.5 -1]\r\n"),
};

/* What the packets that were fed have asked for, a line each. */
struct outcome {
    const struct decoder *decoder;
    struct buffer lines;
    int refused;
};

static void add_line(struct outcome *outcome, const json_t *body) {
    char *text = json_dumps(body, JSON_COMPACT | JSON_REAL_PRECISION(6));
    ck_assert_ptr_nonnull(text);
    buffer_printf(&outcome->lines, "%s\n", text);
    free(text);
}

static void on_packet(void *context, struct input_packet *packet, const struct problem *problem) {
    struct outcome *outcome = context;
    if (!packet) {
        outcome->refused++;
        if (!problem->detail[0]) {
            ck_abort_msg("a packet is refused with no reason");
        }
    } else if (packet->write.url) {
        buffer_printf(&outcome->lines, "%s ", packet->write.url);
        add_line(outcome, packet->write.body);
        input_write_finish(&packet->write);
    } else if (packet->report.has_pose || packet->report.has_controls) {
        json_t *body = tracker_body(&outcome->decoder->url, &packet->report);
        add_line(outcome, body);
        json_decref(body);
    }
}

/* Each piece has an allocation of its own size, so that the sanitizers see any read beyond it. */
static struct outcome decode(const char *url, const void *bytes, size_t length, size_t first,
                             size_t piece) {
    struct decoder decoder;
    struct problem problem;
    struct outcome outcome = {.decoder = &decoder};
    bool is_sound = decoder_init(&decoder, url, &problem);
    if (!is_sound) {
        ck_abort_msg("%s", problem.detail);
    }
    for (size_t at = 0, size = first; is_sound && at < length; at += size, size = piece) {
        size = size < length - at ? size : length - at;
        uint8_t *copy = must_copy((const uint8_t *)bytes + at, size);
        is_sound = decoder_feed(&decoder, copy, size, on_packet, &outcome, &problem);
        free(copy);
    }
    decoder_finish(&decoder);
    outcome.decoder = NULL;
    outcome.refused += !is_sound;
    return outcome;
}

START_TEST(a_bundle_becomes_a_batch) {
    size_t length = samples[0].length;
    struct outcome outcome = decode(samples[0].url, samples[0].bytes, length, length, 0);
    ck_assert_str_eq(buffer_text(&outcome.lines),
                     "/v1/batch {\"requests\":[{\"method\":\"PATCH\",\"path\":\"/v1/cameras/a\","
                     "\"body\":{\"preset\":\"p\",\"transition\":2.0}},"
                     "{\"method\":\"POST\",\"path\":\"/v1/cameras/a/move\","
                     "\"body\":{\"orbit\":[5.0,3.0]}}]}\n");
    buffer_finish(&outcome.lines);
}
END_TEST

static void damage_and_decode(const char *url, const void *sample, size_t whole, int rounds) {
    assert(whole > 0);
    int accepted = 0;
    int refused = 0;
    for (int round = 0; round < rounds; round++) {
        size_t length = round % 4 ? whole : 1 + lrand48() % whole;
        uint8_t *bytes = must_copy(sample, length);
        for (long damage = lrand48() % 4; damage > 0; damage--) {
            bytes[lrand48() % length] = round % 2 ? lrand48() : "\0/,sbN[]\xff"[lrand48() % 9];
        }
        struct outcome outcome = decode(url, bytes, length, length, 0);
        accepted += outcome.lines.length > 0;
        refused += outcome.refused > 0;
        buffer_finish(&outcome.lines);
        free(bytes);
    }
    ck_assert_int_gt(accepted, 0);
    ck_assert_int_gt(refused, 0);
}

START_TEST(a_damaged_packet_gives_a_whole_write_or_a_reason) {
    srand48(_i);
    damage_and_decode(samples[_i].url, samples[_i].bytes, samples[_i].length, ROUNDS);
}
END_TEST

static const char vrpn_url[] = "vrpn://127.0.0.1:1/rigs/a?device=DTrack&sensor=0";

/* All that a VRPN 07.38 server sent to one client. */
static struct buffer read_capture(void) {
    char bytes[4096];
    FILE *file = fopen("tests/fixtures/vrpn/two-sensors.bin", "rb");
    ck_assert_ptr_nonnull(file);
    struct buffer capture = {0};
    buffer_append(&capture, bytes, fread(bytes, 1, sizeof bytes, file));
    fclose(file);
    return capture;
}

START_TEST(a_vrpn_stream_may_be_cut_at_any_byte) {
    static const char expected[] =
        "{\"head\":{\"position\":[0.0,0.0,1.7],\"quaternion\":[0.0,0.0,0.0,1.0]}}\n"
        "{\"head\":{\"position\":[0.1,0.2,1.65],\"quaternion\":[0.0,0.0,0.707107,0.707107]}}\n";
    struct buffer capture = read_capture();
    for (size_t cut = 1; cut <= capture.length; cut++) {
        struct outcome halves = decode(vrpn_url, capture.data, capture.length, cut, capture.length);
        struct outcome pieces = decode(vrpn_url, capture.data, capture.length, cut, cut);
        struct outcome start = decode(vrpn_url, capture.data, cut, cut, 0);
        ck_assert_str_eq(buffer_text(&halves.lines), expected);
        ck_assert_str_eq(buffer_text(&pieces.lines), expected);
        ck_assert_mem_eq(buffer_text(&start.lines), expected, start.lines.length);
        ck_assert_int_eq(halves.refused + pieces.refused + start.refused, 0);
        buffer_finish(&halves.lines);
        buffer_finish(&pieces.lines);
        buffer_finish(&start.lines);
    }
    buffer_finish(&capture);
}
END_TEST

START_TEST(a_damaged_vrpn_stream_gives_whole_writes_or_a_reason) {
    struct buffer capture = read_capture();
    srand48(1);
    damage_and_decode(vrpn_url, capture.data, capture.length, ROUNDS / 4);
    buffer_finish(&capture);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_bundle_becomes_a_batch);
    tcase_add_loop_test(tests, a_damaged_packet_gives_a_whole_write_or_a_reason, 0,
                        ARRAY_LENGTH(samples));
    tcase_add_test(tests, a_vrpn_stream_may_be_cut_at_any_byte);
    tcase_add_test(tests, a_damaged_vrpn_stream_gives_whole_writes_or_a_reason);
}
