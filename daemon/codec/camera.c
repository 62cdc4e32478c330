#include "daemon/codec/codec.h"

const struct codec camera_codec = {0};
