/* Subscriptions, which last through a lost link. All of these belong to the client's thread. */
#pragma once

#include "clients/c/client.h"

void subscriptions_connected(struct camrig *client);
/* An `update`, a `gone` or a `tick`. */
void subscriptions_receive(struct camrig *client, const char *path, struct value *message,
                           bool is_tick);
void subscriptions_report(struct camrig *client, const char *path,
                          const struct camrig_error *error);
/* Does what is due, and returns the local time at which more will be. */
double subscriptions_tick(struct camrig *client, double now);
void subscriptions_finish(struct camrig *client);
