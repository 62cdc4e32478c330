/* The window and the scene of both OpenGL examples. Your own renderer takes their place. */
#pragma once

#include <GLFW/glfw3.h>
#include <camrig.h>

/* `geometry` is WIDTHxHEIGHT or WIDTHxHEIGHT+X+Y, or NULL. Exits if there can be no window. */
GLFWwindow *open_window(const char *title, const char *geometry);

/* Draws into the viewport that is set. */
void draw_scene(const struct camrig_view *view);
