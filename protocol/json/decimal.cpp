// Dragonbox has no C interface. It is all templates, so this needs no C++ runtime.
#include "protocol/json/decimal.h"

#include <dragonbox/dragonbox.h>

struct decimal decimal_shortest(double value) {
    auto shortest = jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
    return {shortest.significand, shortest.exponent};
}
