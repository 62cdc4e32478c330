/* The framing of Open Sound Control 1.0: a packet is a message, or a bundle of packets. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "protocol/base/problem.h"

/* `address` has only slashes and the characters of names. `arguments` is an array of finite
 * numbers, strings, booleans and nulls. Both last only for the call. */
typedef bool osc_visitor(void *context, const char *address, json_t *arguments,
                         struct problem *problem);

/* Visits each message in order, until one is malformed or refused. Time tags are ignored. */
bool osc_visit_messages(const uint8_t *bytes, size_t length, osc_visitor *visit, void *context,
                        struct problem *problem);
