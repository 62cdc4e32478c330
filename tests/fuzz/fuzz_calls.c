/* Documents, through the real dispatch. Each line is a WebSocket message, or a number of seconds
 * that pass. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stage.h"

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
    return mutate_numbers(bytes, length, room, seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    struct stage stage;
    stage_init(&stage);
    char *text = text_of(bytes, length);
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
        double seconds = strtod(line, NULL);
        if (seconds > 0 && seconds < 1e6) {
            stage_pass_time(&stage, seconds);
        } else {
            session_receive(&stage.session, line, strlen(line));
        }
    }
    stage_read_all(&stage);
    stage_finish(&stage);
    free(text);
    return 0;
}
