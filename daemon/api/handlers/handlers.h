/* What the route table points to. Each `*_fields` lists, up to a NULL, every member that the reply
 * can have at its top, for checking `?fields=`. */
#pragma once

#include "daemon/api/call.h"

/* documents.c */
call_handler documents_list, documents_delete;

/* blobs.c */
call_handler blobs_list, blobs_get, blobs_post, blobs_delete;

/* cameras.c */
call_handler cameras_get, cameras_put, cameras_patch, cameras_delete;
extern const char *const camera_fields[];
/* Fills a new store. Call it in a transaction. */
void cameras_add_first(struct world *world);

/* geometry.c */
call_handler geometry_get, geometry_project, geometry_unproject;
extern const char *const geometry_fields[];

/* motion.c */
call_handler motion_move, motion_drive, motion_play, motion_stop;

/* locks.c */
call_handler locks_take, locks_release;

/* scene_state.c */
call_handler data_get, data_patch, scene_clock_get, scene_clock_patch;

/* events/handlers.c */
call_handler events_get, events_post, events_cancel;

/* pairing/handlers.c */
call_handler pairing_announce, pairing_list, pairing_flash;
call_handler screens_list, screens_get, screens_put, screens_reload;

/* presets.c */
call_handler presets_get, presets_matrices, presets_put, presets_patch, presets_delete;
extern const char *const preset_fields[];

/* paths.c */
call_handler paths_get, paths_put, paths_patch, paths_delete;
extern const char *const path_fields[];

/* rigs.c */
call_handler rigs_get, rigs_put, rigs_patch, rigs_report, rigs_align, rigs_undo_alignment;
extern const char *const rig_fields[], *const report_fields[];

/* views.c. For views_get_all() and lockstep_join(), `fields` applies to each view, and is left to
 * them. */
call_handler views_get_all, views_get_one;
extern const char *const view_fields[];

/* calibrations.c */
call_handler calibrations_get, calibrations_put;

/* align/handlers.c */
call_handler markers_get, markers_find, alignment_post;

/* warp/output.c and warp/rays.c */
call_handler warps_get, rays_project, rays_unproject;

/* lockstep.c */
call_handler lockstep_join, lockstep_ready, lockstep_leave;

/* batch.c */
call_handler batch_post;

/* backup.c */
call_handler backup_get, backup_put;

/* status.c */
call_handler status_time, status_role, status_health, status_nodes, status_stream;

/* metrics.c */
call_handler metrics_get;

/* openapi.c */
call_handler openapi_get;

/* pages.c */
call_handler pages_console, pages_display, pages_lab, pages_pair, pages_remote, pages_library,
    pages_file;
call_handler scenes_get, scenes_patch, scenes_loaded, scenes_file;

/* In daemon/show/. */
call_handler record_get, record_start, record_end;
