#include "protocol/geometry/scalar.h"

#include <math.h>

double to_radians(double degrees) {
    return degrees * (M_PI / 180);
}

double to_degrees(double radians) {
    return radians * (180 / M_PI);
}

double wrap_degrees(double degrees) {
    if (degrees > -180 && degrees <= 180) {
        return degrees + 0.0;
    }
    double wrapped = remainder(degrees, 360);
    return wrapped == -180 ? 180 : wrapped + 0.0;
}

void sincos_degrees(double degrees, double *sine, double *cosine) {
    double wrapped = wrap_degrees(degrees);
    double quarters = rint(wrapped / 90);
    double rest = wrapped - 90 * quarters;
    double s = sin(to_radians(rest));
    double c = cos(to_radians(rest));
    if (fabs(rest) == 45) {
        s = copysign(M_SQRT1_2, rest);
        c = M_SQRT1_2;
    } else if (fabs(rest) == 30) {
        s = copysign(0.5, rest);
    }

    if (quarters == 0) {
        *sine = s;
        *cosine = c;
    } else if (fabs(quarters) == 1) {
        *sine = quarters * c;
        *cosine = -quarters * s;
    } else {
        *sine = -s;
        *cosine = -c;
    }
}

double tan_degrees(double degrees) {
    double sine;
    double cosine;
    sincos_degrees(degrees, &sine, &cosine);
    return sine / cosine;
}

double atan2_degrees(double y, double x) {
    return to_degrees(atan2(y + 0.0, x + 0.0));
}

double tidy(double value) {
    double rounded = rint(value * 1e6) / 1e6;
    return fabs(value - rounded) <= 4e-15 * fabs(value) ? rounded + 0.0 : value;
}

bool is_usable_size(double value) {
    return value >= GEOMETRY_SMALLEST && value <= GEOMETRY_LARGEST;
}
