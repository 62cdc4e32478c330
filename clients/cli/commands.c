#include "clients/cli/commands.h"

#include <stddef.h>

#define CONVENTIONS (WITH(CLIP) | WITH(DEPTH) | WITH(AXES) | WITH(ORDER) | WITH(ASPECT))
#define READING (CONVENTIONS | WITH(FIELDS) | WITH(STEREO) | WITH(DISPLAYS))
#define MOVING (WITH(TRANSITION) | WITH(EASING) | WITH(WAIT) | WITH(KEY))
#define STEPS (WITH(ORBIT) | WITH(TURN) | WITH(TRUCK) | WITH(DOLLY) | WITH(ZOOM) | WITH(FIT))
#define ANY_RIG (WITH(PIXELS) | WITH(CAMERA) | WITH(REPLACE))
#define WALL (WITH(ROWS) | WITH(COLUMNS) | WITH(PANEL))

static const char rig_details[] =
    "Makes the rig, or gives one that exists these displays and keeps its other settings. Any "
    "other field of the rig can follow, as with set.";

const struct command commands[] = {
    {"list", "[TARGET]", run_list, 0, 0, "List cameras, presets, paths, rigs or a rig's displays",
     "Without a target it lists the cameras.", "list rigs"},
    {"get", "TARGET [FIELD]", run_get, READING, 0, "Print a document, or one field of it",
     "Numbers are rounded for the eye, but exact for one field and with --json.",
     "get main projection.fovy"},
    {"set", "TARGET CHANGE...", run_set, MOVING | WITH(AXES) | WITH(REPLACE) | WITH(IF_REV), 0,
     "Change a document, or create it",
     "A change is FIELD=VALUE, or a JSON file (- is standard input); later ones win. A value is a "
     "number, numbers with commas between them, true, false, null, JSON or text. Dots in a field "
     "reach into objects.",
     "set main eye=0,2,8 yaw=30 projection.fovy=45"},
    {"delete", "TARGET", run_delete, WITH(KEY) | WITH(IF_REV), 0, "Delete a document", NULL,
     "delete presets/stage"},
    {"watch", "TARGET", run_watch, READING | WITH(MAX_RATE) | WITH(LINE_COUNT), 0,
     "Print a line for each change",
     "The first line is the present state, and the others hold what changed. With --json each is "
     "the whole document, or null while there is none. It outlasts a restart of the daemon.",
     "watch main --count 1"},
    {"call", "METHOD TARGET [CHANGE]...", run_call, READING | WITH(KEY) | WITH(WAIT) | WITH(IF_REV),
     0, "Call any route of the API", "The body is given as for set.",
     "call POST cameras/main/project points=[[0,0,0]] viewport=1920,1080"},

    {"move", "[CAMERA]", run_move, STEPS | MOVING | WITH(AXES), 0, "Move a camera from where it is",
     NULL, "move main --orbit 30,0 --dolly 2 --transition 0.5"},
    {"preset save", "NAME [CAMERA]", run_preset_save, 0, 0, "Save a camera's view", NULL,
     "preset save stage"},
    {"preset recall", "NAME [CAMERA]", run_preset_recall, MOVING, 0, "Go to a saved view", NULL,
     "preset recall stage --transition 0.5 --wait"},
    {"preset list", "", run_preset_list, 0, 0, "List the saved views", NULL, "preset list"},
    {"play", "PATH [CAMERA]", run_play, WITH(AT) | WITH(SPEED) | MOVING, 0,
     "Fly a camera along a path", "Make the path with set: camrigctl set paths/tour tour.json",
     "play tour --speed 2"},
    {"stop", "[CAMERA]", run_stop, WITH(KEY), 0, "Stop a camera where it is", NULL, "stop"},
    {"lock", "[CAMERA]", run_lock, WITH(SECONDS) | WITH(TAKE_OVER) | WITH(KEY), 0,
     "Keep others from moving a camera",
     "Prints the key, which each write then needs as --key or CAMRIG_KEY. With the key it renews "
     "the lock.",
     "lock main --seconds 600"},
    {"unlock", "[CAMERA]", run_unlock, WITH(KEY) | WITH(TAKE_OVER), 0, "Release a camera's lock",
     NULL, "unlock main --force"},

    {"rig wall", "NAME [CHANGE]...", run_rig, WALL | WITH(BEZEL) | WITH(DISTANCE) | ANY_RIG, WALL,
     "Make a video wall", rig_details,
     "rig wall lobby --rows 2 --columns 3 --panel 1.21x0.68 --bezel 0.004"},
    {"rig ring", "NAME [CHANGE]...", run_rig, WITH(RING_COUNT) | WITH(SPAN) | WITH(FOVY) | ANY_RIG,
     WITH(RING_COUNT), "Make a ring or an arc of projectors", rig_details,
     "rig ring arc --count 5 --span 200 --pixels 1920x1200"},
    {"rig cave", "NAME [CHANGE]...", run_rig, WITH(SIZE) | WITH(FACES) | ANY_RIG, WITH(SIZE),
     "Make a CAVE", rig_details,
     "rig cave lab --size 3x2.4x3 --faces front,left,right,floor sync.mode=lockstep"},
    {"rig cube", "NAME [CHANGE]...", run_rig, ANY_RIG, 0, "Make the six faces of a cube map",
     rig_details, "rig cube dome --pixels 2048x2048"},
    {"report", "RIG", run_report, 0, 0, "Print a rig's angles, seams and warnings", NULL,
     "report lobby"},
    {"follow", "TARGET", run_follow,
     CONVENTIONS | WITH(STEREO) | WITH(RATE) | WITH(DELAY) | WITH(LINE_COUNT), 0,
     "Print the view to draw, frame by frame",
     "For a camera or rigs/RIG/views/DISPLAY. Each line is JSON: the sampled view, and in \"at\" "
     "the local Unix time that it is for. The last view is held while the daemon is away.",
     "follow rigs/lobby/views/r1c2 --rate 60 --count 3"},
    {"import", "FILE", run_import, WITH(NAME) | WITH(DRY_RUN) | WITH(OVERWRITE) | WITH(KEY), 0,
     "Make a rig or cameras from SGCT, MPCDI or glTF",
     "All or nothing. It warns of whatever it cannot carry over.", "import room.json --name room"},

    {"links", "[RIG]", run_links, 0, 0, "Print the links to the console and the displays",
     "On the daemon's machine they have its network addresses and its tokens.", "links"},
    {"nodes", "", run_nodes, 0, 0, "Show who is connected, and the live inputs", NULL, "nodes"},
    {"status", "", run_status, 0, 0, "Show the daemon's health, and a cluster's members",
     "Exits with 1 if it is failing.", "status"},
    {"backup", "[FILE]", run_backup, 0, 0, "Save everything that is stored",
     "Without a file it goes to standard output.", "backup show.json"},
    {"restore", "FILE", run_restore, WITH(KEY), 0, "Replace everything with a backup",
     "All or nothing. What is not in the backup is deleted.", "restore show.json"},
    {0},
};
