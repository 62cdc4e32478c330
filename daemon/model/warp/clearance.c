/* A distance transform that passes the nearest point of the outline from node to node. The outline
 * is found between the nodes, since a staircase would show in the blend. */
#include "daemon/model/warp/clearance.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    BISECTIONS = 7
};

static const double farthest = 2;

/* Places are in cells of the lattice. */
struct node {
    bool is_blocked;
    double squared_distance;
    struct vec2 nearest;
};

struct lattice {
    int columns, rows;
    struct node *nodes;
    blocked_test *is_blocked;
    const void *context;
};

/* The outer nodes are moved in a little: a mesh that ends with the output blocks nothing. */
static bool blocks(const struct lattice *lattice, struct vec2 place) {
    struct vec2 point = {clamp(place.x / (lattice->columns - 1), 1e-5, 1 - 1e-5),
                         clamp(place.y / (lattice->rows - 1), 1e-5, 1 - 1e-5)};
    return lattice->is_blocked(lattice->context, point);
}

static struct node *node_at(const struct lattice *lattice, int x, int y) {
    return &lattice->nodes[y * lattice->columns + x];
}

static void offer(struct lattice *lattice, int x, int y, struct vec2 place) {
    struct node *node = node_at(lattice, x, y);
    double squared = (place.x - x) * (place.x - x) + (place.y - y) * (place.y - y);
    if (squared < node->squared_distance) {
        node->squared_distance = squared;
        node->nearest = place;
    }
}

/* Looks for the outline between a node and the one that lies `dx` and `dy` before it. */
static bool find_outline(struct lattice *lattice, int x, int y, int dx, int dy) {
    bool is_blocked = node_at(lattice, x, y)->is_blocked;
    if (x < dx || y < dy || node_at(lattice, x - dx, y - dy)->is_blocked == is_blocked) {
        return false;
    }
    double share = 0.5;
    for (int i = 0; i < BISECTIONS; i++) {
        bool is_alike =
            blocks(lattice, (struct vec2){x - share * dx, y - share * dy}) == is_blocked;
        share += ldexp(is_alike ? 1 : -1, -2 - i);
    }
    struct vec2 place = {x - share * dx, y - share * dy};
    offer(lattice, x, y, place);
    offer(lattice, x - dx, y - dy, place);
    return true;
}

/* With a `step` of 1 from the top left, and with -1 back. */
static void sweep(struct lattice *lattice, int step) {
    static const int earlier[4][2] = {{-1, 0}, {-1, -1}, {0, -1}, {1, -1}};
    int count = lattice->columns * lattice->rows;
    for (int i = step > 0 ? 0 : count - 1; i >= 0 && i < count; i += step) {
        int x = i % lattice->columns;
        int y = i / lattice->columns;
        for (int k = 0; k < 4; k++) {
            int from_x = x + step * earlier[k][0];
            int from_y = y + step * earlier[k][1];
            if (from_x >= 0 && from_x < lattice->columns && from_y >= 0 && from_y < lattice->rows) {
                offer(lattice, x, y, node_at(lattice, from_x, from_y)->nearest);
            }
        }
    }
}

void clearance_init(struct clearance *clearance, const size_t size[2], blocked_test *is_blocked,
                    const void *context) {
    struct lattice lattice = {(int)size[0], (int)size[1],
                              must_alloc(size[0] * size[1] * sizeof *lattice.nodes), is_blocked,
                              context};
    bool has_outline = false;
    for (int y = 0; y < lattice.rows; y++) {
        for (int x = 0; x < lattice.columns; x++) {
            *node_at(&lattice, x, y) = (struct node){
                blocks(&lattice, (struct vec2){x, y}), INFINITY, {INFINITY, INFINITY}};
            has_outline |= find_outline(&lattice, x, y, 1, 0);
            has_outline |= find_outline(&lattice, x, y, 0, 1);
        }
    }
    *clearance = (struct clearance){lattice.columns, lattice.rows, NULL};
    if (has_outline) {
        for (int i = 0; i < 4; i++) {
            sweep(&lattice, i % 2 ? -1 : 1);
        }
        clearance->distances = must_alloc(size[0] * size[1] * sizeof *clearance->distances);
        double cells = fmax(lattice.columns, lattice.rows) - 1;
        for (size_t i = 0; i < size[0] * size[1]; i++) {
            double distance = sqrt(lattice.nodes[i].squared_distance) / cells;
            clearance->distances[i] = (float)(lattice.nodes[i].is_blocked ? -distance : distance);
        }
    }
    free(lattice.nodes);
}

void clearance_finish(struct clearance *clearance) {
    free(clearance->distances);
    *clearance = (struct clearance){0};
}

double clearance_at(const struct clearance *clearance, struct vec2 point) {
    if (!clearance->distances) {
        return farthest;
    }
    int columns = clearance->columns;
    double x = clamp(point.x, 0, 1 - 1e-9) * (columns - 1);
    double y = clamp(point.y, 0, 1 - 1e-9) * (clearance->rows - 1);
    const float *at = &clearance->distances[(int)y * columns + (int)x];
    double upper = at[0] + (x - (int)x) * (at[1] - at[0]);
    double lower = at[columns] + (x - (int)x) * (at[columns + 1] - at[columns]);
    return upper + (y - (int)y) * (lower - upper);
}
