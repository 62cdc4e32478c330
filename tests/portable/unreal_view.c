/* Prints what the Unreal recipe makes of a view: unreal-view URL PATH */
#include <stdio.h>

#include "clients/examples/unreal/camrig_unreal.h"

int main(int argc, char **argv) {
    struct camrig *client = argc == 3 ? camrig_connect(argv[1], NULL, NULL) : NULL;
    if (!client) {
        return 2;
    }
    struct camrig_subscription *subscription = camrig_subscribe(client, argv[2], NULL);
    struct camrig_view view;
    bool is_up = true;
    while (is_up && !camrig_sample(subscription, camrig_now(client), &view)) {
        is_up = camrig_call(client, "GET", "time", NULL, NULL, NULL);
    }
    camrig_close(client);
    struct camrig_unreal_view unreal;
    if (!is_up || !camrig_to_unreal(&view, 100, &unreal)) {
        return 1;
    }
    const double *at = unreal.location, *q = unreal.rotation, *offset = unreal.off_center_offset;
    printf("[[%.17g,%.17g,%.17g],[%.17g,%.17g,%.17g,%.17g],[%.17g,%.17g],%.9g,%.9g,%.9g]\n", at[0],
           at[1], at[2], q[0], q[1], q[2], q[3], offset[0], offset[1], unreal.fov,
           unreal.aspect_ratio, unreal.near_clip_plane);
    return 0;
}
