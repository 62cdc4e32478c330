/* The replies to recent GETs of documents, so that asking again encodes nothing. Like a
 * subscription, this relies on such a reply changing only with a commit. Each commit empties it. */
#pragma once

#include "daemon/api/api.h"

struct reply_cache *reply_cache_create(struct world *world);
void reply_cache_destroy(struct reply_cache *cache);

/* Fills in the response and returns true, if it is known. */
bool reply_cache_answer(struct reply_cache *cache, const struct request *request,
                        struct response *response);

/* Keeps the reply of a call that succeeded, if it is fit for that and there is room. */
void reply_cache_keep(struct reply_cache *cache, const struct request *request,
                      const struct call *call);
