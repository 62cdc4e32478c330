#include "daemon/input/write.h"

#include <stdlib.h>

void input_write_finish(struct input_write *write) {
    free(write->url);
    free(write->key);
    json_decref(write->body);
    *write = (struct input_write){0};
}
