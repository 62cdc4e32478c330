/* Whatever is asked, in whatever order, the camera stays usable and its records can be read. A
 * record that could not would keep the daemon from starting. */
#include <stdlib.h>

#include "daemon/codec/codec.h"
#include "protocol/base/alloc.h"
#include "tests/unit/stage.h"
#include "tests/unit/suite.h"

/* Each # stands for a random number of either sign, and each + for a positive one. */
static const struct {
    call_handler *handler;
    const char *body;
} requests[] = {
    {cameras_patch, "{'eye':[#,#,#],'up':[#,#,#],'transition':+}"},
    {cameras_patch, "{'yaw':#,'pitch':#,'roll':#}"},
    {cameras_patch, "{'view':'top','distance':+,'transition':{'duration':1,'easing':[0,-9,1,9]}}"},
    {cameras_patch, "{'center':[#,#,#]}"},
    {cameras_patch, "{'projection':{'type':'orthographic','near':#,'height':+},'transition':1}"},
    {cameras_patch, "{'projection':{'type':'oblique','theta':#,'phi':#,'plane':#},'transition':1}"},
    {cameras_patch, "{'projection':{'type':'perspective','fovy':+,'far':null},'transition':1}"},
    {cameras_patch, "{'projection':{'type':'intrinsics','far':+},'transition':1}"},
    {cameras_patch, "{'projection':{'type':'frustum'}}"},
    {cameras_patch, "{'projection':{'aspect':+,'shift':[#,#]}}"},
    {cameras_patch, "{'smoothing':+}"},
    {cameras_patch, "{'limits':{'yaw':[#,#],'pitch':[#,#]}}"},
    {cameras_patch, "{'limits':{'distance':[+,+],'fovy':[+,+]}}"},
    {cameras_patch, "{'limits':{'box':{'min':[-+,-+,#],'max':[+,+,#]}}}"},
    {cameras_put, "{}"},
    {motion_move, "{'orbit':[#,#],'truck':[#,#,#],'dolly':+,'transition':1}"},
    {motion_move, "{'zoom':+,'fit':{'min':[-+,-+,0],'max':[+,+,0]}}"},
    {motion_drive, "{'turn':[#,#,#],'truck':[#,#,#],'dolly':+,'zoom':+}"},
    {motion_play, "{'path':'tour','rate':#,'transition':0.5}"},
    {motion_play, "{'path':'tour','at':1.5,'rate':0}"},
    {motion_stop, "{}"},
};

static const char random_path[] =
    "{'loop':true,'even_speed':%s,'keys':[{'time':0,'eye':[#,#,#]},{'time':1,'roll':#,'distance':+}"
    ","
    "{'time':2,'projection':{'type':'orthographic','height':+}},{'time':3,'center':[#,#,#]}]}";

/* Mostly everyday sizes, now and then absurd ones. */
static void fill_in(struct buffer *json, const char *pattern, struct dice *dice) {
    json->length = 0;
    for (const char *at = pattern; *at; at++) {
        if (*at != '#' && *at != '+') {
            buffer_append(json, at, 1);
            continue;
        }
        double exponent =
            dice_below(dice, 8) ? dice_between(dice, -1, 2.3) : dice_between(dice, -45, 45);
        buffer_printf(json, "%s%.17g", *at == '#' && dice_below(dice, 2) ? "-" : "",
                      pow(10, exponent));
    }
}

static void check_camera(struct stage *stage) {
    const struct camera *camera = stage_camera(stage);
    assert_below(!shot_is_valid(&camera->shot), 0);
    for (enum record_form form = RECORD_BACKUP; form <= RECORD_LIVE; form++) {
        struct buffer text = {0};
        record_emit(&text, &camera->document, form);
        json_t *record = json_loads(buffer_text(&text), JSON_DECODE_INT_AS_REAL, NULL);
        struct document *read =
            record_read(DOCUMENT_CAMERA, record, form, stage->world, &stage->problem);
        if (!read) {
            ck_abort_msg("%s in %s", stage->problem.detail, buffer_text(&text));
        }
        document_release(read);
        json_decref(record);
        buffer_finish(&text);
    }
}

START_TEST(the_camera_stays_usable) {
    struct dice dice = {{11, _i}};
    struct stage stage = stage_open("{}");
    struct buffer json = {0};
    int accepted = 0;
    for (int round = 0; round < 1000; round++) {
        if (round % 20 == 0) {
            char *pattern = must_format(random_path, round % 40 ? "true" : "false");
            fill_in(&json, pattern, &dice);
            stage_try(&stage, paths_put, DOCUMENT_PATH, "tour", "%s", buffer_text(&json));
            free(pattern);
        }
        int pick = dice_below(&dice, ARRAY_LENGTH(requests));
        fill_in(&json, requests[pick].body, &dice);
        stage.live = dice_below(&dice, 2);
        accepted += stage_try(&stage, requests[pick].handler, DOCUMENT_CAMERA, "main", "%s",
                              buffer_text(&json));
        check_camera(&stage);
        stage_at(&stage, stage.now + dice_between(&dice, 0, 0.9));
        check_camera(&stage);
    }
    ck_assert_int_gt(accepted, 500);
    buffer_finish(&json);
    stage_close(&stage);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_camera_stays_usable, 0, 5);
}
