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

struct mat4 gltf_compose(const struct gltf_transform *transform) {
    const double *t = transform->translation;
    const double *r = transform->rotation;
    const double *s = transform->scale;
    struct mat4 local;
    struct basis basis = quat_to_basis(quat_normalize((struct quat){r[0], r[1], r[2], r[3]}));
    struct vec3 columns[] = {vec3_scale(basis.right, s[0]), vec3_scale(basis.up, s[1]),
                             vec3_scale(basis.back, s[2]), vec3(t[0], t[1], t[2])};
    for (size_t i = 0; i < ARRAY_LENGTH(columns); i++) {
        local.m[4 * i] = columns[i].x;
        local.m[4 * i + 1] = columns[i].y;
        local.m[4 * i + 2] = columns[i].z;
        local.m[4 * i + 3] = i == 3;
    }
    return local;
}

static bool read_transform(const struct reader *given, struct gltf_node *node) {
    struct gltf_transform *rest = &node->rest;
    *rest = (struct gltf_transform){.rotation = {0, 0, 0, 1}, .scale = {1, 1, 1}};
    if (!read_numbers(given, "translation", 3, rest->translation) ||
        !read_numbers(given, "rotation", 4, rest->rotation) ||
        !read_numbers(given, "scale", 3, rest->scale)) {
        return false;
    }
    node->local = gltf_compose(rest);
    bool is_valid = read_numbers(given, "matrix", 16, node->local.m);
    node->world = node->local;
    return is_valid;
}

/* Leaves the node's own transform in `world`, and tells its children their parent. */
static bool read_node(const struct reader *root, struct gltf_node *nodes, size_t count,
                      size_t index) {
    struct item node;
    const json_t *children = NULL;
    if (!read_item(root, "nodes", index, &node) || !read_transform(&node.reader, &nodes[index]) ||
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
