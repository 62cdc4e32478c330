/* What a visitor may do to a camera, and when. Callers with another role pass both checks. */
#pragma once

#include "daemon/api/call.h"
#include "daemon/model/camera.h"

/* Whether the write only moves the camera, and uses nothing that is kept from visitors. */
bool visitors_admit(struct call *call, const struct camera *camera);

/* Whether the camera is free or the caller's. If not, the caller joins the queue. */
bool visitors_take_turns(struct call *call, const struct camera *camera);

const char *visitor_name(const struct call *call);
