/* A warp as a Portable Float Map: "PF", the width, the height and a scale whose sign gives the byte
 * order; one byte of white space; then three floats for each node. */
#include <ctype.h>

#include "clients/cli/import/meshes/formats.h"
#include "clients/cli/import/meshes/lattice.h"
#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"

enum {
    NODE_BYTES = 12,
    MAX_NODES = 4096 * 4096,
    /* Triangles show kinks in a grid that has fewer cells a side, so it is divided. */
    FINE_CELLS = 64,
    /* What is kept of a warp that has a node for every pixel. */
    THINNED_CELLS = 256
};

const char *const pfm_switch_names[] = {"plain",   "rows-up",   "y-up",       "forward", "offsets",
                                        "centres", "left-half", "right-half", NULL};

struct pfm {
    struct lattice lattice; /* of the half that is used, if only one is */
    const char *nodes;
    size_t stride; /* in nodes */
    bool is_big_endian;
    unsigned switches;
    double metres_per_unit;
};

bool pfm_detect(const char *bytes, size_t length) {
    return length > 2 && bytes[0] == 'P' && toupper((unsigned char)bytes[1]) == 'F' &&
           isspace((unsigned char)bytes[2]);
}

static struct vec3 stored_at(const struct pfm *pfm, size_t column, size_t row) {
    const char *at = pfm->nodes + (row * pfm->stride + column) * NODE_BYTES;
    double n[3];
    for (size_t i = 0; i < 3; i++, at += 4) {
        n[i] = bytes_float(pfm->is_big_endian ? (const char[]){at[3], at[2], at[1], at[0]} : at);
        n[i] = isfinite(n[i]) ? n[i] : NAN;
    }
    return vec3(n[0], n[1], n[2]);
}

/* Where a node lies, in fractions from the top left. */
static struct vec3 place_of(const struct pfm *pfm, double column, double row) {
    double inset = pfm->switches & PFM_CENTRES ? 0.5 : 0;
    double x = (column + inset) / ((double)pfm->lattice.columns - 1 + 2 * inset);
    double y = (row + inset) / ((double)pfm->lattice.rows - 1 + 2 * inset);
    return vec3(x, pfm->switches & PFM_ROWS_UP ? 1 - y : y, 0);
}

static struct vec3 value_at(const struct lattice *lattice, size_t column, size_t row) {
    const struct pfm *pfm = CONTAINER_OF(lattice, const struct pfm, lattice);
    struct vec3 stored = stored_at(pfm, column, row);
    if (pfm->metres_per_unit > 0) {
        /* MPCDI's x points left, and its z ahead. */
        return vec3_scale(vec3(-stored.x, stored.y, -stored.z), pfm->metres_per_unit);
    }
    bool is_up = pfm->switches & PFM_Y_UP;
    struct vec3 origin = vec3(0, is_up, 0);
    if (pfm->switches & PFM_OFFSETS) {
        origin = place_of(pfm, (double)column, (double)row);
    }
    return vec3_add(origin, vec3(stored.x, is_up ? -stored.y : stored.y, 0));
}

static bool read_header(struct mesh_file *file, const char *bytes, size_t length, struct pfm *pfm) {
    if (bytes[1] == 'f') {
        return mesh_refuse(file, "this PFM is grey (\"Pf\"), and a warp needs three channels");
    }
    struct span rest = {bytes + 2, bytes + length};
    double n[3];
    for (size_t i = 0; i < 3; i++) {
        if (!span_number(span_next_word(&rest), &n[i]) || span_is_empty(rest)) {
            return mesh_refuse(file, "the PFM is cut off, or lacks its width, height and scale");
        }
    }
    double halves = pfm->switches & (PFM_LEFT_HALF | PFM_RIGHT_HALF) ? 2 : 1;
    if (!(n[0] >= 2 * halves && n[1] >= 2) || n[0] != floor(n[0]) || n[1] != floor(n[1])) {
        return mesh_refuse(file, "the PFM has %g by %g nodes, too few for a warp", n[0], n[1]);
    }
    if (n[0] * n[1] > MAX_NODES) {
        return mesh_refuse(file, "the PFM is too large: it has %g by %g nodes, and the limit is %d",
                           n[0], n[1], MAX_NODES);
    }
    size_t needed = (size_t)(n[0] * n[1]) * NODE_BYTES;
    size_t held = rest.end - rest.at - 1;
    /* Windows programs may end the header with two bytes. */
    bool has_crlf = held > needed && memcmp(rest.at, "\r\n", 2) == 0;
    if (held - has_crlf != needed) {
        return mesh_refuse(file, "the PFM is %s: its %g by %g nodes need %zu bytes, and it has %zu",
                           held < needed ? "cut off" : "too long", n[0], n[1], needed, held);
    }
    pfm->lattice = (struct lattice){(size_t)(n[0] / halves), (size_t)n[1], value_at};
    pfm->stride = (size_t)n[0];
    pfm->is_big_endian = n[2] > 0;
    pfm->nodes = rest.at + 1 + has_crlf;
    if (pfm->switches & PFM_RIGHT_HALF) {
        pfm->nodes += pfm->lattice.columns * NODE_BYTES;
    }
    return true;
}

/* Points of a picture lie round its middle. */
static bool clusters_round_zero(const struct pfm *pfm) {
    struct vec3 sum = {0};
    double count = 0;
    bool is_inside = true;
    for (size_t row = 0; row < pfm->lattice.rows; row++) {
        for (size_t column = 0; column < pfm->lattice.columns; column++) {
            struct vec3 value = stored_at(pfm, column, row);
            value.z = 0;
            if (vec3_is_finite(value)) {
                sum = vec3_add(sum, value);
                count++;
                is_inside = is_inside && value.x >= 0 && value.y >= 0;
            }
        }
    }
    double mean = vec3_extent(sum) / count;
    return mean == 0 || (mean < 0.15 && !is_inside);
}

static size_t cells_for(size_t nodes, bool is_thinned) {
    size_t cells = nodes - 1;
    if (is_thinned) {
        return cells < THINNED_CELLS ? cells : THINNED_CELLS;
    }
    return cells < FINE_CELLS / 2 ? FINE_CELLS / cells * cells : cells;
}

static struct mesh_vertex vertex_at(const struct pfm *pfm, enum interpolation interpolation,
                                    double column, double row) {
    struct vec3 place = place_of(pfm, column, row);
    struct vec3 value = lattice_sample(&pfm->lattice, interpolation, column, row);
    if (pfm->switches & PFM_FORWARD && pfm->metres_per_unit == 0) {
        return mesh_vertex_at(value.x, value.y, place.x, place.y);
    }
    struct mesh_vertex vertex = mesh_vertex_at(place.x, place.y, value.x, value.y);
    vertex.source[2] = (float)value.z;
    return vertex;
}

static bool make_grid(struct mesh_file *file, const struct pfm *pfm) {
    const struct lattice *lattice = &pfm->lattice;
    bool is_thinned =
        (cells_for(lattice->columns, false) + 1) * (cells_for(lattice->rows, false) + 1) >
        MESH_MAX_VERTICES;
    size_t across = cells_for(lattice->columns, is_thinned);
    size_t down = cells_for(lattice->rows, is_thinned);
    if (is_thinned) {
        mesh_remark(file,
                    "its %zu by %zu nodes are more than a mesh can hold, so %zu by %zu stand "
                    "for them",
                    lattice->columns, lattice->rows, across + 1, down + 1);
    }
    if (!mesh_grid_begin(file, (double)across + 1, (double)down + 1)) {
        return false;
    }
    struct mesh_vertex *vertex = file->mesh.vertices;
    for (size_t j = 0; j <= down; j++) {
        for (size_t i = 0; i <= across; i++) {
            *vertex++ = vertex_at(pfm, file->hints.interpolation,
                                  (double)(i * (lattice->columns - 1)) / (double)across,
                                  (double)(j * (lattice->rows - 1)) / (double)down);
        }
    }
    return mesh_grid_end(file, across + 1, false);
}

bool pfm_read(struct mesh_file *file, const char *bytes, size_t length) {
    struct pfm pfm = {.switches = file->hints.pfm, .metres_per_unit = file->hints.metres_per_unit};
    if (!read_header(file, bytes, length, &pfm)) {
        return false;
    }
    if (pfm.metres_per_unit > 0) {
        file->mesh.space = MESH_SCREEN;
        if (file->hints.interpolation == INTERPOLATE_KEYSTONE) {
            file->hints.interpolation = INTERPOLATE_LINEAR;
        }
    } else if (pfm.switches == 0 && clusters_round_zero(&pfm)) {
        pfm.switches = PFM_SGCT_OFFSETS;
        mesh_remark(file, "its values cluster round zero, so they are taken as SGCT's offsets "
                          "(--pfm forward,offsets,y-up)");
    }
    return make_grid(file, &pfm);
}
