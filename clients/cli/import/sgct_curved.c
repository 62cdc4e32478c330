#include "clients/cli/import/sgct_curved.h"

#include <stdlib.h>

#include "clients/cli/import/sgct_geometry.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"

/* SGCT draws its panoramas from a cube that is turned by this much, and never turns it back. */
static const double cube_turn = 45;
/* Holds the four faces of a spherical mirror, whose far corners are 144.7 degrees from the apex. */
static const double mirror_fov = 290;

static void set_number(json_t *display, const char *key, double value) {
    json_object_set_new(display, key, number_to_json(value));
}

/* Widens the crop (left, right, top, bottom) until the circle is round in such a picture. */
static void pad_to_aspect(double crop[4], double aspect) {
    double width = 1 - crop[0] - crop[1];
    double height = 1 - crop[2] - crop[3];
    double across = fmax(0, height * aspect - width) / 2;
    double down = fmax(0, width / aspect - height) / 2;
    for (int i = 0; i < 4; i++) {
        crop[i] -= i < 2 ? across : down;
    }
}

bool sgct_read_fisheye(const struct target_display *display, const struct reader *projection,
                       double aspect) {
    static const char *const sides[] = {"left", "right", "top", "bottom", NULL};
    double fov = 180;
    double tilt = 0;
    double crop[4] = {0};
    bool keeps_shape = true;
    struct vec3 offset = {0};
    struct reader cut;
    if (!read_between(projection, "fov", 1, 360, &fov) ||
        !read_between(projection, "tilt", -360, 360, &tilt) ||
        !read_bool(projection, "keepaspectratio", &keeps_shape) ||
        !sgct_read_vector(projection, "offset", &offset) ||
        !read_object(projection, "crop", &cut) || !read_only(&cut, sides)) {
        return false;
    }
    for (int i = 0; i < 4; i++) {
        if (!read_between(&cut, sides[i], -1, 1, &crop[i])) {
            return false;
        }
    }
    if (crop[0] + crop[1] >= 1 || crop[2] + crop[3] >= 1) {
        return read_refuse(&cut, PROBLEM_INVALID_VALUE, NULL, "leaves nothing of the picture");
    }
    if (keeps_shape && aspect > 0) {
        pad_to_aspect(crop, aspect);
    }
    json_object_update_new(
        display->body, json_pack("{ss sf sf so so}", "type", "fisheye", "fov", fov, "tilt", tilt,
                                 "crop", numbers_to_json(crop, 4), "offset", vec3_to_json(offset)));
    return true;
}

bool sgct_read_equirectangular(const struct target_display *display,
                               const struct reader *projection, double aspect) {
    (void)projection, (void)aspect;
    json_object_set_new(display->body, "type", json_string("equirectangular"));
    set_number(display->body, "yaw", -cube_turn);
    return true;
}

/* It is one radius high. `rotation` is in degrees, whatever SGCT's schema says. */
bool sgct_read_cylinder(const struct target_display *display, const struct reader *projection,
                        double aspect) {
    (void)aspect;
    double rotation = 0;
    double height = 0;
    if (!read_between(projection, "rotation", -3600, 3600, &rotation) ||
        !read_between(projection, "heightoffset", -10, 10, &height)) {
        return false;
    }
    json_object_set_new(display->body, "type", json_string("cylinder"));
    set_number(display->body, "yaw", wrap_degrees(cube_turn + rotation));
    set_number(display->body, "down", atan2_degrees(height, 1));
    set_number(display->body, "up", atan2_degrees(height + 1, 1));
    return true;
}

static bool is_turned_over(const struct mesh *mesh, const uint32_t triangle[3]) {
    const struct mesh_vertex *a = &mesh->vertices[triangle[0]];
    const struct mesh_vertex *b = &mesh->vertices[triangle[1]];
    const struct mesh_vertex *c = &mesh->vertices[triangle[2]];
    double output = (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
    double source = (b->source[0] - a->source[0]) * (c->source[1] - a->source[1]) -
                    (b->source[1] - a->source[1]) * (c->source[0] - a->source[0]);
    return output * source < 0;
}

/* Appends the mesh of a cube's face, as one that reads from a dome master. */
static void add_face(struct mesh *whole, const struct mesh *face, struct quat turn, double aspect) {
    size_t first = whole->vertex_count;
    whole->vertices = must_exist(
        reallocarray(whole->vertices, first + face->vertex_count + 1, sizeof *whole->vertices));
    whole->triangles =
        must_exist(reallocarray(whole->triangles, whole->triangle_count + face->triangle_count + 1,
                                sizeof *whole->triangles));
    for (size_t i = 0; i < face->vertex_count; i++) {
        struct mesh_vertex vertex = face->vertices[i];
        struct vec3 ray = vec3(2.0 * vertex.source[0] - 1, 1 - 2.0 * vertex.source[1], -1);
        struct vec2 point =
            fisheye_point(&(struct fisheye){.fov = mirror_fov}, quat_rotate(turn, ray));
        /* Here x spans the aspect either way, not 1. */
        vertex.x = (float)(0.5 + (vertex.x - 0.5) / aspect);
        vertex.source[0] = (float)point.x;
        vertex.source[1] = (float)point.y;
        whole->vertices[whole->vertex_count++] = vertex;
    }
    /* Real ones fold a little behind the mirror and where they are pressed against the output's
     * edge. Each is within the tolerance, but their sum need not be. */
    bool is_mirrored = mesh_survey(face).is_mirrored;
    for (size_t i = 0; i < face->triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            whole->triangles[whole->triangle_count][k] = first + face->triangles[i][k];
        }
        whole->triangle_count += is_turned_over(face, face->triangles[i]) == is_mirrored;
    }
}

/* Four faces of a cube that is pitched up by 45 degrees, each drawn through a mesh of its own. */
bool sgct_read_mirror(const struct target_display *display, const struct reader *projection,
                      double aspect) {
    static const struct {
        const char *key;
        struct angles angles;
    } faces[] = {
        {"bottom", {0, 0, 0}}, {"left", {90, 0, 0}}, {"right", {-90, 0, 0}}, {"top", {0, 90, 0}}};
    double tilt = 0;
    struct reader geometry;
    struct mesh_file whole = {.format = "OBJ"};
    bool done = read_between(projection, "tilt", -360, 360, &tilt) &&
                read_require(projection, "geometry") &&
                read_object(projection, "geometry", &geometry);
    for (size_t i = 0; done && i < ARRAY_LENGTH(faces); i++) {
        const char *path = "";
        struct mesh_file face = {0};
        done = read_string(&geometry, faces[i].key, &path) &&
               warp_mesh_read(display, path, &(struct mesh_hints){0}, &face) &&
               (face.mesh.vertex_count == 0 || mesh_check(&face.mesh, display->importer->problem) ||
                warp_file_blame(display, path));
        if (done) {
            add_face(&whole.mesh, &face.mesh,
                     quat_multiply(quat_from_angles((struct angles){0, 45, 0}),
                                   quat_from_angles(faces[i].angles)),
                     aspect > 0 ? aspect : 1);
        }
        mesh_file_finish(&face);
    }
    json_object_update_new(
        display->body, json_pack("{ss sf sf}", "type", "fisheye", "fov", mirror_fov, "tilt", tilt));
    done = done && warp_mesh_attach(display, "its four meshes", &whole);
    mesh_file_finish(&whole);
    return done;
}
