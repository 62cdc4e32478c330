/* The members for an unattended exhibit: `visitors`, `turn_seconds`, `turns` and `idle`. */
#pragma once

#include "daemon/codec/camera.h"

/* `visitors`, of a camera or a preset. It is emitted only where it is false. */
bool visitors_read(const struct reader *body, bool *bars_visitors);
void visitors_emit(struct buffer *out, const struct document *document);
bool document_bars_visitors(const struct document *document);

/* The rest are of a camera. */
bool exhibit_read(const struct camera_write *write, struct camera *camera);
bool exhibit_read_record(const struct reader *record, enum record_form form,
                         const struct world *world, struct camera *camera);
void exhibit_emit(struct buffer *out, const struct camera *camera, enum record_form form);

/* Whether it has any of the settings, and whether a visitor has it. */
bool exhibit_is_used(const struct document *document);
bool exhibit_has_turns(const struct document *camera);
