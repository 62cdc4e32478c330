#pragma once

/* 128 random bits in hex, for the caller to free. */
char *secret_generate(void);
