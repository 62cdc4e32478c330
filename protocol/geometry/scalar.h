/* Degrees and bounds. The trigonometry is exact at right angles, so that a camera that looks along
 * an axis has a matrix of plain zeros and ones. */
#pragma once

#include <stdbool.h>

/* Lengths and scale factors stay within these, so that no product of matrices can overflow. */
#define GEOMETRY_LARGEST 1e50
#define GEOMETRY_SMALLEST 1e-50

/* How far two descriptions of one thing may differ: in radians, or as a fraction of its size. */
#define GEOMETRY_TOLERANCE 1e-6

double to_radians(double degrees);
double to_degrees(double radians);

void sincos_degrees(double degrees, double *sine, double *cosine);
double tan_degrees(double degrees);
double atan2_degrees(double y, double x);

/* The same angle in (-180, 180]. One that lies there already keeps its bits. */
double wrap_degrees(double degrees);

/* Takes the rounding noise off a computed number: 29.999999999999996 becomes 30. */
double tidy(double value);

/* Whether it lies from GEOMETRY_SMALLEST to GEOMETRY_LARGEST. NaN does not. */
bool is_usable_size(double value);
