#include <stdlib.h>
#include <time.h>

#include "clients/cli/export/formats.h"
#include "clients/cli/files.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "clients/cli/stream.h"
#include "protocol/base/alloc.h"
#include "protocol/json/display_shape.h"

enum {
    POLLS_A_SECOND = 200
};

struct exporter {
    struct cli *cli;
    const char *rig_name;
    const struct export_format *format;
    struct export export;
    json_t *warnings;
};

/* The library loads the mesh and the maps, just as for a node. NULL after a failure. */
static const struct camrig_warp *load_warp(struct stream *stream, const char *path,
                                           struct camrig_view *view) {
    double timeout = 60;
    if (!cli_number(stream->cli, OPTION_TIMEOUT, 0.001, 1e6, &timeout)) {
        return NULL;
    }
    struct camrig_warp_subscription *subscription = camrig_subscribe_warp(stream->client, path);
    for (long poll = 0; (double)poll < timeout * POLLS_A_SECOND && !stream->has_ended; poll++) {
        const struct camrig_warp *warp = camrig_get_warp(subscription);
        if (warp && camrig_sample(stream->subscription, camrig_now(stream->client), view)) {
            return warp;
        }
        nanosleep(&(struct timespec){.tv_nsec = 1000000000 / POLLS_A_SECOND}, NULL);
    }
    if (!stream->has_ended) {
        cli_fail(stream->cli, "timeout", "the warp did not load within %g seconds", timeout);
    }
    return NULL;
}

static void warn_of_display(struct exporter *exporter, const struct exported_display *display,
                            const json_t *body) {
    const struct camrig_warp *warp = display->warp;
    const char *notes[] = {
        !json_object_get(body, "pixels") ? "it has no pixels, so their number is a guess" : NULL,
        display_is_curved(&display->shape)
            ? "the player must supply a dome master or a panorama with its angles"
            : NULL,
        fmaxf(warp->gain[0], fmaxf(warp->gain[1], warp->gain[2])) > 1
            ? "a gain above 1 cannot be exported, and is cut to 1"
            : NULL,
    };
    for (size_t i = 0; i < ARRAY_LENGTH(notes); i++) {
        if (notes[i]) {
            json_array_append_new(exporter->warnings,
                                  json_sprintf("%s: %s", display->name, notes[i]));
        }
    }
}

static bool read_size(struct cli *cli, const char *view_path, struct exported_display *display) {
    json_t *document = request_json(cli, "GET", must_format("%s/warp", view_path), NULL);
    double size[2] = {1, 1};
    json_unpack(document, "{s[FF]}", "pixels", &size[0], &size[1]);
    display->width = (size_t)size[0];
    display->height = (size_t)size[1];
    json_decref(document);
    return document != NULL;
}

static bool export_display(struct exporter *exporter, const char *name, const json_t *body) {
    struct cli *cli = exporter->cli;
    struct exported_display display = {.name = name};
    struct problem problem;
    struct reader reader;
    if (!reader_init(&reader, body, &problem) ||
        !display_shape_read(&reader, true, &display.shape)) {
        return cli_fail(cli, "bad_reply", "%s: %s", name, problem.detail);
    }
    display_prepare(&display.shape);
    char *path = must_format("/v1/rigs/%s/views/%s", exporter->rig_name, name);
    bool done = read_size(cli, path, &display);
    if (done) {
        struct stream stream;
        struct camrig_view view;
        if (stream_init(&stream, cli, path, (struct camrig_subscribe_options){.delay = -1})) {
            display.warp = load_warp(&stream, path, &view);
        }
        if (display.warp) {
            struct camrig_pass pass = {0};
            if (display.warp->pass_count > 0) {
                camrig_get_pass(display.warp, 0, &view, (int)display.width, (int)display.height,
                                &pass);
            }
            memcpy(display.texture_matrix, pass.texture_matrix, sizeof pass.texture_matrix);
            warn_of_display(exporter, &display, body);
            if (!exporter->format->add(&exporter->export, &display, &problem)) {
                cli_fail(cli, "cannot_export", "%s", problem.detail);
            }
        }
        done = stream_finish(&stream);
    }
    free(path);
    return done;
}

/* `chosen` is empty for all. */
static bool export_displays(struct exporter *exporter, const char *chosen) {
    struct cli *cli = exporter->cli;
    json_t *displays = json_object_get(exporter->export.rig, "displays");
    if (*chosen ? !json_object_get(displays, chosen) : json_object_size(displays) == 0) {
        return cli_fail(cli, "not_found", "the rig %s has no display%s%s", exporter->rig_name,
                        *chosen ? " " : "s", chosen);
    }
    if (!*chosen && json_object_size(displays) > 1 && !exporter->format->holds_many) {
        return cli_usage(cli, "a %s file holds one display, so name it, such as %s/%s",
                         exporter->format->extension, exporter->rig_name,
                         json_object_iter_key(json_object_iter(displays)));
    }
    const char *name;
    json_t *body;
    json_object_foreach (displays, name, body) {
        if ((!*chosen || strcmp(name, chosen) == 0) && !export_display(exporter, name, body)) {
            return false;
        }
    }
    struct problem problem;
    return !exporter->format->end || exporter->format->end(&exporter->export, &problem) ||
           cli_fail(cli, "cannot_export", "%s", problem.detail);
}

static void print_export(const json_t *result) {
    const json_t *files = json_object_get(result, "files");
    for (size_t i = 0; i < json_array_size(files); i++) {
        printf("wrote %s\n", json_string_value(json_array_get(files, i)));
    }
    cli_warn(json_object_get(result, "warnings"));
}

static bool write_files(struct exporter *exporter) {
    json_t *written = json_array();
    const char *path;
    json_t *content;
    json_object_foreach (exporter->export.files, path, content) {
        struct buffer bytes = {.data = (char *)json_string_value(content),
                               .length = json_string_length(content)};
        struct problem problem;
        if (!file_replace(path, &bytes, &problem)) {
            json_decref(written);
            return cli_fail(exporter->cli, "bad_file", "%s", problem.detail);
        }
        json_array_append_new(written, json_string_nocheck(path));
    }
    return cli_show(exporter->cli,
                    json_pack("{so sO}", "files", written, "warnings", exporter->warnings),
                    print_export);
}

bool run_export(struct cli *cli) {
    struct display_name name;
    const char *path = cli_operand(cli, 1, "");
    const struct export_format *format = export_format_of(path);
    if (!format) {
        return cli_usage(cli, "the file's name must end in .mpcdi, in .data for a Bourke mesh, or "
                              "in .pfm or .png for a UV map");
    }
    json_t *rig = display_name_of(cli, cli_operand(cli, 0, ""), &name)
                      ? request_json(cli, "GET", path_of(cli, "rigs", name.rig, ""), NULL)
                      : NULL;
    if (!rig) {
        return false;
    }
    struct exporter exporter = {
        .cli = cli,
        .rig_name = name.rig,
        .format = format,
        .export = {.path = path, .rig = rig, .files = json_object(), .members = json_object()},
        .warnings = json_array(),
    };
    bool done = export_displays(&exporter, name.display) && write_files(&exporter);
    buffer_finish(&exporter.export.buffers);
    buffer_finish(&exporter.export.filesets);
    json_decref(exporter.export.members);
    json_decref(exporter.export.files);
    json_decref(exporter.warnings);
    json_decref(rig);
    return done;
}
