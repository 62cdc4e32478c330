/* Other systems' warp meshes to camrig's own. Bytes in, a mesh out. */
#pragma once

#include <jansson.h>

#include "protocol/blob/mesh.h"
#include "protocol/geometry/display.h"

/* What other programs assume of a projector, where they scale its signal and not its light. */
#define SIGNAL_GAMMA 2.2

/* How a PFM differs from one whose nodes lie over the output, top row first, and hold the point of
 * the picture to show there, with y down. Nothing in the file says. */
enum pfm_switch {
    PFM_PLAIN = 1 << 0, /* it does not differ, so make no guess */
    PFM_ROWS_UP = 1 << 1,
    PFM_Y_UP = 1 << 2,
    PFM_FORWARD = 1 << 3, /* the nodes lie over the picture, and hold points of the output */
    PFM_OFFSETS = 1 << 4, /* from the node's own place */
    PFM_CENTRES = 1 << 5, /* the nodes are the middles of cells, so none is on the edge */
    PFM_LEFT_HALF = 1 << 6,
    PFM_RIGHT_HALF = 1 << 7,

    PFM_SGCT_OFFSETS = PFM_FORWARD | PFM_OFFSETS | PFM_Y_UP
};

/* In the order of their bits, and ended by NULL. */
extern const char *const pfm_switch_names[];

enum interpolation {
    INTERPOLATE_LINEAR,
    INTERPOLATE_KEYSTONE,
    INTERPOLATE_SMOOTH
};

/* What the file does not say of itself. All zero will do. */
struct mesh_hints {
    double aspect; /* of the output, or 0 */
    unsigned pfm;
    enum interpolation interpolation;
    double metres_per_unit; /* above 0 if a PFM holds MPCDI's 3D points */
};

struct mesh_file {
    const char *format; /* NULL if the bytes are no mesh of a known kind */
    struct mesh mesh;   /* empty in a file that holds only a view */
    bool has_view;
    struct channel view;
    double aspect;   /* of the output that a Bourke mesh was read for, else 0 */
    json_t *remarks; /* strings, for warnings */

    struct mesh_hints hints;
    struct problem *problem;
};

/* The name of the file's format, or NULL if it is no mesh. The text is UTF-8. */
const char *mesh_binary_format(const char *bytes, size_t length);
const char *mesh_text_format(const char *text, size_t length);

/* Finds the format from the content. The mesh has not been through mesh_check(). Finish the file
 * whether or not this succeeds. */
bool mesh_file_read(struct mesh_file *file, const char *bytes, size_t length,
                    const struct mesh_hints *hints, struct problem *problem);
void mesh_file_finish(struct mesh_file *file);
