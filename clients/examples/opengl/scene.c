#include "scene.h"

#include <stdio.h>
#include <stdlib.h>

/* Vertices are relative to this point. For a scene far from 0, 0, 0, choose a point within it. */
static const double ORIGIN[3] = {0, 0, 0};

static void print_error(int code, const char *text) {
    fprintf(stderr, "GLFW error %#x: %s\n", code, text);
}

GLFWwindow *open_window(const char *title, const char *geometry) {
    int width = 960, height = 540, x = 0, y = 0;
    int given = geometry ? sscanf(geometry, "%dx%d+%d+%d", &width, &height, &x, &y) : 0;
    glfwSetErrorCallback(print_error);
    GLFWwindow *window = glfwInit() ? glfwCreateWindow(width, height, title, NULL, NULL) : NULL;
    if (!window) {
        exit(1);
    }
    if (given == 4) {
        glfwSetWindowAttrib(window, GLFW_DECORATED, GLFW_FALSE);
        glfwSetWindowPos(window, x, y);
    }
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);
    return window;
}

static void draw_pyramid(float x, float z) {
    static const float corners[5][2] = {{-1, 1}, {1, 1}, {1, -1}, {-1, -1}, {-1, 1}};
    for (int side = 0; side < 4; side++) {
        glColor3f(0.5f + x / 32, 0.3f + 0.2f * side, 0.5f + z / 32);
        glVertex3f(x, 1, z);
        glVertex3f(x + corners[side][0], -2, z + corners[side][1]);
        glVertex3f(x + corners[side + 1][0], -2, z + corners[side + 1][1]);
    }
}

void draw_scene(const struct camrig_view *view) {
    glEnable(GL_DEPTH_TEST);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);

    struct camrig_float_matrices matrices;
    camrig_to_floats(view, ORIGIN, &matrices);
    glMatrixMode(GL_PROJECTION);
    glLoadMatrixf(matrices.projection_matrix);
    glMatrixMode(GL_MODELVIEW);
    glLoadMatrixf(matrices.view_matrix);

    glBegin(GL_TRIANGLES);
    for (int x = -16; x <= 16; x += 4) {
        for (int z = -16; z <= 16; z += 4) {
            draw_pyramid(x, z);
        }
    }
    glEnd();
}
