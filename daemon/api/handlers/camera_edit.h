/* The frame that every write to a camera shares: the lock, the step to the call's time, the test
 * for a change, and the reply. */
#pragma once

#include "daemon/api/call.h"
#include "daemon/model/camera.h"

/* Edits `camera`, a copy of `current` as it is at the call's time, or fills in the problem. */
typedef bool camera_editor(struct call *call, const struct camera *current, struct camera *camera);

/* Applies the editor to `current`, or to a new camera if that is NULL, and replies with the result.
 * With `wait` the reply is put off until a motion that this started is over. */
bool camera_edit(struct call *call, const struct camera *current, camera_editor *editor);

/* Whether the caller may change or remove this camera: it may be locked. */
bool cameras_admit(struct call *call, const struct document *camera);

/* Whether the lock is held, and the call has its key. */
bool call_holds_lock(const struct call *call, const struct lock *lock);

/* A copy as it is at the call's time. */
struct camera *camera_at_call(const struct call *call, const struct camera *current);

/* Replies with the document. */
bool camera_answer(struct call *call, const struct camera *camera);
