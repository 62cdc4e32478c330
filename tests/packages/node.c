/* A user's program: moves the camera, and prints a display's view once that has followed. */
#include <camrig.h>
#include <stdio.h>
#include <time.h>

int main(int argc, char **argv) {
    struct camrig *client = argc == 2 ? camrig_connect(argv[1], NULL, NULL) : NULL;
    if (!client) {
        return 2;
    }
    struct camrig_subscription *tile = camrig_subscribe(client, "rigs/lobby/views/r1c2", NULL);
    struct camrig_error error;
    if (!camrig_call(client, "PATCH", "cameras/main", "{\"position\":[1,2,3]}", NULL, &error)) {
        fprintf(stderr, "%s\n", error.detail);
        return 1;
    }
    struct camrig_view view;
    while (!camrig_sample(tile, camrig_now(client), &view) || view.eye[2] != 3) {
        nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
    }
    printf("%g %g %g\n", view.eye[0], view.eye[1], view.eye[2]);
    camrig_close(client);
    return 0;
}
