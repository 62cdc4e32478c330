#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* digits * 10^exponent */
struct decimal {
    uint64_t digits;
    int exponent;
};

/* The fewest digits that read back as `value`, which must be finite and above zero. */
struct decimal decimal_shortest(double value);

#ifdef __cplusplus
}
#endif
