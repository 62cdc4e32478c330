/* libcamrig: a render node's side of camrig.
 *
 *     struct camrig *client = camrig_connect("http://127.0.0.1:7460", NULL, NULL);
 *     struct camrig_subscription *tile = camrig_subscribe(client, "rigs/lobby/views/r1c2", NULL);
 *     struct camrig_view view;
 *     while (running) {
 *         if (camrig_sample(tile, camrig_now(client), &view)) {
 *             draw(view.view_matrix, view.projection_matrix);
 *         }
 *     }
 *     camrig_close(client);
 *
 * Each client has a thread of its own, which keeps the daemon's clock, notices a dead link within
 * 3 s, reconnects, and subscribes and joins again. So there is no loop to run and nothing to poll.
 *
 * Any thread may call any function. Callbacks run on the client's thread, one at a time, and should
 * be brief; they may call anything but camrig_call, camrig_call_if_rev, camrig_close and the waits.
 * Text is UTF-8. Text passed in is copied, and text passed to a callback lasts until it returns.
 * Like the daemon, the library ends the process when memory runs out.
 *
 * Times are seconds. A path may leave out "/v1/", and may have a query: "cameras/main?clip=vulkan".
 */
#ifndef CAMRIG_H
#define CAMRIG_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if !defined(_WIN32)
#define CAMRIG_API __attribute__((visibility("default")))
#elif defined(CAMRIG_EXPORTS)
#define CAMRIG_API __declspec(dllexport)
#else
#define CAMRIG_API __declspec(dllimport)
#endif

struct camrig;
struct camrig_subscription;
struct camrig_lockstep;

/* The library's version, such as "0.1.0". */
CAMRIG_API const char *camrig_version(void);

/* A refusal by the daemon or, with `status` 0, a fault on this side. The codes of the latter are
 * "unreachable" (nothing was sent), "connection_lost" (a call may or may not have taken effect)
 * and "invalid_argument". Every `error` parameter may be NULL. */
struct camrig_error {
    int status;
    char code[48];
    char field[160]; /* such as "projection.near", or empty */
    char detail[512];
};

/* ---- Connecting ---- */

enum camrig_state {
    CAMRIG_CONNECTING, /* the first attempt is under way */
    CAMRIG_CONNECTED,
    CAMRIG_DISCONNECTED /* an attempt failed or the link was lost; it keeps trying */
};

/* Zero is the default of each member. */
struct camrig_options {
    const char *token;
    const char *name;       /* how the client appears in `source` and `nodes` */
    const char *ca_file;    /* for https: PEM certificates to trust in place of the system's */
    double connect_timeout; /* how long a call waits for a connection; 0 means 5 s */
    /* The state or its reason changed. `why` is NULL unless the state is CAMRIG_DISCONNECTED. */
    void (*on_state)(void *context, enum camrig_state state, const struct camrig_error *why);
    /* The daemon refused a camrig_send, a subscription or a join. Default: a line on stderr. */
    void (*on_error)(void *context, const struct camrig_error *error);
    void *context;
};

/* Starts connecting to the first daemon that answers, and returns at once: the daemon need not be
 * running yet. `urls` is a comma-separated list of http, https, ws or wss URLs, or of HOST:PORT.
 * `options` may be NULL. Returns NULL for a malformed URL or token, an unreadable `ca_file`, or an
 * https or wss URL in a build without TLS. */
CAMRIG_API struct camrig *camrig_connect(const char *urls, const struct camrig_options *options,
                                         struct camrig_error *error);

/* Sends what camrig_send has queued, and frees the client with its subscriptions and locksteps. No
 * other thread may be using any of them. Takes NULL. */
CAMRIG_API void camrig_close(struct camrig *client);

/* Fills in `why` if the state is CAMRIG_DISCONNECTED. */
CAMRIG_API enum camrig_state camrig_get_state(struct camrig *client, struct camrig_error *why);

/* The daemon's clock; until the first connection, the local Unix time. Never blocks. */
CAMRIG_API double camrig_now(const struct camrig *client);

/* The daemon's clock at a local time, such as that of the next vertical blank. That is seconds of
 * CLOCK_MONOTONIC on Linux, of QueryPerformanceCounter on Windows, and of CLOCK_UPTIME_RAW (which
 * CACurrentMediaTime reads) on macOS. */
CAMRIG_API double camrig_time_at(const struct camrig *client, double monotonic);

/* ---- Calls ---- */

/* Calls a route and waits for the reply. `body` is JSON text, or NULL. On success `*reply`, unless
 * `reply` is NULL, is JSON text for camrig_free, or NULL if the reply has no body. A call is never
 * repeated. */
CAMRIG_API bool camrig_call(struct camrig *client, const char *method, const char *path,
                            const char *body, char **reply, struct camrig_error *error);

/* The same, but refused with 412 unless the document still has the revision `rev`. */
CAMRIG_API bool camrig_call_if_rev(struct camrig *client, uint64_t rev, const char *method,
                                   const char *path, const char *body, char **reply,
                                   struct camrig_error *error);

CAMRIG_API void camrig_free(char *reply);

/* A call that does not wait, for live input. A refusal goes to `on_error`. Returns false, and drops
 * the call, if `body` is not JSON or there is no connection. */
CAMRIG_API bool camrig_send(struct camrig *client, const char *method, const char *path,
                            const char *body, struct camrig_error *error);

/* ---- Subscriptions ---- */

/* Zero is the default of each member. */
struct camrig_subscribe_options {
    /* The current state first, again after each reconnection, and every change, as JSON text on one
     * line. NULL means deleted or not there yet; the subscription stays. */
    void (*on_update)(void *context, const char *body);
    /* The daemon refused it, or cannot answer it just now. Default: the client's `on_error`. */
    void (*on_error)(void *context, const struct camrig_error *error);
    void *context;
    /* How far camrig_sample trails the daemon. 0 means the rig's delay, or none for a camera; a
     * negative number means none. */
    double delay;
};

/* Follows anything that can be read. `options` may be NULL. Never fails: the daemon need not be
 * running, nor the document exist. */
CAMRIG_API struct camrig_subscription *
camrig_subscribe(struct camrig *client, const char *path,
                 const struct camrig_subscribe_options *options);

/* Waits for a callback that is running, after which none comes. Takes NULL. */
CAMRIG_API void camrig_unsubscribe(struct camrig_subscription *subscription);

/* ---- Views ---- */

/* The arguments of glFrustum, or of glOrtho if `orthographic`. */
struct camrig_frustum {
    double left, right, bottom, top;
    double near_plane, far_plane; /* `far_plane` may be INFINITY */
    bool orthographic;
    /* Zero unless oblique: x loses (z + plane) * shear[0], and y likewise. */
    double shear[2];
    double plane;
};

#define CAMRIG_DATA_SIZE 4097

/* In the `axes`, `clip`, `depth` and `order` that the path asked for. Between two updates, `rev`,
 * `time`, `cut` and `data` are those of the earlier one. */
struct camrig_view {
    uint64_t rev;
    double time;
    bool cut;
    bool row_major; /* the path said order=row */
    double delay;
    double eye[3];
    double quaternion[4]; /* x, y, z, w: the rotation of the inverse view */
    struct camrig_frustum frustum;
    double view_matrix[16];
    double projection_matrix[16];
    double view_projection_matrix[16];
    char data[CAMRIG_DATA_SIZE]; /* the camera's `data` as JSON text, or empty */
};

/* The view to draw when the daemon's clock reads `time`, for a subscription to a camera or to one
 * display's view. Returns false until the first update. Without a link it plays what is known of
 * the future, and then holds the last view. Never blocks, takes no lock and does not allocate. */
CAMRIG_API bool camrig_sample(const struct camrig_subscription *subscription, double time,
                              struct camrig_view *view);

#define CAMRIG_ANALOG_COUNT 8

/* A wand, or another thing that the rig tracks. It is in the world, in the path's `axes`. */
struct camrig_tracked {
    double position[3];
    double quaternion[4];               /* that of a view which points the same way */
    uint32_t buttons;                   /* a bit for each that is down, the first one lowest */
    double analog[CAMRIG_ANALOG_COUNT]; /* 0 for those that it lacks */
};

/* Like camrig_sample, for the thing of that name. Returns false if the view has none. */
CAMRIG_API bool camrig_sample_tracked(const struct camrig_subscription *subscription, double time,
                                      const char *name, struct camrig_tracked *thing);

struct camrig_float_matrices {
    float view_matrix[16];
    float projection_matrix[16];
    float view_projection_matrix[16];
};

/* The matrices for a scene whose coordinates are relative to `origin` (NULL is 0, 0, 0). The origin
 * is taken off in doubles, so a scene far out does not shake. */
CAMRIG_API void camrig_to_floats(const struct camrig_view *view, const double origin[3],
                                 struct camrig_float_matrices *matrices);

/* ---- Scene time and events ---- */

/* The time to animate by in the picture that camrig_sample gives for `time`. It follows the
 * camera's scene clock, and is NAN until the first update. Never blocks. */
CAMRIG_API double camrig_scene_time(const struct camrig_subscription *subscription, double time);

struct camrig_events;

struct camrig_event {
    bool missed; /* in place of events that were no longer kept; the rest is then empty */
    uint64_t id;
    double time;
    const char *name;
    const char *path; /* on whose key it lies, or empty */
    const char *data; /* JSON text, or empty */
};

/* Gathers the events of a camera from now on, through lost links. `path` names the camera, a rig or
 * one of its views. Of `options`, which may be NULL, `on_update` is not used. Never fails. */
CAMRIG_API struct camrig_events *
camrig_subscribe_events(struct camrig *client, const char *path,
                        const struct camrig_subscribe_options *options);

/* Takes NULL. */
CAMRIG_API void camrig_unsubscribe_events(struct camrig_events *events);

/* Takes the next event that is due in the picture for `time`, or returns NULL. Give it the time
 * that camrig_sample gets, or a frame's `moment`. The event lasts until the next call, which one
 * thread at a time may make. Never waits for the network. */
CAMRIG_API const struct camrig_event *camrig_next_event(struct camrig_events *events, double time);

/* ---- Warps ----
 *
 * A projector or a dome needs more than a view. Render each of its warp's flat passes to a texture,
 * and draw the mesh once for each. clients/examples/opengl/warp.c does so, and docs/porting.md has
 * the formulas. */

struct camrig_warp_subscription;

struct camrig_warp_vertex {
    float x, y;      /* in the output, from 0 to 1 from its top left */
    float source[4]; /* for a pass's `texture_matrix` */
    float gain;      /* in linear light */
};

/* It lies over the whole output. One that the warp lacks is a single texel that changes nothing. */
struct camrig_warp_map {
    int width, height;
    int channels;            /* 1 or 3 */
    const uint16_t *samples; /* linear light, 65535 for 1, top row first */
};

struct camrig_warp {
    uint64_t serial; /* from 1, and greater in each later warp of the subscription */
    bool warped;     /* if not, draw the view as it is and ignore the rest */
    int pass_count;
    float gamma;
    float gain[3];
    uint32_t vertex_count, index_count;
    const struct camrig_warp_vertex *vertices;
    const uint32_t *indices; /* of triangles, which may face either way */
    struct camrig_warp_map blend, mask, black;
};

/* Follows the warp of the view at `view_path`, which is the path that camrig_subscribe gets, with
 * the same options. This also tells the daemon that the node can warp. Never fails. */
CAMRIG_API struct camrig_warp_subscription *camrig_subscribe_warp(struct camrig *client,
                                                                  const char *view_path);

/* Takes NULL. */
CAMRIG_API void camrig_unsubscribe_warp(struct camrig_warp_subscription *subscription);

/* The newest warp that has loaded whole, or NULL before the first: draw nothing then. It lasts
 * until the next call for this subscription, which one thread at a time may make. Never waits for
 * the network. */
CAMRIG_API const struct camrig_warp *camrig_get_warp(struct camrig_warp_subscription *subscription);

struct camrig_pass {
    struct camrig_view view;
    int size[2]; /* the pixels to render */
    /* Column-major. Takes a `source` to (s, t, 0, q), with (s/q, t/q) from the pass's top left. */
    float texture_matrix[16];
    float margin[2]; /* discard what is nearer to the edge of s/q or t/q; it may be negative */
};

/* Pass `index`, below `pass_count`, for the display's `view` and an output of so many pixels. */
CAMRIG_API void camrig_get_pass(const struct camrig_warp *warp, int index,
                                const struct camrig_view *view, int width, int height,
                                struct camrig_pass *pass);

/* ---- Lockstep ----
 *
 *     if (camrig_wait_frame(node, 0.1, NULL)) {
 *         camrig_frame_view(node, "r1c1", CAMRIG_EYE_ONLY, &view);
 *         draw(&view);
 *         camrig_ready(node);
 *         camrig_wait_swap(node, 1);
 *         swap_buffers();
 *     }
 *
 * One thread at a time uses a lockstep. A timeout of 0 only looks. */

/* Joins a rig for the comma-separated `displays` (NULL is all), and keeps trying while that is
 * refused. `query` holds options of `views`, such as "clip=vulkan&stereo=both", or is NULL. Returns
 * NULL if this client has joined the rig already. */
CAMRIG_API struct camrig_lockstep *camrig_join(struct camrig *client, const char *rig,
                                               const char *displays, const char *query);

/* Takes NULL. */
CAMRIG_API void camrig_leave(struct camrig_lockstep *lockstep);

struct camrig_frame {
    uint64_t number;
    double moment; /* its time on the daemon's clock, the same on every node */
};

/* Waits for a frame that has not been taken yet, and takes the newest. `frame` may be NULL. */
CAMRIG_API bool camrig_wait_frame(struct camrig_lockstep *lockstep, double timeout,
                                  struct camrig_frame *frame);

enum camrig_eye {
    CAMRIG_EYE_ONLY, /* unless the query said stereo=both */
    CAMRIG_EYE_LEFT,
    CAMRIG_EYE_RIGHT
};

/* A view of the frame last taken. Returns false if that has no such display or eye. */
CAMRIG_API bool camrig_frame_view(const struct camrig_lockstep *lockstep, const char *display,
                                  enum camrig_eye eye, struct camrig_view *view);

/* A tracked thing in the frame last taken. Returns false if that has none of this name. */
CAMRIG_API bool camrig_frame_tracked(const struct camrig_lockstep *lockstep, const char *name,
                                     struct camrig_tracked *thing);

/* What the scene clock shows in the frame last taken. */
CAMRIG_API double camrig_frame_scene_time(const struct camrig_lockstep *lockstep);

/* Says that the frame last taken is drawn. */
CAMRIG_API void camrig_ready(struct camrig_lockstep *lockstep);

/* Waits until that frame is to be shown: all nodes are ready, the others have gone on without this
 * one, or the link is lost. Returns false at the timeout. */
CAMRIG_API bool camrig_wait_swap(struct camrig_lockstep *lockstep, double timeout);

#ifdef __cplusplus
}
#endif

#endif
