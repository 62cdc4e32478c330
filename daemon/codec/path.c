#include "daemon/codec/codec.h"

const struct codec path_codec = {0};
