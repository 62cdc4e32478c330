#include "clients/cli/import/gltf_nodes.h"

#include <stdint.h>
#include <stdlib.h>

#include "clients/cli/import/importer.h"
#include "protocol/base/alloc.h"

bool gltf_index(const json_t *value, size_t count, size_t *index) {
    double number = json_is_number(value) ? json_number_value(value) : -1;
    bool is_index = number >= 0 && number < (double)count && number == floor(number);
    *index = is_index ? (size_t)number : 0;
    return is_index;
}

static bool read_transform(const struct reader *node, struct mat4 *local) {
    double t[] = {0, 0, 0};
    double r[] = {0, 0, 0, 1};
    double s[] = {1, 1, 1};
    if (!read_numbers(node, "translation", 3, t) || !read_numbers(node, "rotation", 4, r) ||
        !read_numbers(node, "scale", 3, s)) {
        return false;
    }
    struct basis basis = quat_to_basis(quat_normalize((struct quat){r[0], r[1], r[2], r[3]}));
    struct vec3 columns[] = {vec3_scale(basis.right, s[0]), vec3_scale(basis.up, s[1]),
                             vec3_scale(basis.back, s[2]), vec3(t[0], t[1], t[2])};
    for (size_t i = 0; i < ARRAY_LENGTH(columns); i++) {
        local->m[4 * i] = columns[i].x;
        local->m[4 * i + 1] = columns[i].y;
        local->m[4 * i + 2] = columns[i].z;
        local->m[4 * i + 3] = i == 3;
    }
    return read_numbers(node, "matrix", 16, local->m);
}

/* Leaves the node's own transform in `world`, and tells its children their parent. */
static bool read_node(const struct reader *root, struct gltf_node *nodes, size_t count,
                      size_t index) {
    struct item node;
    const json_t *children = NULL;
    if (!read_item(root, "nodes", index, &node) ||
        !read_transform(&node.reader, &nodes[index].world) ||
        !read_array(&node.reader, "children", SIZE_MAX, &children)) {
        return false;
    }
    for (size_t i = 0; i < json_array_size(children); i++) {
        size_t child;
        if (!gltf_index(json_array_get(children, i), count, &child)) {
            return read_refuse(&node.reader, PROBLEM_INVALID_VALUE, "children",
                               "names a node that does not exist");
        }
        if (nodes[child].parent) {
            return read_refuse(&node.reader, PROBLEM_INVALID_VALUE, "children",
                               "gives node %zu a second parent: the nodes form a cycle, or share a "
                               "child",
                               child);
        }
        nodes[child].parent = &nodes[index];
    }
    return true;
}

static void mark_animated(const json_t *animations, struct gltf_node *nodes, size_t count) {
    for (size_t i = 0; i < json_array_size(animations); i++) {
        const json_t *channels = json_object_get(json_array_get(animations, i), "channels");
        for (size_t j = 0; j < json_array_size(channels); j++) {
            const json_t *target = json_object_get(json_array_get(channels, j), "target");
            size_t index;
            if (gltf_index(json_object_get(target, "node"), count, &index)) {
                nodes[index].is_animated = true;
            }
        }
    }
}

/* Climbs to an ancestor that is placed, then places the way back down: with no recursion, since a
 * chain may be as long as the file. `chain` has room for `count`, which only a cycle exceeds. */
static bool place(struct gltf_node *node, struct gltf_node **chain, size_t count) {
    size_t length = 0;
    for (; node && !node->is_placed; node = node->parent) {
        if (length == count) {
            return false;
        }
        chain[length++] = node;
    }
    while (length > 0) {
        node = chain[--length];
        if (node->parent) {
            node->world = mat4_multiply(&node->parent->world, &node->world);
            node->is_animated |= node->parent->is_animated;
        }
        node->is_placed = true;
    }
    return true;
}

struct gltf_node *gltf_place_nodes(const struct reader *root, size_t count) {
    struct gltf_node *nodes = must_alloc((count + 1) * sizeof *nodes);
    struct gltf_node **chain = must_alloc((count + 1) * sizeof(void *));
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = read_node(root, nodes, count, i);
    }
    mark_animated(read_member(root, "animations"), nodes, count);
    for (size_t i = 0; done && i < count; i++) {
        done = place(&nodes[i], chain, count) ||
               read_refuse(root, PROBLEM_INVALID_VALUE, "nodes",
                           "form a cycle: the parents of node %zu never end", i);
    }
    free(chain);
    if (!done) {
        free(nodes);
        return NULL;
    }
    return nodes;
}
