#pragma once

#include "daemon/model/rig/display_set.h"
#include "protocol/json/read.h"

/* What a layout makes of the rig's members of these names. */
struct layout_settings {
    double aspect; /* 0 unless it has tiles or is a wall */
    bool blend;
};

/* The displays that a `layout` stands for, as a new set; or NULL on a problem. */
struct display_set *layout_read(const struct reader *layout, struct layout_settings *settings);
