/* The console, the display page and the other built-in pages. */
#pragma once

struct pages;

struct pages *pages_create(void);
void pages_destroy(struct pages *pages);

/* Lets the pages open WebSockets to other addresses, so that they can move to another member of a
 * cluster. Call it before serving. */
void pages_allow_failover(struct pages *pages);
