/* The replies to recent GETs of documents, so that asking again encodes nothing. Like a
 * subscription, this relies on such a reply changing only with a commit. Each commit empties it. */
#pragma once

#include "daemon/api/api.h"

struct recall *recall_create(struct world *world);
void recall_destroy(struct recall *recall);

/* Fills in the response and returns true, if it is known. */
bool recall_answer(struct recall *recall, const struct request *request, struct response *response);

/* Keeps the reply of a call that succeeded, if it is fit for that and there is room. */
void recall_keep(struct recall *recall, const struct request *request, const struct call *call);
