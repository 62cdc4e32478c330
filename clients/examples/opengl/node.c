/* A render node for the `timed` and `latest` modes.
 *     cc node.c scene.c warp.c -o node $(pkg-config --cflags --libs camrig glfw3 gl)
 *     ./node http://127.0.0.1:7460 rigs/lobby/views/r1c1 */
#include <stdio.h>
#include <stdlib.h>

#include "scene.h"
#include "warp.h"

static void print_state(void *context, enum camrig_state state, const struct camrig_error *why) {
    (void)context;
    fprintf(stderr, "%s\n", state == CAMRIG_DISCONNECTED ? why->detail : "Connected");
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fprintf(stderr, "usage: %s URL[,URL] PATH [WIDTHxHEIGHT[+X+Y]]\n", argv[0]);
        return 2;
    }
    struct camrig_options options = {
        .token = getenv("CAMRIG_TOKEN"), .name = "opengl-node", .on_state = print_state};
    struct camrig_error error;
    struct camrig *client = camrig_connect(argv[1], &options, &error);
    if (!client) {
        fprintf(stderr, "%s\n", error.detail);
        return 2;
    }
    struct camrig_subscription *subscription = camrig_subscribe(client, argv[2], NULL);
    struct camrig_warp_subscription *warp = camrig_subscribe_warp(client, argv[2]);

    GLFWwindow *window = open_window(argv[2], argv[3]);
    while (!glfwWindowShouldClose(window)) {
        struct camrig_view view;
        bool known = camrig_sample(subscription, camrig_now(client), &view);
        int width, height;
        glfwGetFramebufferSize(window, &width, &height);
        draw_warped(camrig_get_warp(warp), known ? &view : NULL, width, height, draw_scene);
        glfwSwapBuffers(window);
        glfwPollEvents();
    }
    glfwTerminate();
    camrig_close(client);
    return 0;
}
