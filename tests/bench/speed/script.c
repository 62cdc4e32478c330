#include "tests/bench/speed/script.h"

#include <math.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/http.h"
#include "tests/bench/kit/server.h"

void script_prepare(const struct script *script, int port) {
    if (script->topic_count > 1) {
        char *rig = must_format("{\"camera\":\"main\",\"layout\":{\"type\":\"wall\",\"rows\":%d,"
                                "\"columns\":%d,\"panel\":[1.21,0.68],\"bezel\":0.004}}",
                                RIG_SIDE, RIG_SIDE);
        free(http_call(port, "PUT", "/v1/rigs/wall", rig));
        free(rig);
    }
}

static void record_step(struct script *script, int step, int port) {
    /* No round numbers: as in real use, most entries of the matrices need all their digits. */
    double angle = 0.1 + 2 * M_PI * step / SCRIPT_STEPS;
    double x = 10 * sin(angle);
    script->writes[step] =
        must_format("{\"eye\":[%.17g,%.17g,%.17g]}", x, 3 + sin(2 * angle), 10 * cos(angle));
    free(http_call(port, "PATCH", CAMERA_PATH, script->writes[step]));

    for (int i = 0; i < script->topic_count; i++) {
        char *body = http_call(port, "GET", script->topics[i], NULL);
        int length = (int)strcspn(body, "\n");
        if (!(fabs(text_number_after((struct text){body, length}, "\"eye\":[") - x) < 1e-9)) {
            run_fail("after %s, %s reads %s", script->writes[step], script->topics[i], body);
        }
        script->updates[step][i] = must_format(
            "{\"type\":\"update\",\"path\":\"%s\",\"body\":%.*s}", script->topics[i], length, body);
        free(body);
    }
}

struct script *script_create(const struct speed *speed, bool with_rig) {
    struct script *script = must_alloc(sizeof(*script));
    script->topic_count = with_rig ? MAX_TOPICS : 1;
    for (int i = 0; i < script->topic_count; i++) {
        script->topics[i] =
            with_rig ? must_format("/v1/rigs/wall/views/r%dc%d", i / RIG_SIDE + 1, i % RIG_SIDE + 1)
                     : must_copy_text(CAMERA_PATH);
    }
    struct server server = {0};
    server_start_camrigd(&server, speed->camrigd, NULL);
    script_prepare(script, server.port);
    for (int step = 0; step < SCRIPT_STEPS; step++) {
        record_step(script, step, server.port);
    }
    server_finish(&server);
    return script;
}

void script_destroy(struct script *script) {
    for (int step = 0; step < SCRIPT_STEPS; step++) {
        free(script->writes[step]);
        for (int i = 0; i < script->topic_count; i++) {
            free(script->updates[step][i]);
        }
    }
    for (int i = 0; i < script->topic_count; i++) {
        free(script->topics[i]);
    }
    free(script);
}

bool script_matches(const char *update, struct text got) {
    static const char *const stamps[] = {"\"rev\":", "\"time\":"};
    const char *at = got.bytes;
    const char *end = got.bytes + got.length;
    for (size_t i = 0; i < ARRAY_LENGTH(stamps); i++) {
        const char *stamp = strstr(update, stamps[i]);
        if (!stamp) {
            return false;
        }
        size_t same = (size_t)(stamp - update) + strlen(stamps[i]);
        if ((size_t)(end - at) < same || memcmp(at, update, same) != 0) {
            return false;
        }
        update += same + strcspn(update + same, ",");
        at = memchr(at + same, ',', (size_t)(end - at) - same);
        if (!at) {
            return false;
        }
    }
    return (size_t)(end - at) == strlen(update) && memcmp(at, update, (size_t)(end - at)) == 0;
}
