#include "daemon/pages/scenes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/hub.h"
#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/base/warning.h"
#include "daemon/codec/scene_choice.h"
#include "daemon/pages/scene_folder.h"
#include "daemon/pages/scene_switch.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

/* A subscription follows this key among the scenes for what no document holds. */
#define FILES_KEY "/files"

/* Asking, unlike inotify, also works on a shared disk. */
static const double scan_seconds = 1;
static const double switch_poll_seconds = 0.1;

struct scenes {
    struct api *api;
    struct scene *scene; /* NULL for the built-in one */
    double at;           /* when displays change to it; 0 while that is open */
    json_t *list;
    bool is_folder;
    struct world_observer observer;
    struct timer *scan_timer, *switch_timer;
    bool is_scanning, is_destroyed;

    /* These belong to the scan while it runs. */
    uv_work_t work;
    struct scene_folder *folder; /* NULL without --scene */
    char wanted[SCENE_TEXT_SIZE];
    struct scene *found;
    json_t *found_list;
};

static const struct scene_choice *choice_in(const struct world *world) {
    return (const struct scene_choice *)world_find(world, DOCUMENT_SCENE, SCENE_CHOICE);
}

/* A choice that was made in a folder does not concern a daemon that has none. */
static const char *chosen_file(const struct scenes *scenes) {
    const struct scene_choice *choice = choice_in(scenes->api->runtime->world);
    return choice && scenes->is_folder ? choice->file : "";
}

/* Why that scene cannot be shown, or NULL. */
static const char *problem_of(const struct scenes *scenes, const char *file) {
    for (size_t i = 0; i < json_array_size(scenes->list); i++) {
        const json_t *item = json_array_get(scenes->list, i);
        if (strcmp(json_string_value(json_object_get(item, "file")), file) == 0) {
            return json_string_value(json_object_get(item, "problem"));
        }
    }
    return "--scene has no such scene";
}

static void on_switch_timer(void *context) {
    struct scenes *scenes = context;
    scenes->at = scene_switch_time(&scenes->api->services, scene_version(scenes->scene),
                                   clock_now(scenes->api->runtime->clock));
    if (scenes->at > 0) {
        timer_stop(scenes->switch_timer);
        hub_refresh(scenes->api->hub, DOCUMENT_SCENE, FILES_KEY);
    }
}

static void scan(uv_work_t *work) {
    struct scenes *scenes = CONTAINER_OF(work, struct scenes, work);
    scenes->found = scene_folder_scan(scenes->folder, scenes->wanted);
    scenes->found_list = scene_folder_list(scenes->folder);
}

/* Returns whether anything has changed. */
static bool take_findings(struct scenes *scenes) {
    bool has_changed = scenes->found || !json_equal(scenes->list, scenes->found_list);
    json_decref(scenes->list);
    scenes->list = scenes->found_list;
    if (scenes->found) {
        scene_release(scenes->scene);
        scenes->scene = scenes->found;
    }
    return has_changed;
}

static void warn(const struct scenes *scenes) {
    const char *file = *scenes->wanted ? scenes->wanted : scene_name(scenes->scene);
    const char *problem = *file ? problem_of(scenes, file) : NULL;
    if (problem) {
        /* Anyone can read health, so the reason, which names files, stays in the list. */
        warning_raise("scene", "the chosen scene is gone or cannot be read, so the last good one "
                               "stays; the console's Scene panel says why");
    } else {
        warning_clear("scene");
    }
}

static void free_scenes(struct scenes *scenes) {
    scene_folder_destroy(scenes->folder);
    scene_release(scenes->scene);
    json_decref(scenes->list);
    free(scenes);
}

static void on_scanned(uv_work_t *work, int status) {
    (void)status;
    struct scenes *scenes = CONTAINER_OF(work, struct scenes, work);
    bool is_new =
        scenes->found && strcmp(scene_version(scenes->found), scene_version(scenes->scene)) != 0;
    bool has_changed = take_findings(scenes);
    scenes->is_scanning = false;
    if (scenes->is_destroyed) {
        free_scenes(scenes);
        return;
    }
    if (is_new) {
        log_info("changing to the scene %s", scene_name(scenes->scene));
        scenes->at = 0;
        timer_every(scenes->switch_timer, switch_poll_seconds);
    }
    if (has_changed) {
        hub_refresh(scenes->api->hub, DOCUMENT_SCENE, FILES_KEY);
    }
    warn(scenes);
    bool is_outdated = strcmp(scenes->wanted, chosen_file(scenes)) != 0;
    timer_once(scenes->scan_timer, is_outdated ? 0 : scan_seconds);
}

static void on_scan_timer(void *context) {
    struct scenes *scenes = context;
    scenes->is_scanning = true;
    snprintf(scenes->wanted, sizeof scenes->wanted, "%s", chosen_file(scenes));
    uv_queue_work(scenes->api->runtime->loop, &scenes->work, scan, on_scanned);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    (void)commit;
    struct scenes *scenes = CONTAINER_OF(observer, struct scenes, observer);
    if (scenes->is_folder && !scenes->is_scanning &&
        strcmp(scenes->wanted, chosen_file(scenes)) != 0) {
        on_scan_timer(scenes);
        timer_stop(scenes->scan_timer);
    }
}

bool scenes_create(struct api *api, const char *path, struct problem *problem) {
    struct scenes *scenes = api->services.scenes = must_alloc(sizeof *scenes);
    scenes->api = api;
    scenes->at = clock_now(api->runtime->clock);
    scenes->scan_timer = timer_new(api->runtime->loop, on_scan_timer, scenes);
    scenes->switch_timer = timer_new(api->runtime->loop, on_switch_timer, scenes);
    scenes->observer.committed = on_commit;
    list_init(&scenes->observer.link);
    if (!path) {
        return true;
    }
    scenes->folder = scene_folder_create(path);
    scenes->is_folder = scene_folder_is_folder(scenes->folder);
    scan(&scenes->work);
    take_findings(scenes);
    if (scenes->scene || scenes->is_folder) {
        return true;
    }
    const char *why =
        json_string_value(json_object_get(json_array_get(scenes->list, 0), "problem"));
    return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "cannot use the scene %s: %s", path,
                       why ? why : "its name is too long");
}

void scenes_start(struct scenes *scenes) {
    if (!scenes->folder) {
        return;
    }
    /* Before the first page asks, so that none shows another scene for a moment. */
    snprintf(scenes->wanted, sizeof scenes->wanted, "%s", chosen_file(scenes));
    scan(&scenes->work);
    take_findings(scenes);
    warn(scenes);
    world_observe(scenes->api->runtime->world, &scenes->observer);
    timer_once(scenes->scan_timer, scan_seconds);
}

void scenes_destroy(struct scenes *scenes) {
    if (!scenes) {
        return;
    }
    list_remove(&scenes->observer.link);
    timer_destroy(scenes->scan_timer);
    timer_destroy(scenes->switch_timer);
    scenes->is_destroyed = true;
    if (!scenes->is_scanning) {
        free_scenes(scenes);
    }
}

static void emit_choice(const struct call *call, const char *file) {
    struct look look = scene_choice_look(choice_in(call->world), file);
    emit_string(call->out, "chosen", *file ? file : NULL);
    look_emit(call->out, &look);
}

bool scenes_get(struct call *call) {
    const struct scenes *scenes = call->services->scenes;
    call_follow(call, DOCUMENT_SCENE, SCENE_CHOICE);
    call_follow(call, DOCUMENT_SCENE, FILES_KEY);
    emit_object_begin(call->out, NULL);
    scene_emit(scenes->scene, call->out);
    emit_choice(call, scene_name(scenes->scene));
    emit_number(call->out, "at", scenes->at > 0 ? scenes->at : NAN);
    if (scenes->is_folder) {
        emit_json(call->out, "scenes", scenes->list);
    }
    emit_object_end(call->out);
    return true;
}

bool scenes_patch(struct call *call) {
    const struct scenes *scenes = call->services->scenes;
    const char *file = NULL;
    if (!read_string(&call->body, "file", &file)) {
        return false;
    }
    const char *problem = file ? problem_of(scenes, file) : NULL;
    if (problem) {
        return read_refuse(&call->body, PROBLEM_INVALID_VALUE, "file", "\"%s\" cannot be shown: %s",
                           file, problem);
    }
    /* Without `file`, the look is that of the scene which is shown, or is about to be. */
    const char *subject = file ? file : chosen_file(scenes);
    if (problem_of(scenes, subject)) {
        subject = scene_name(scenes->scene);
    }
    const struct scene_choice *current = choice_in(call->world);
    const char *kept = current ? current->file : "";
    struct scene_choice *edited =
        scene_choice_edit(current, file ? file : kept, subject, &call->body);
    if (!edited) {
        return false;
    }
    /* `subject` may lie in the document that is about to be replaced. */
    struct look look = scene_choice_look(edited, subject);
    if (current && records_match(&current->document, &edited->document, RECORD_STORED)) {
        document_release(&edited->document);
    } else if (!call_put(call, &edited->document)) {
        return false;
    }
    call->status = 200;
    emit_object_begin(call->out, NULL);
    emit_choice(call, look.file);
    emit_object_end(call->out);
    return true;
}

static void release_download(void *scene) {
    scene_release(scene);
}

bool scenes_file(struct call *call) {
    /* clang-format off */
    static const char *const headers[] = {
        "X-Content-Type-Options", "nosniff",
        "Cache-Control", "private, no-cache",
        NULL,
    };
    /* clang-format on */
    const struct scenes *scenes = call->services->scenes;
    const struct scene_file *file = scenes->scene ? scene_find(scenes->scene, call->tail) : NULL;
    if (!file) {
        return problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL,
                           scenes->folder ? "the scene has no such file"
                                          : "the daemon was started without --scene");
    }
    call->raw = (struct raw_body){
        .content_type = file->content_type,
        .bytes = file->bytes.data,
        .size = file->bytes.length,
        .headers = headers,
        .release = release_download,
        .owner = scene_retain(scenes->scene),
    };
    return true;
}
