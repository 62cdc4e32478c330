#include <ctype.h>
#include <stdlib.h>
#include <zip.h>

#include "clients/cli/import/import.h"
#include "clients/cli/import/xml.h"
#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"
#include "protocol/json/emit.h"
#include "tests/unit/suite.h"

static const char *const fixtures[] = {"corner.json", "projectors.xml", "strip.xml",
                                       "studio.gltf", "dome.xml",       "corner.ndisplay"};

static struct buffer load(const char *name) {
    char *path = must_format("tests/fixtures/import/%s", name);
    FILE *file = fopen(path, "r");
    ck_assert_msg(file, "cannot open %s", path);
    struct buffer text = {0};
    text.length = fread(buffer_reserve(&text, 1 << 16), 1, 1 << 16, file);
    fclose(file);
    free(path);
    return text;
}

/* The fixture with the first `from` replaced. */
static struct buffer edited(const char *name, const char *from, const char *to) {
    struct buffer text = load(name);
    const char *at = strstr(buffer_text(&text), from);
    ck_assert_msg(at, "%s has no %s", name, from);
    struct buffer result = {0};
    buffer_printf(&result, "%.*s%s%s", (int)(at - text.data), text.data, to, at + strlen(from));
    buffer_finish(&text);
    return result;
}

/* The documents and warnings as JSON, or the refusal. It takes over the bytes. */
static char *outcome(struct buffer bytes) {
    struct import import;
    struct problem problem;
    struct buffer text = {0};
    /* A copy of just that size, so that reading past the end is caught. */
    char *exact = must_copy(buffer_text(&bytes), bytes.length + !bytes.length);
    if (import_read(&import, exact, bytes.length, &(struct import_options){.name = "x"},
                    &problem)) {
        emit_json(&text, NULL, import.documents);
        emit_json(&text, NULL, import.warnings);
    } else {
        buffer_printf(&text, "refused: %s", problem.detail);
    }
    import_finish(&import);
    buffer_finish(&bytes);
    free(exact);
    return buffer_take(&text);
}

static void assert_says(struct buffer bytes, bool is_refused, const char *part) {
    char *text = outcome(bytes);
    ck_assert_msg((strncmp(text, "refused", 7) == 0) == is_refused && strstr(text, part),
                  "expected %s in %.1000s", part, text);
    free(text);
}

static void assert_same(struct buffer a, struct buffer b) {
    char *first = outcome(a);
    char *second = outcome(b);
    ck_assert_msg(*first == '{', "%s", first);
    ck_assert_msg(strcmp(first, second) == 0, "it gave %.1000s", second);
    free(first);
    free(second);
}

static struct buffer zipped(const char *name, struct buffer content) {
    zip_source_t *target = zip_source_buffer_create(NULL, 0, false, NULL);
    zip_source_keep(target);
    zip_t *archive = zip_open_from_source(target, ZIP_TRUNCATE, NULL);
    zip_file_add(archive, name, zip_source_buffer(archive, content.data, content.length, false), 0);
    ck_assert_int_eq(zip_close(archive), 0);
    struct buffer bytes = {0};
    zip_source_open(target);
    bytes.length = zip_source_read(target, buffer_reserve(&bytes, 1 << 20), 1 << 20);
    zip_source_close(target);
    zip_source_free(target);
    buffer_finish(&content);
    return bytes;
}

static struct buffer as_glb(struct buffer json) {
    uint32_t words[] = {2, 20 + json.length, json.length};
    struct buffer bytes = {0};
    buffer_append_text(&bytes, "glTF");
    for (size_t i = 0; i < ARRAY_LENGTH(words); i++) {
        buffer_append(&bytes, &(uint32_t){htole32(words[i])}, 4);
    }
    buffer_append_text(&bytes, "JSON");
    buffer_append(&bytes, json.data, json.length);
    buffer_finish(&json);
    return bytes;
}

/* Fixture, text to replace, replacement, and part of the outcome. */
static const char *const refusals[][4] = {
    {"corner.json", "\"left\": 45", "\"left\": -45",
     "nodes[1].windows[0].viewports[0].projection.fov has left -45"},
    {"corner.json", "\"up\": 45", "\"up\": 90", "under 90"},
    {"corner.json", "\"down\": 0, ", "", "needs vfov, or both down and up"},
    {"corner.json", "\"distance\"", "\"distanse\"", "did you mean \"distance\""},
    {"corner.json", "\"x\": 2, \"y\": 3", "\"x\": -2, \"y\": 9", "corners in a line"},
    {"corner.json", "\"y\": 1.5, ", "", "users[0].pos.y is required"},
    {"corner.json", "\"y\": 1.5", "\"y\": \"1,5\"", "users[0].pos.y must be a number"},
    {"corner.json", "\"scale\": 2", "\"scale\": 0", "scene.scale"},
    {"corner.json", "\"version\"", "\"Nodes\"", "given twice"},
    {"projectors.xml", ">-30<", ">30<", "line 6: the frustum's angles are signed"},
    {"projectors.xml", ">10<", ">10,5<", "line 8: pitch must be a number with a decimal point"},
    {"projectors.xml", "<roll>4</roll>", "", "line 6: frustum has no roll"},
    {"projectors.xml", "<yawz>-1", "<yawz>0", "not at right angles"},
    {"projectors.xml", "<MPCDI", "<!DOCTYPE MPCDI [<!ENTITY a \"b\">]><MPCDI", "DOCTYPE"},
    {"strip.xml", "\"2d\"", "\"a3\"", "neither a frustum nor 3D points are left out: a, b"},
    {"corner.json", "\"x\": 2, \"y\": 3", "\"x\": 2, \"y\": 4", "n1w1v1 is not square"},
    {"dome.xml", "eye=\"left\"", "eye=\"both\"", "viewports[0].eye must be left, right or center"},
    {"dome.xml", "<Pos x=\"1\" y=\"1\" z=\"-2\" />", "", "projection.upperright is required"},
    {"dome.xml", "tilt=\"27\"", "tilt=\"27,5\"", "tilt must be a number"},
    {"corner.ndisplay", "\"parentId\": \"\"", "\"parentId\": \"Hinge\"", "cycle of parents"},
    {"corner.ndisplay", "\"parentId\": \"Hinge\"", "\"parentId\": \"Door\"",
     "\"Door\", which is not"},
    {"corner.ndisplay", "\"screens\"", "\"meshes\"", "has no screens"},
    {"corner.ndisplay", "5.00", "23", "of version 23"},
    {"strip.xml", "<?xml", "#Equalizer 1.2 ascii\n",
     "an Equalizer configuration, which is not read"},
    {"strip.xml", "<?xml", "// Lab\nconfig:\n{\n display:\n", "an Omegalib configuration"},
    {"strip.xml", "xsize=\"0.55\"", "xsize=\"0\"", "line 5: the region has no size"},
    {"studio.gltf", "\"camera\": 0,", "\"children\": [0],", "cycle"},
    {"studio.gltf", "\"children\": [1]", "\"children\": [0]", "cycle"},
    {"studio.gltf", "\"camera\": 1,", "\"children\": [1],", "second parent"},
    {"studio.gltf", "\"children\": [1]", "\"children\": [3]", "a node that does not exist"},
    {"studio.gltf", "\"camera\": 0", "\"camera\": 0.5", "a camera that does not exist"},
    {"studio.gltf", "[2, 2, 2]", "[2, 2, 0]", "nodes[1] has no direction"},
    {"studio.gltf", "0.7853981633974483", "45", "is in radians"},
    {"studio.gltf", "\"zfar\": 50", "\"zfar\": 0", "beyond znear"},
    {"studio.gltf", "\"2.0\"", "\"1.0\"", "only glTF 2"},
    {"studio.gltf", "\"nodes\"", "\"extras\"", "no node holds any"},
};

START_TEST(names_the_cause_of_a_refusal) {
    assert_says(edited(refusals[_i][0], refusals[_i][1], refusals[_i][2]), true, refusals[_i][3]);
}

static const char *const acceptances[][4] = {
    {"corner.json", "", "", "n1w1v1: its warp mesh front.obj is not carried over"},
    {"corner.json", "FisheyeProjection", "OddProjection", "left out: n1w1v2 (OddProjection)"},
    {"corner.json", "\"yaw\": 90, \"pitch\": 0, \"roll\": 0",
     "\"x\": 0, \"y\": 0, \"z\": 0, \"w\": 0", "\"quaternion\":[0,0,0,1],\"projection\""},
    {"corner.json", "\"x\": 0.5, \"y\": 1", "\"x\": 400, \"y\": 300",
     "n1w1v1: its size, 400 by 300"},
    {"corner.json", "\"x\": 0.5, \"y\": 1", "\"x\": 200, \"y\": 300", "\"pixels\":[800,1200]"},
    {"corner.ndisplay", "", "", "no flat screen are left out: curve (mesh)"},
    {"corner.ndisplay", "\"none\"", "\"Right\"", "\"stereo\":\"right\""},
    {"projectors.xml", "<lamp>312</lamp>", "<fisheye/>",
     "is left out: no frustum can stand for its fisheye lens"},
    {"corner.json", "", "", "no place for: masteraddress, address\""},
    {"corner.json", "\"eyeseparation\": 0.065, ", "", "\"eye_separation\":0.06,"},
    {"corner.json", "\"none\"", "\"active\"", "n2w1: its stereo mode"},
    {"corner.json", "0 } }]", "0 } }, {}]", "of 2 users only the first"},
    {"projectors.xml", "", "", "has no place for: extensionSet\""},
    {"projectors.xml", ">mm<", ">ft<", "\"position\":[304.8,914.4"},
    {"projectors.xml", ">mm<", ">ell<", "is not known; taken as metres"},
    {"strip.xml", "id=\"b\"", "id=\"a\"", "\"a-2\":{"},
    {"strip.xml", " xResolution=\"3600\" yResolution=\"1200\"", "", "\"aspect\":2.90909"},
    {"studio.gltf", "", "", "x-Wide_shot: its animation is not carried over"},
    {"studio.gltf", "", "", "cameras[2] is left out"},
    {"studio.gltf", "\"camera\": 1, ", "", "{\"cameras/x\":{"},
    {"studio.gltf", "\"name\": \"Plan\", ", "", "\"cameras/x-2\":{"},
    {"studio.gltf", "[2, 2, 2]", "[-2, 2, 2]", "mirroring"},
};

START_TEST(tells_what_it_made_and_left_out) {
    const char *const *row = acceptances[_i];
    assert_says(edited(row[0], row[1], row[2]), false, row[3]);
}

static const char *const spellings[][3] = {
    {"corner.json", "", "\xef\xbb\xbf"},
    {"corner.json", "eyeseparation", "eyeSeparation"},
    {"corner.json", "\"lowerleft\"", "\"LowerLeft\""},
    {"corner.json", "\"left\": 45, \"right\": 45", "\"hfov\": 90"},
    {"projectors.xml", "", "\xef\xbb\xbf"},
    {"projectors.xml", "UTF-8", "utf-16"},
    {"projectors.xml", "<yaw>-35</yaw>", "<YAW>\r\n -35\r\n</YAW>"},
    {"projectors.xml", "<files>", "<files/><files>"},
    {"dome.xml", "", "\r\n"},
    {"dome.xml", "eye=\"left\"", "EYE=\"Left\""},
    {"dome.xml", "heading=\"90\" pitch=\"0\" roll=\"0\"", "azimuth=\"90\""},
    {"dome.xml",
     "<Viewport>\n        <FisheyeProjection fov=\"220\" tilt=\"27\" quality=\"2k\" />\n      "
     "</Viewport>",
     "<Fisheye fov=\"220\" tilt=\"27\" quality=\"2k\" />"},
    {"corner.ndisplay", "\"parentId\": \"Hinge\"", "\"ParentID\": \"hinge\""},
    {"strip.xml", "xsize", "xSize"},
    {"strip.xml", "profile=\"2d\"", "Profile=\"2D\""},
};

START_TEST(another_spelling_gives_the_same) {
    assert_same(load(spellings[_i][0]),
                edited(spellings[_i][0], spellings[_i][1], spellings[_i][2]));
}

static struct buffer declared_as(const char *encoding) {
    struct buffer text = edited("strip.xml", "UTF-8", encoding);
    strstr(buffer_text(&text), "id=\"b\"")[4] = '\x80';
    return text;
}

START_TEST(a_declared_code_page_is_obeyed) {
    assert_says(declared_as("windows-1252"), false, "\"label\":\"\xe2\x82\xac\"");
    assert_says(declared_as("Shift_JIS"), true, "save it as UTF-8");
    assert_says(declared_as("UTF-8"), true, "save it as UTF-8");
}

START_TEST(containers_give_the_same) {
    assert_same(load("strip.xml"), zipped("show/MPCDI.xml", load("strip.xml")));
    assert_same(load("studio.gltf"), as_glb(load("studio.gltf")));
    assert_same(load("strip.xml"), zipped("other.XML", load("strip.xml")));
    assert_says(zipped("other.txt", load("strip.xml")), true, "holds no mpcdi.xml");
}

static void assert_every_cut_is_refused(struct buffer whole) {
    while (isspace((unsigned char)whole.data[whole.length - 1])) {
        whole.length--;
    }
    for (size_t length = 0; length < whole.length; length += 7) {
        struct buffer part = {0};
        buffer_append(&part, whole.data, length);
        assert_says(part, true,
                    length == 0          ? "empty"
                    : *whole.data == '{' ? "not JSON at"
                                         : "cut off");
    }
    buffer_finish(&whole);
}

START_TEST(a_cut_off_file_is_refused) {
    for (size_t i = 0; i < ARRAY_LENGTH(fixtures); i++) {
        assert_every_cut_is_refused(load(fixtures[i]));
    }
    assert_every_cut_is_refused(zipped("mpcdi.xml", load("strip.xml")));
    assert_every_cut_is_refused(as_glb(load("studio.gltf")));
}

START_TEST(an_archive_unpacks_no_further_than_stated) {
    struct buffer huge = load("strip.xml");
    memset(buffer_reserve(&huge, XML_MAX_BYTES), ' ', XML_MAX_BYTES);
    huge.length += XML_MAX_BYTES;
    assert_says(zipped("mpcdi.xml", huge), true, "more than the limit of 16 MiB");

    /* The unpacked size lies 24 bytes into the directory's entry. */
    struct buffer lying = zipped("mpcdi.xml", load("projectors.xml"));
    char *entry = memmem(lying.data, lying.length, "PK\1\2", 4);
    memcpy(entry + 24, &(uint32_t){htole32(100)}, 4);
    assert_says(lying, true, "unpacks past the 100 bytes");
}

START_TEST(deep_files_do_not_overflow_the_stack) {
    struct buffer chain = {0};
    buffer_append_text(&chain,
                       "{\"asset\":{\"version\":\"2.0\"},\"cameras\":[{\"type\":\"perspective\","
                       "\"perspective\":{\"yfov\":1,\"znear\":1}}],\"nodes\":[{\"camera\":0}");
    struct buffer nest = {0};
    for (int i = 0; i < 50000; i++) {
        buffer_printf(&chain, ",{\"children\":[%d],\"translation\":[1,0,0]}", i);
        buffer_append_text(&nest, "<a>");
    }
    buffer_append_text(&chain, "]}");
    assert_says(chain, false, "\"eye\":[50000,0,0]");
    assert_says(nest, true, "nested more than 64 deep");
}

START_TEST(any_text_gives_a_valid_name) {
    static const char *const cases[][2] = {
        {"Front wall (1)", "Front_wall_1"}, {"-.a-b.c", "a-b.c"}, {"\xe5\xa3\x81", "none"}};
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        char *name = import_name_from(cases[i][0], "none");
        ck_assert_str_eq(name, cases[i][1]);
        free(name);
    }
    char *lengthy = must_format("%063d and more", 0);
    char *name = import_name_from(lengthy, "none");
    ck_assert_uint_eq(strlen(name), 63);
    free(name);
    free(lengthy);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, names_the_cause_of_a_refusal, 0, ARRAY_LENGTH(refusals));
    tcase_add_loop_test(tests, tells_what_it_made_and_left_out, 0, ARRAY_LENGTH(acceptances));
    tcase_add_loop_test(tests, another_spelling_gives_the_same, 0, ARRAY_LENGTH(spellings));
    tcase_add_test(tests, a_declared_code_page_is_obeyed);
    tcase_add_test(tests, containers_give_the_same);
    tcase_add_test(tests, a_cut_off_file_is_refused);
    tcase_add_test(tests, an_archive_unpacks_no_further_than_stated);
    tcase_add_test(tests, deep_files_do_not_overflow_the_stack);
    tcase_add_test(tests, any_text_gives_a_valid_name);
}
