/* The window and the scene of both OpenGL examples. Your own renderer takes their place. */
#pragma once

#include <GLFW/glfw3.h>
#include <camrig.h>

/* `geometry` is WIDTHxHEIGHT or WIDTHxHEIGHT+X+Y, or NULL. Exits if there can be no window. */
GLFWwindow *open_window(const char *title, const char *geometry);

/* With no view it draws only the background. */
void draw_scene(GLFWwindow *window, const struct camrig_view *view);
