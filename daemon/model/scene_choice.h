/* Which of the files of --scene the pages show, and how each is to look. There is one such
 * document, named SCENE_CHOICE, once anything has been set. */
#pragma once

#include <stdbool.h>

#include "daemon/model/document.h"

#define SCENE_CHOICE "main"

enum {
    MAX_LOOKS = 1000,
    SCENE_TEXT_SIZE = 256,
    COLOUR_SIZE = sizeof "#rrggbb",
};

struct look {
    char file[SCENE_TEXT_SIZE];   /* "" for the built-in scene */
    char background[COLOUR_SIZE]; /* "" for the scene's own */
    double exposure;              /* in stops */
    bool has_clip;                /* otherwise all clips play */
    char clip[SCENE_TEXT_SIZE];   /* "" for none */
};

struct scene_choice {
    struct document document;
    char file[SCENE_TEXT_SIZE]; /* "" until one is chosen */
    size_t look_count;
    struct look looks[];
};
