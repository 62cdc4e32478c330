#pragma once

#include <jansson.h>

#include "clients/cli/import/xml.h"

/* SGCT's older XML as the JSON that replaced it, for the caller to release. Whatever is wrong or
 * unknown is passed on, for the reader of that to report. */
json_t *sgct_xml_to_json(const struct xml *cluster);
