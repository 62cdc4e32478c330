#pragma once

#include <check.h>

/* Each test_*.c defines this, and adds its tests to the case that it is given. */
void add_tests(TCase *tests);
