#include "daemon/api/routes.h"

#include "daemon/api/handlers/handlers.h"
#include "protocol/json/emit.h"

const char *const method_names[] = {"GET", "PUT", "PATCH", "POST", "DELETE", NULL};

enum {
    EDITS = ROUTE_WRITES | ROUTE_NEEDS_BODY,
    /* Like a write, it is answered by the leader, who alone knows the waiting screens. */
    PAIRING = ROUTE_WRITES | ROUTE_ALONE | ROUTE_NO_TOPIC,
    EVENTS = ROUTE_EVENTS | ROUTE_ALONE,
    MANY_VIEWS = ROUTE_VIEWS | ROUTE_OWN_FIELDS,
    LOCKSTEP = ROUTE_LOCKSTEP | ROUTE_ALONE | ROUTE_NO_VISITORS,
    RAYS = ROUTE_NEEDS_BODY | ROUTE_VIEWS | ROUTE_ALONE,
    PLAIN_FILE = ROUTE_FILE | ROUTE_ALONE,
};

#define BLOB DOCUMENT_BLOB
#define CALIBRATION DOCUMENT_CALIBRATION
#define CAMERA DOCUMENT_CAMERA
#define PRESET DOCUMENT_PRESET
#define PATH DOCUMENT_PATH
#define RECORDING DOCUMENT_RECORDING
#define RIG DOCUMENT_RIG
#define SCREEN DOCUMENT_SCREEN
#define NO_KIND DOCUMENT_KINDS

#define ROUTE(method, pattern, handler, role, flags, kind, fields) \
    { METHOD_##method, pattern, handler, ROLE_##role, flags, kind, fields }

const struct route routes[] = {
    ROUTE(GET, "/v1/cameras", documents_list, VIEW, 0, CAMERA, NULL),
    ROUTE(GET, "/v1/cameras/{name}", cameras_get, VIEW, ROUTE_AHEAD, CAMERA, camera_fields),
    ROUTE(PATCH, "/v1/cameras/{name}", cameras_patch, VISIT, EDITS, CAMERA, camera_fields),
    ROUTE(PUT, "/v1/cameras/{name}", cameras_put, CONTROL, ROUTE_WRITES, CAMERA, camera_fields),
    ROUTE(DELETE, "/v1/cameras/{name}", cameras_delete, CONTROL, ROUTE_WRITES, CAMERA, NULL),
    ROUTE(GET, "/v1/cameras/{name}/geometry", geometry_get, VIEW, 0, CAMERA, geometry_fields),
    ROUTE(POST, "/v1/cameras/{name}/project", geometry_project, VIEW, ROUTE_NEEDS_BODY, CAMERA,
          NULL),
    ROUTE(POST, "/v1/cameras/{name}/unproject", geometry_unproject, VIEW, ROUTE_NEEDS_BODY, CAMERA,
          NULL),
    ROUTE(POST, "/v1/cameras/{name}/move", motion_move, VISIT, EDITS, CAMERA, camera_fields),
    ROUTE(POST, "/v1/cameras/{name}/drive", motion_drive, VISIT, EDITS, CAMERA, camera_fields),
    ROUTE(POST, "/v1/cameras/{name}/play", motion_play, VISIT, EDITS, CAMERA, camera_fields),
    ROUTE(POST, "/v1/cameras/{name}/stop", motion_stop, VISIT, ROUTE_WRITES, CAMERA, camera_fields),
    ROUTE(POST, "/v1/cameras/{name}/lock", locks_take, CONTROL, ROUTE_WRITES, CAMERA, NULL),
    ROUTE(DELETE, "/v1/cameras/{name}/lock", locks_release, CONTROL, ROUTE_WRITES, CAMERA, NULL),
    ROUTE(GET, "/v1/cameras/{name}/record", record_get, VIEW, 0, RECORDING, NULL),
    ROUTE(POST, "/v1/cameras/{name}/record", record_start, CONTROL, EDITS, RECORDING, NULL),
    ROUTE(DELETE, "/v1/cameras/{name}/record", record_end, CONTROL, ROUTE_WRITES | ROUTE_ALONE,
          RECORDING, NULL),
    ROUTE(GET, "/v1/cameras/{name}/data", data_get, VIEW, 0, CAMERA, NULL),
    ROUTE(PATCH, "/v1/cameras/{name}/data", data_patch, CONTROL, EDITS, CAMERA, NULL),
    ROUTE(GET, "/v1/cameras/{name}/clock", scene_clock_get, VIEW, 0, CAMERA, NULL),
    ROUTE(PATCH, "/v1/cameras/{name}/clock", scene_clock_patch, CONTROL, EDITS, CAMERA, NULL),
    ROUTE(GET, "/v1/cameras/{name}/events", events_get, VIEW, EVENTS, CAMERA, NULL),
    ROUTE(POST, "/v1/cameras/{name}/events", events_post, CONTROL, EDITS, CAMERA, NULL),
    ROUTE(DELETE, "/v1/cameras/{name}/events", events_cancel, CONTROL, ROUTE_WRITES, CAMERA, NULL),

    ROUTE(GET, "/v1/presets", documents_list, VIEW, 0, PRESET, NULL),
    ROUTE(GET, "/v1/presets/{name}", presets_get, VIEW, 0, PRESET, preset_fields),
    ROUTE(GET, "/v1/presets/{name}/matrices", presets_matrices, VIEW, 0, PRESET, NULL),
    ROUTE(PUT, "/v1/presets/{name}", presets_put, CONTROL, EDITS, PRESET, preset_fields),
    ROUTE(PATCH, "/v1/presets/{name}", presets_patch, CONTROL, EDITS, PRESET, preset_fields),
    ROUTE(DELETE, "/v1/presets/{name}", presets_delete, CONTROL, ROUTE_WRITES, PRESET, NULL),

    ROUTE(GET, "/v1/paths", documents_list, VIEW, 0, PATH, NULL),
    ROUTE(GET, "/v1/paths/{name}", paths_get, VIEW, 0, PATH, path_fields),
    ROUTE(PUT, "/v1/paths/{name}", paths_put, CONTROL, EDITS, PATH, path_fields),
    ROUTE(PATCH, "/v1/paths/{name}", paths_patch, CONTROL, EDITS, PATH, path_fields),
    ROUTE(DELETE, "/v1/paths/{name}", paths_delete, CONTROL, ROUTE_WRITES, PATH, NULL),

    ROUTE(GET, "/v1/rigs", documents_list, VIEW, 0, RIG, NULL),
    ROUTE(GET, "/v1/rigs/{name}", rigs_get, VIEW, 0, RIG, rig_fields),
    ROUTE(PUT, "/v1/rigs/{name}", rigs_put, CONTROL, EDITS, RIG, rig_fields),
    ROUTE(PATCH, "/v1/rigs/{name}", rigs_patch, CONTROL, EDITS, RIG, rig_fields),
    ROUTE(DELETE, "/v1/rigs/{name}", documents_delete, CONTROL, ROUTE_WRITES, RIG, NULL),
    ROUTE(GET, "/v1/rigs/{name}/views", views_get_all, VIEW, MANY_VIEWS, RIG, view_fields),
    ROUTE(GET, "/v1/rigs/{name}/views/{display}", views_get_one, VIEW, ROUTE_VIEWS | ROUTE_AHEAD,
          RIG, view_fields),
    ROUTE(GET, "/v1/rigs/{name}/views/{display}/warp", warps_get, VIEW, ROUTE_ALONE, RIG, NULL),
    ROUTE(POST, "/v1/rigs/{name}/views/{display}/project", rays_project, VIEW, RAYS, RIG, NULL),
    ROUTE(POST, "/v1/rigs/{name}/views/{display}/unproject", rays_unproject, VIEW, RAYS, RIG, NULL),
    ROUTE(GET, "/v1/rigs/{name}/views/{display}/markers.png", markers_get, VIEW, PLAIN_FILE, RIG,
          NULL),
    ROUTE(POST, "/v1/markers", markers_find, CONTROL,
          ROUTE_NEEDS_BODY | PLAIN_FILE | ROUTE_PHOTO_BODY, NO_KIND, NULL),
    ROUTE(POST, "/v1/rigs/{name}/alignment/solve", alignment_post, CONTROL,
          ROUTE_NEEDS_BODY | ROUTE_ALONE, RIG, NULL),
    ROUTE(PUT, "/v1/rigs/{name}/alignment", rigs_align, CONTROL, EDITS, RIG, rig_fields),
    ROUTE(POST, "/v1/rigs/{name}/alignment/undo", rigs_undo_alignment, CONTROL, ROUTE_WRITES, RIG,
          rig_fields),
    ROUTE(GET, "/v1/rigs/{name}/report", rigs_report, VIEW, 0, RIG, report_fields),
    ROUTE(GET, "/v1/rigs/{name}/events", events_get, VIEW, EVENTS, RIG, NULL),
    ROUTE(POST, "/v1/rigs/{name}/join", lockstep_join, VIEW, LOCKSTEP | MANY_VIEWS, RIG,
          view_fields),
    ROUTE(POST, "/v1/rigs/{name}/ready", lockstep_ready, VIEW, LOCKSTEP | ROUTE_NEEDS_BODY, RIG,
          NULL),
    ROUTE(POST, "/v1/rigs/{name}/leave", lockstep_leave, VIEW, LOCKSTEP, RIG, NULL),

    ROUTE(GET, "/v1/pair", pairing_list, CONTROL, PAIRING, NO_KIND, NULL),
    ROUTE(POST, "/v1/pair", pairing_announce, NOBODY, PAIRING | ROUTE_NEEDS_BODY, NO_KIND, NULL),
    ROUTE(POST, "/v1/pair/{name}/flash", pairing_flash, CONTROL, PAIRING, SCREEN, NULL),
    ROUTE(GET, "/v1/screens", screens_list, VIEW, ROUTE_POLLED, SCREEN, NULL),
    ROUTE(GET, "/v1/screens/{name}", screens_get, VIEW, 0, SCREEN, NULL),
    ROUTE(PUT, "/v1/screens/{name}", screens_put, CONTROL, EDITS, SCREEN, NULL),
    ROUTE(DELETE, "/v1/screens/{name}", documents_delete, CONTROL, ROUTE_WRITES, SCREEN, NULL),
    ROUTE(POST, "/v1/screens/{name}/reload", screens_reload, CONTROL, ROUTE_WRITES, SCREEN, NULL),

    ROUTE(GET, "/v1/calibrations", documents_list, VIEW, 0, CALIBRATION, NULL),
    ROUTE(GET, "/v1/calibrations/{name}", calibrations_get, VIEW, 0, CALIBRATION, NULL),
    ROUTE(PUT, "/v1/calibrations/{name}", calibrations_put, CONTROL, EDITS, CALIBRATION, NULL),
    ROUTE(DELETE, "/v1/calibrations/{name}", documents_delete, CONTROL, ROUTE_WRITES, CALIBRATION,
          NULL),

    ROUTE(GET, "/v1/blobs", blobs_list, VIEW, ROUTE_POLLED, BLOB, NULL),
    ROUTE(POST, "/v1/blobs", blobs_post, CONTROL, EDITS | PLAIN_FILE | ROUTE_BLOB_BODY, BLOB, NULL),
    ROUTE(GET, "/v1/blobs/{name}", blobs_get, VIEW, PLAIN_FILE, BLOB, NULL),
    ROUTE(DELETE, "/v1/blobs/{name}", blobs_delete, CONTROL, ROUTE_WRITES, BLOB, NULL),

    /* The role of each request in a batch is checked in its turn. */
    ROUTE(POST, "/v1/batch", batch_post, VIEW, EDITS | ROUTE_ALONE | ROUTE_BATCH, NO_KIND, NULL),
    ROUTE(GET, "/v1/backup", backup_get, VIEW, ROUTE_NO_VISITORS | ROUTE_ALONE | ROUTE_POLLED,
          NO_KIND, NULL),
    ROUTE(PUT, "/v1/backup", backup_put, CONTROL, EDITS | ROUTE_ALONE | ROUTE_LARGE_BODY, NO_KIND,
          NULL),
    ROUTE(GET, "/v1/nodes", status_nodes, VIEW, ROUTE_POLLED, NO_KIND, NULL),
    ROUTE(GET, "/v1/time", status_time, VIEW, ROUTE_POLLED, NO_KIND, NULL),
    ROUTE(GET, "/v1/role", status_role, VIEW, ROUTE_NO_TOPIC, NO_KIND, NULL),
    ROUTE(GET, "/v1/health", status_health, NOBODY, ROUTE_POLLED, NO_KIND, NULL),
    ROUTE(GET, "/v1/stream", status_stream, VIEW, ROUTE_ALONE | ROUTE_NO_TOPIC, NO_KIND, NULL),
    ROUTE(GET, "/v1/scene", scenes_get, VIEW, 0, NO_KIND, NULL),
    ROUTE(PATCH, "/v1/scene", scenes_patch, CONTROL, EDITS, NO_KIND, NULL),
    ROUTE(POST, "/v1/scene/loaded", scenes_loaded, VIEW,
          ROUTE_NEEDS_BODY | ROUTE_ALONE | ROUTE_PEER | ROUTE_NO_VISITORS, NO_KIND, NULL),
    ROUTE(GET, "/v1/openapi.json", openapi_get, VIEW, ROUTE_ALONE, NO_KIND, NULL),

    ROUTE(GET, "/metrics", metrics_get, VIEW, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/", pages_console, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/display/*", pages_display, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/pair", pages_pair, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/remote/*", pages_remote, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/lab", pages_lab, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/camrig.js", pages_library, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/assets/*", pages_file, NOBODY, PLAIN_FILE, NO_KIND, NULL),
    ROUTE(GET, "/scene/*", scenes_file, VIEW, PLAIN_FILE, NO_KIND, NULL),
    {0},
};

static void describe_route(struct buffer *out, const struct route *route) {
    emit_object_begin(out, NULL);
    emit_string(out, "method", method_names[route->method]);
    emit_string(out, "path", route->pattern);
    emit_string(out, "role", role_name(route->role));
    emit_bool(out, "needs_body", route->flags & ROUTE_NEEDS_BODY);
    emit_bool(out, "needs_websocket", route->flags & (ROUTE_LOCKSTEP | ROUTE_PEER));
    emit_bool(out, "takes_stereo", route->flags & ROUTE_VIEWS);
    emit_bool(out, "takes_fields", route->fields != NULL);
    emit_object_end(out);
}

void routes_describe(struct buffer *out) {
    emit_object_begin(out, NULL);
    emit_array_begin(out, "routes");
    for (const struct route *route = routes; route->pattern; route++) {
        describe_route(out, route);
    }
    emit_array_end(out);
    emit_array_begin(out, "options");
    for (const char *const *name = option_names; *name; name++) {
        emit_string(out, NULL, *name);
    }
    emit_array_end(out);
    emit_array_begin(out, "problems");
#define X(constant, status, code, title) emit_string(out, NULL, code);
    PROBLEM_KINDS(X)
#undef X
    emit_array_end(out);
    emit_object_end(out);
}
