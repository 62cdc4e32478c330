#include "daemon/codec/codec.h"

const struct codec preset_codec = {0};
