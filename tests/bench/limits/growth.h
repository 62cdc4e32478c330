/* What a large store costs. Each prints its figures. */
#pragma once

/* Time and memory for 1,000 cameras and for 10,000. */
void measure_growth(const char *program);

/* Backup and restore with as many documents, keys and displays as a store can hold. */
void measure_full_store(const char *program);
