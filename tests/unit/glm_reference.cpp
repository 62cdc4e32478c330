#include "tests/unit/glm_reference.h"

#include <cstring>

#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>

static void store(const glm::dmat4 &value, double matrix[16]) {
    std::memcpy(matrix, glm::value_ptr(value), 16 * sizeof(double));
}

static void store(const glm::dquat &value, double quaternion[4]) {
    quaternion[0] = value.x;
    quaternion[1] = value.y;
    quaternion[2] = value.z;
    quaternion[3] = value.w;
}

void glm_look_at(const double eye[3], const double center[3], const double up[3], bool left_handed,
                 double matrix[16]) {
    glm::dvec3 from = glm::make_vec3(eye);
    glm::dvec3 to = glm::make_vec3(center);
    glm::dvec3 top = glm::make_vec3(up);
    store(left_handed ? glm::lookAtLH(from, to, top) : glm::lookAtRH(from, to, top), matrix);
}

void glm_view_from_angles(const double eye[3], double yaw, double pitch, double roll,
                          double matrix[16]) {
    glm::dmat4 placed = glm::translate(glm::dmat4(1), glm::make_vec3(eye));
    placed = glm::rotate(placed, glm::radians(yaw), glm::dvec3(0, 1, 0));
    placed = glm::rotate(placed, glm::radians(pitch), glm::dvec3(1, 0, 0));
    placed = glm::rotate(placed, glm::radians(roll), glm::dvec3(0, 0, 1));
    store(glm::inverse(placed), matrix);
}

void glm_view_rotation(const double view[16], double quaternion[4]) {
    store(glm::quat_cast(glm::inverse(glm::make_mat4(view))), quaternion);
}

void glm_slerp(const double a[4], const double b[4], double t, double quaternion[4]) {
    store(glm::slerp(glm::dquat(a[3], a[0], a[1], a[2]), glm::dquat(b[3], b[0], b[1], b[2]), t),
          quaternion);
}

void glm_perspective(double fovy, double aspect, double near, double far, struct glm_clip clip,
                     double matrix[16]) {
    auto left = clip.zero_to_one ? glm::perspectiveLH_ZO<double> : glm::perspectiveLH_NO<double>;
    auto right = clip.zero_to_one ? glm::perspectiveRH_ZO<double> : glm::perspectiveRH_NO<double>;
    store((clip.left_handed ? left : right)(glm::radians(fovy), aspect, near, far), matrix);
}

void glm_infinite_perspective(double fovy, double aspect, double near, double matrix[16]) {
    store(glm::infinitePerspective(glm::radians(fovy), aspect, near), matrix);
}

void glm_frustum(const double box[6], bool zero_to_one, double matrix[16]) {
    auto make = zero_to_one ? glm::frustumRH_ZO<double> : glm::frustumRH_NO<double>;
    store(make(box[0], box[1], box[2], box[3], box[4], box[5]), matrix);
}

void glm_ortho(const double box[6], struct glm_clip clip, double matrix[16]) {
    auto left = clip.zero_to_one ? glm::orthoLH_ZO<double> : glm::orthoLH_NO<double>;
    auto right = clip.zero_to_one ? glm::orthoRH_ZO<double> : glm::orthoRH_NO<double>;
    store((clip.left_handed ? left : right)(box[0], box[1], box[2], box[3], box[4], box[5]),
          matrix);
}

void glm_project(const double point[3], const double view[16], const double projection[16],
                 double window[3]) {
    glm::dvec3 place = glm::projectNO(glm::make_vec3(point), glm::make_mat4(view),
                                      glm::make_mat4(projection), glm::dvec4(0, 0, 1, 1));
    std::memcpy(window, glm::value_ptr(place), 3 * sizeof(double));
}
