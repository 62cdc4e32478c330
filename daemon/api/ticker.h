/* Runs the world's motion, at the API's rate, for as long as something moves. It exists only while
 * this daemon runs the model, so it picks up whatever is under way when it is created. */
#pragma once

struct api;
struct ticker;

struct ticker *ticker_create(struct api *api);
void ticker_destroy(struct ticker *ticker);
