/* A render node for the `lockstep` mode.
 *     cc lockstep_node.c scene.c warp.c $(pkg-config --cflags --libs camrig glfw3 gl)
 *     ./a.out http://127.0.0.1:7460 lobby r1c1 */
#include <stdio.h>
#include <stdlib.h>

#include "scene.h"
#include "warp.h"

int main(int argc, char **argv) {
    if (argc < 4) {
        fprintf(stderr, "usage: %s URL[,URL] RIG DISPLAY [WIDTHxHEIGHT[+X+Y]]\n", argv[0]);
        return 2;
    }
    const char *display = argv[3];
    struct camrig_options options = {.token = getenv("CAMRIG_TOKEN"), .name = display};
    struct camrig_error error;
    struct camrig *client = camrig_connect(argv[1], &options, &error);
    if (!client) {
        fprintf(stderr, "%s\n", error.detail);
        return 2;
    }

    char path[256];
    snprintf(path, sizeof path, "rigs/%s/views/%s", argv[2], display);
    struct camrig_warp_subscription *warp = camrig_subscribe_warp(client, path);

    GLFWwindow *window = open_window(display, argv[4]);
    struct camrig_lockstep *lockstep = camrig_join(client, argv[2], display, NULL);
    while (!glfwWindowShouldClose(window)) {
        if (camrig_wait_frame(lockstep, 0.1, NULL)) {
            struct camrig_view view;
            bool known = camrig_frame_view(lockstep, display, CAMRIG_EYE_ONLY, &view);
            int width, height;
            glfwGetFramebufferSize(window, &width, &height);
            draw_warped(camrig_get_warp(warp), known ? &view : NULL, width, height, draw_scene);
            glFinish(); /* ready means drawn, not merely queued */
            camrig_ready(lockstep);
            camrig_wait_swap(lockstep, 1);
            glfwSwapBuffers(window);
        }
        glfwPollEvents();
    }
    glfwTerminate();
    camrig_close(client);
    return 0;
}
