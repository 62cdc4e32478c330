/* Every option of camrigctl. Parsing, the CAMRIG_* variables, --help and the manual all come from
 * here. */
#pragma once

#include <stdbool.h>

enum option_type {
    TYPE_SWITCH,
    TYPE_ACTION, /* a switch with no environment variable */
    TYPE_TEXT,
    TYPE_QUERY,   /* text that goes into the query, as `field` */
    TYPE_NUMBERS, /* one, or several with "," or "x" between them */
    TYPE_WORDS    /* with "," between them */
};

/* clang-format off */
/* id, flag, argument, type, field (of the body, unless a query), help */
#define OPTION_TABLE(X) \
    X(URL, "--url", "URL[,URL]", TEXT, NULL, \
      "The daemon, or several to try in turn (the one on this machine)") \
    X(TOKEN, "--token", "TOKEN", TEXT, NULL, "Its token; CAMRIG_TOKEN keeps that out of ps") \
    X(TOKEN_FILE, "--token-file", "FILE", TEXT, NULL, \
      "Take the tokens from a file like the daemon's own") \
    X(STATE, "--state", "DIR", TEXT, NULL, "Take the address and tokens from this state folder") \
    X(CA_FILE, "--ca-file", "FILE", TEXT, NULL, "For https: trust these certificates") \
    X(TIMEOUT, "--timeout", "SECONDS", NUMBERS, NULL, \
      "How long an answer may take (60; with --wait, for ever)") \
    X(CLIENT, "--client", "NAME", TEXT, NULL, "The name that others see (camrigctl)") \
    X(JSON, "--json", NULL, SWITCH, NULL, "Print JSON, for scripts") \
    X(HELP, "--help", NULL, ACTION, NULL, "Print help and exit") \
    X(VERSION, "--version", NULL, ACTION, NULL, "Print the version and exit") \
    X(CLIP, "--clip", "API", QUERY, "clip", "opengl (default), direct3d, metal, webgpu or vulkan") \
    X(DEPTH, "--depth", "reversed", QUERY, "depth", "Near and far swap ends of the depth range") \
    X(AXES, "--axes", "AXES", QUERY, "axes", "y-up (default), z-up, y-up-left or z-up-left") \
    X(ORDER, "--order", "row", QUERY, "order", "Matrices row by row") \
    X(ASPECT, "--aspect", "RATIO", QUERY, "aspect", "The width of your window over its height") \
    X(FIELDS, "--fields", "A,B", QUERY, "fields", "Only these fields, with rev and time") \
    X(STEREO, "--stereo", "EYE", QUERY, "stereo", "left or right; for all views also both") \
    X(DISPLAYS, "--displays", "A,B", QUERY, "displays", "Of all views, only these") \
    X(MAX_RATE, "--max-rate", "HZ", QUERY, "max_rate", "No more updates a second than this") \
    X(KEY, "--key", "KEY", QUERY, "key", "The key of the camera's lock") \
    X(REPLACE, "--replace", NULL, SWITCH, NULL, "Start from the defaults, not from what is there") \
    X(IF_REV, "--if-rev", "REV", NUMBERS, NULL, \
      "Only at this revision; 0 means only if it is new") \
    X(TRANSITION, "--transition", "SECONDS", NUMBERS, "transition.duration", \
      "Take this long to get there") \
    X(EASING, "--easing", "CURVE", TEXT, NULL, \
      "linear, ease-in, ease-out, ease-in-out (default) or X1,Y1,X2,Y2") \
    X(WAIT, "--wait", NULL, SWITCH, NULL, \
      "Return when the motion ends; exit 1 if it is cancelled") \
    X(ORBIT, "--orbit", "AZ,EL", NUMBERS, "orbit", "Swing around the center, in degrees") \
    X(TURN, "--turn", "YAW,PITCH,ROLL", NUMBERS, "turn", \
      "Turn on the spot: left, up, and head to the left") \
    X(TRUCK, "--truck", "RIGHT,UP,AHEAD", NUMBERS, "truck", "Move without turning") \
    X(DOLLY, "--dolly", "FACTOR", NUMBERS, "dolly", "2 halves the distance") \
    X(ZOOM, "--zoom", "FACTOR", NUMBERS, "zoom", "2 doubles the picture") \
    X(FIT, "--fit", "X,Y,Z,X,Y,Z", NUMBERS, NULL, "Show the whole box between these corners") \
    X(AT, "--at", "SECONDS", NUMBERS, "at", "Start this far into the path (0, or where it is now)") \
    X(SPEED, "--speed", "FACTOR", NUMBERS, "rate", "2 plays twice as fast, 0 pauses (1)") \
    X(OFF, "--off", NULL, SWITCH, NULL, "End it") \
    X(SEEK, "--seek", "SECONDS", NUMBERS, "time", "Go to this time") \
    X(CLOCK_RATE, "--speed", "FACTOR", NUMBERS, "rate", "2 runs twice as fast, -1 backward") \
    X(PLAY, "--play", NULL, SWITCH, "playing", "Let it run") \
    X(PAUSE, "--pause", NULL, SWITCH, NULL, "Hold it") \
    X(FOLLOW_PATH, "--follow-path", NULL, SWITCH, "follow_path", "Show the time of the playing path") \
    X(IN, "--in", "SECONDS", NUMBERS, NULL, "Send it this much later") \
    X(OF_CAMERA, "--camera", "NAME", TEXT, NULL, "The camera (main)") \
    X(SECONDS, "--seconds", "SECONDS", NUMBERS, "seconds", \
      "How long the lock lasts unless renewed (30)") \
    X(TAKE_OVER, "--force", NULL, SWITCH, "force", "Even if another holds the lock") \
    X(REMOTES, "--remotes", NULL, SWITCH, NULL, "Also the visitors' remote for each camera") \
    X(TOLERANCE, "--tolerance", "UNITS", NUMBERS, "tolerance", \
      "How far the path's eye may stray (what looks as large as --angle)") \
    X(ANGLE, "--angle", "DEGREES", NUMBERS, "angle", "How far its direction and lens may stray (0.1)") \
    X(SMOOTH, "--smooth", "SECONDS", NUMBERS, "smooth", "Average away shakes that are quicker than this") \
    X(RECORD_SECONDS, "--seconds", "SECONDS", NUMBERS, "seconds", "End by itself after this long (7200)") \
    X(DISCARD, "--discard", NULL, SWITCH, "discard", "Store nothing") \
    X(RESET, "--reset", NULL, ACTION, NULL, "Go back to the heading and offset of its URL") \
    X(ROWS, "--rows", "N", NUMBERS, "layout.rows", "Displays from top to bottom") \
    X(COLUMNS, "--columns", "N", NUMBERS, "layout.columns", "Displays from left to right") \
    X(PANEL, "--panel", "WxH", NUMBERS, "layout.panel", "A panel's outer size in metres") \
    X(BEZEL, "--bezel", "B[xB]", NUMBERS, "layout.bezel", \
      "The frame on each side in metres, or sideways and upright") \
    X(DISTANCE, "--distance", "METRES", NUMBERS, "layout.distance", \
      "Make screens this far from the viewer, not tiles") \
    X(RING_COUNT, "--count", "N", NUMBERS, "layout.count", "How many displays") \
    X(SPAN, "--span", "DEGREES", NUMBERS, "layout.span", \
      "The angle that they cover together (360)") \
    X(FOVY, "--fovy", "DEGREES", NUMBERS, "layout.fovy", "Their vertical field of view") \
    X(OVERLAP, "--overlap", "S[xS]", NUMBERS, "layout.overlap", \
      "The share of a display that its neighbour has too, such as 0.15") \
    X(DOME_FOV, "--fov", "DEGREES", NUMBERS, "layout.fov", "The angle across the dome (180)") \
    X(DOME_TILT, "--tilt", "DEGREES", NUMBERS, "layout.tilt", "How far the dome leans forward (0)") \
    X(SIZE, "--size", "WxHxD", NUMBERS, "layout.size", "The room in metres") \
    X(FACES, "--faces", "A,B", WORDS, "layout.faces", \
      "Of front, back, left, right, floor and ceiling") \
    X(PIXELS, "--pixels", "WxH", NUMBERS, "layout.pixels", "Each display's resolution") \
    X(CAMERA, "--camera", "NAME", TEXT, "camera", "The camera that it rides on (main)") \
    X(START_MARKERS, "--start", NULL, ACTION, NULL, "Show new markers on the displays") \
    X(STOP_MARKERS, "--stop", NULL, ACTION, NULL, "End the markers, and change nothing") \
    X(UNDO, "--undo", NULL, ACTION, NULL, "Take back the last alignment") \
    X(CORNERS, "--corners", "X,Y,...", TEXT, NULL, \
      "The screen's four corners, in pixels of the first photo") \
    X(SCREEN_ASPECT, "--aspect", "RATIO", NUMBERS, "aspect", \
      "That screen's width over its height (estimated)") \
    X(WALL_KIND, "--kind", "KIND", TEXT, "kind", "projectors or panels (projectors if they overlap)") \
    X(DRAWING, "--drawing", "FILE", TEXT, NULL, "Draw the result on the photos, as an SVG") \
    X(ONLY_JUDGE, "--dry-run", NULL, SWITCH, NULL, "Only print how good it would be") \
    X(RATE, "--rate", "HZ", NUMBERS, NULL, "Samples a second (60)") \
    X(DELAY, "--delay", "SECONDS", NUMBERS, NULL, \
      "Trail the daemon by this much (the rig's delay)") \
    X(LINE_COUNT, "--count", "N", NUMBERS, NULL, "Exit after this many lines") \
    X(NAME, "--name", "NAME", TEXT, NULL, "What to call it (the file's name)") \
    X(DRY_RUN, "--dry-run", NULL, SWITCH, NULL, "Check and print what would be made, and change nothing") \
    X(PFM, "--pfm", "A,B", TEXT, NULL, \
      "How a PFM warp is laid out: plain, or of rows-up, y-up, forward, offsets, centres, " \
      "left-half and right-half") \
    X(BLACK, "--black", NULL, SWITCH, NULL, "The PNG is a black level map, not a blend map") \
    X(OVERWRITE, "--force", NULL, SWITCH, NULL, "Replace what has the same name")
/* clang-format on */

enum option_id {
#define X(id, flag, argument, type, field, help) OPTION_##id,
    OPTION_TABLE(X)
#undef X
    OPTION_COUNT
};

/* Written as {WITH(KEY), WITH(WAIT)}. */
struct option_set {
    bool has[OPTION_COUNT];
};
#define WITH(id) .has[OPTION_##id] = true

/* The options that every command takes. */
struct option_set options_global(void);

struct option_entry {
    const char *flag;
    const char *argument; /* NULL for a switch */
    enum option_type type;
    const char *field;
    const char *help;
};

extern const struct option_entry option_table[OPTION_COUNT];

enum {
    VARIABLE_SIZE = 32
};

/* "CAMRIG_TOKEN_FILE" for --token-file. */
void option_variable(enum option_id id, char variable[VARIABLE_SIZE]);
