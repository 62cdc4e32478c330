#include "daemon/codec/codec.h"

const struct codec rig_codec = {0};
