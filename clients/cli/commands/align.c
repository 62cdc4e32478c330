/* align: shows a rig's markers, and aligns its displays from photos of them. */
#include <stdlib.h>

#include "clients/cli/align/drawing.h"
#include "clients/cli/body.h"
#include "clients/cli/files.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

static bool show_markers(struct cli *cli, const char *rig, bool shown) {
    json_t *reply = request_json(cli, "PATCH", path_of(cli, "rigs", rig, ""),
                                 json_pack("{s{sb}}", "show", "markers", shown));
    if (!shown) {
        return cli_tell(cli, reply, "%s shows no markers", rig);
    }
    return cli_tell(cli, reply,
                    "%s shows markers; photograph them all, then run: camrigctl align %s PHOTO",
                    rig, rig);
}

static bool undo(struct cli *cli, const char *rig) {
    return cli_tell(cli,
                    request_json(cli, "POST", path_of(cli, "rigs", rig, "/alignment/undo"), NULL),
                    "%s is as it was before; --undo again takes that back", rig);
}

/* Appends what the daemon finds in the file to `found`. */
static bool find_markers(struct cli *cli, const char *path, struct grey_photo *photo,
                         json_t *found) {
    struct buffer bytes = {0};
    struct problem problem;
    bool done =
        (file_read(path, &bytes, &problem) || cli_fail(cli, "bad_file", "%s", problem.detail)) &&
        (grey_photo_decode(&bytes, photo, &problem) ||
         cli_fail(cli, "bad_file", "%s: %s", path, problem.detail));
    if (done) {
        bytes.length = 0;
        grey_photo_encode(photo, &bytes);
        struct request request = {.method = "POST", .path = "/v1/markers", .upload = &bytes};
        struct reply reply;
        done = request_send(cli, &request, &reply) && reply_accept(cli, &reply) &&
               json_array_append_new(found, reply.body) == 0;
    }
    buffer_finish(&bytes);
    return done;
}

/* From a list of pixels, with photos counted from 1, to what the API takes. */
static bool convert_corners(struct cli *cli, json_t *body, const struct grey_photo *photos,
                            size_t count) {
    const char *text = cli_option(cli, OPTION_CORNERS);
    if (!text) {
        return true;
    }
    double given[12];
    size_t numbers = 0;
    do {
        text += numbers > 0;
        text = scan_number(text + strspn(text, " "), &given[numbers++]);
    } while (text && *text == ',' && numbers < ARRAY_LENGTH(given));
    size_t each = numbers / 4;
    if (!text || *text || (numbers != 8 && numbers != 12)) {
        return cli_usage(cli, "--corners takes X,Y four times, or X,Y,PHOTO four times");
    }
    json_t *corners = json_array();
    bool inside = true;
    for (size_t i = 0; inside && i < 4; i++) {
        double values[3] = {0, 0, 1};
        for (size_t j = 0; j < each; j++) {
            values[j] = given[i * each + j];
        }
        inside = values[2] >= 1 && values[2] <= (double)count;
        size_t photo = inside ? (size_t)values[2] - 1 : 0;
        double x = values[0] / photos[photo].full_size[0];
        double y = values[1] / photos[photo].full_size[1];
        inside = inside && x >= 0 && x <= 1 && y >= 0 && y <= 1;
        json_array_append_new(corners, json_pack("[ffi]", x, y, (int)photo));
    }
    json_object_set_new(body, "corners", corners);
    return inside || cli_usage(cli, "--corners must lie within the photos, in pixels from the top "
                                    "left of each as it stands upright");
}

static bool save_drawing(struct cli *cli, const json_t *result, struct grey_photo *photos,
                         size_t count) {
    const char *path = cli_option(cli, OPTION_DRAWING);
    if (!path) {
        return true;
    }
    struct buffer drawing = {0};
    struct problem problem;
    draw_alignment(result, photos, count, &drawing);
    bool saved =
        file_replace(path, &drawing, &problem) || cli_fail(cli, "bad_file", "%s", problem.detail);
    buffer_finish(&drawing);
    return saved;
}

static bool apply(struct cli *cli, const char *rig, json_t *result) {
    bool is_dry_run = cli_option(cli, OPTION_ONLY_JUDGE) != NULL;
    json_object_set_new(result, "dry_run", json_boolean(is_dry_run));
    if (is_dry_run) {
        return true;
    }
    json_t *reply = request_json(cli, "PUT", path_of(cli, "rigs", rig, "/alignment"),
                                 json_incref(json_object_get(result, "change")));
    json_decref(reply);
    return reply != NULL;
}

static void print_result(const json_t *result) {
    json_t *displays = json_object_get(result, "displays");
    printf("%s %zu %s, in a picture of aspect %.3f\n",
           json_is_true(json_object_get(result, "dry_run")) ? "would align" : "aligned",
           json_object_size(displays), member_text(result, "kind"),
           member_number(json_object_get(result, "change"), "aspect"));
    struct table table = {0};
    table_heading(&table, "DISPLAY\tMARKERS\tERROR\tWORST");
    const char *name;
    json_t *quality;
    json_object_foreach (displays, name, quality) {
        table_cell(&table, "%s", name);
        table_cell(&table, "%.0f of %.0f", member_number(quality, "seen"),
                   member_number(quality, "markers"));
        table_number(&table, member_number(quality, "error"), 2, " px");
        table_number(&table, member_number(quality, "worst"), 2, " px");
        table_end_row(&table);
    }
    table_print(&table);
    cli_warn(json_object_get(result, "warnings"));
}

static bool align(struct cli *cli, const char *rig, size_t count) {
    json_t *body = body_from_arguments(cli, cli->arguments.count);
    if (!body) {
        return false;
    }
    json_t *found = json_array();
    json_object_set_new(body, "photos", found);
    struct grey_photo *photos = must_alloc(count * sizeof *photos);
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = find_markers(cli, cli_operand(cli, i + 1, ""), &photos[i], found);
    }
    json_t *result = NULL;
    if (done && convert_corners(cli, body, photos, count)) {
        result = request_json(cli, "POST", path_of(cli, "rigs", rig, "/alignment/solve"),
                              json_incref(body));
    }
    done = result && save_drawing(cli, result, photos, count) && apply(cli, rig, result) &&
           cli_show(cli, json_incref(result), print_result);
    for (size_t i = 0; i < count; i++) {
        grey_photo_finish(&photos[i]);
    }
    free(photos);
    json_decref(result);
    json_decref(body);
    return done;
}

bool run_align(struct cli *cli) {
    const char *rig = name_of(cli, "rigs", cli_operand(cli, 0, ""));
    if (!rig) {
        return false;
    }
    size_t photos = cli->arguments.count - 1;
    bool starts = cli_option(cli, OPTION_START_MARKERS) != NULL;
    bool stops = cli_option(cli, OPTION_STOP_MARKERS) != NULL;
    bool undoes = cli_option(cli, OPTION_UNDO) != NULL;
    if ((photos > 0) + starts + stops + undoes != 1) {
        return cli_usage(cli, "align takes either photos, or one of --start, --stop and --undo");
    }
    if (photos > 0) {
        return align(cli, rig, photos);
    }
    if (cli_option(cli, OPTION_ONLY_JUDGE)) {
        return cli_usage(cli, "--dry-run needs photos");
    }
    return undoes ? undo(cli, rig) : show_markers(cli, rig, starts);
}
