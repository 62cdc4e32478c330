#include "daemon/store/sqlite/loader.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/codec/format.h"
#include "daemon/store/store.h"
#include "protocol/base/alloc.h"

struct loader {
    const char *path;
    sqlite3 *database;
    struct world *world;
    struct loaded *loaded;
    uint64_t rev;   /* that the world gets */
    uint32_t total; /* of the checksums so far */
    struct problem *problem;
};

static bool has_checksums(const struct loader *loader) {
    return loader->loaded->version >= FIRST_VERSION_WITH_CHECKSUMS;
}

static bool refuse_damaged(const struct loader *loader, const char *reason) {
    return problem_set(
        loader->problem, PROBLEM_STORAGE, NULL,
        "the store %s is damaged (%s) and was left as it is; move it away and restore a backup",
        loader->path, reason);
}

static bool refuse_unreadable(const struct loader *loader) {
    int code = sqlite3_errcode(loader->database);
    const char *reason = sqlite3_errmsg(loader->database);
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
        return refuse_damaged(loader, reason);
    }
    return problem_set(loader->problem, PROBLEM_STORAGE, NULL, "cannot open the store %s: %s",
                       loader->path, reason);
}

/* SQLite would open such a store read-only, give its mode to the files that it makes beside it,
 * and blame the store for any of them. One that `is_spare` holds nothing, and is deleted. */
static bool check_access(const char *path, bool is_spare, struct problem *problem) {
    if (access(path, R_OK | W_OK) == 0 || errno == ENOENT || (is_spare && unlink(path) == 0)) {
        return true;
    }
    return problem_set(problem, PROBLEM_STORAGE, NULL, "cannot read and write %s: %s", path,
                       strerror(errno));
}

static bool check_files(const char *path, bool *has_log, struct problem *problem) {
    char *log = must_format("%s-wal", path);
    char *index = must_format("%s-shm", path);
    struct stat status;
    *has_log = stat(log, &status) == 0 && status.st_size > 0;
    bool are_usable = check_access(path, false, problem) && check_access(log, !*has_log, problem) &&
                      check_access(index, true, problem);
    free(index);
    free(log);
    return are_usable;
}

static bool open_file(struct loader *loader, bool has_log) {
    /* With no locks and in exclusive mode, SQLite keeps the log's index in memory, not in a file
     * that needs room. The state folder's lock keeps other daemons out. */
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(loader->path, &loader->database, flags, "unix-none") != SQLITE_OK) {
        return refuse_unreadable(loader);
    }
    /* Closing would otherwise fold the log into a file that we may be about to refuse. */
    sqlite3_db_config(loader->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log, NULL);
    return sqlite3_exec(loader->database, "PRAGMA locking_mode = EXCLUSIVE", NULL, NULL, NULL) ==
               SQLITE_OK ||
           refuse_unreadable(loader);
}

/* Reads the first row's integers. */
static bool query(struct loader *loader, const char *sql, int64_t *values) {
    sqlite3_stmt *statement;
    int result = sqlite3_prepare_v2(loader->database, sql, -1, &statement, NULL);
    result = result == SQLITE_OK ? sqlite3_step(statement) : result;
    for (int i = 0; result == SQLITE_ROW && i < sqlite3_column_count(statement); i++) {
        values[i] = sqlite3_column_int64(statement, i);
    }
    if (result == SQLITE_DONE) {
        refuse_damaged(loader, "a table is empty");
    } else if (result != SQLITE_ROW) {
        refuse_unreadable(loader);
    }
    sqlite3_finalize(statement);
    return result == SQLITE_ROW;
}

static bool check_structure(struct loader *loader) {
    int64_t application = 0;
    int64_t version = 0;
    int64_t is_sound = 0;
    if (!query(loader, "PRAGMA application_id", &application) ||
        !query(loader, "PRAGMA user_version", &version)) {
        return false;
    }
    if (application != APPLICATION_ID || version < 1) {
        return refuse_damaged(loader, "it is not a camrig store");
    }
    if (version > FORMAT_VERSION) {
        return problem_set(loader->problem, PROBLEM_STORAGE, NULL,
                           "the store %s has version %d, from a newer camrig, and was left as it "
                           "is; this one reads up to %d",
                           loader->path, (int)version, FORMAT_VERSION);
    }
    loader->loaded->version = (int)version;
    return query(loader, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", &is_sound) &&
           (is_sound || refuse_damaged(loader, "SQLite's integrity check fails"));
}

static bool read_counter(struct loader *loader) {
    enum {
        REV,
        FLOOR,
        STOPPED,
        TOTAL,
        CHECKSUM,
        COLUMNS
    };
    int64_t row[COLUMNS] = {0};
    if (!query(loader,
               has_checksums(loader) ? "SELECT rev, floor, stopped, total, checksum FROM counter"
                                     : "SELECT rev, floor, stopped FROM counter",
               row)) {
        return false;
    }
    if (row[FLOOR] < 0 || row[REV] < row[FLOOR] || row[REV] >= INT64_C(1) << 53) {
        return refuse_damaged(loader, "its counter is out of range");
    }
    struct counter *counter = &loader->loaded->counter;
    *counter = (struct counter){row[REV], row[FLOOR], row[STOPPED], (uint32_t)row[TOTAL]};
    return !has_checksums(loader) || checksum_of_counter(counter) == row[CHECKSUM] ||
           refuse_damaged(loader, "its counter fails its checksum");
}

/* The file of a running daemon never says `stopped`. One that does is an older copy, put there on
 * purpose. */
static bool check_against_note(const struct loader *loader, const struct note *note) {
    const struct counter *counter = &loader->loaded->counter;
    return counter->rev >= note->saved_rev || counter->stopped ||
           problem_set(loader->problem, PROBLEM_STORAGE, NULL,
                       "the store %s has lost saved changes, since its -wal file is damaged or "
                       "gone: it ends at rev %" PRIu64 ", but %" PRIu64 " was saved. It was left "
                       "as it is; to start with what it has, delete its -saved file",
                       loader->path, counter->rev, note->saved_rev);
}

static void choose_rev(struct loader *loader, const struct note *note) {
    struct counter *counter = &loader->loaded->counter;
    loader->rev = MAX(counter->rev, note->shown_rev);
    bool is_clean = counter->stopped && note->renewal == 0 && loader->rev == counter->rev;
    if (!is_clean && loader->rev > 0) {
        loader->rev += STORE_REVISION_GAP;
        counter->floor = loader->rev;
    }
}

/* NULL if there is none. A record that a write or the counter could not reach would come back after
 * being changed. */
static const char *find_fault(struct loader *loader, const struct document *document,
                              uint32_t checksum, int64_t expected) {
    if (!document) {
        return "its record has another name";
    }
    if (has_checksums(loader) && checksum != expected) {
        return "its record fails its checksum";
    }
    return document->rev > loader->rev ? "its rev is ahead of the counter" : NULL;
}

static bool load_row(struct loader *loader, sqlite3_stmt *row, enum document_kind kind) {
    struct problem *problem = loader->problem;
    const char *name = (const char *)sqlite3_column_text(row, 0);
    const char *record = (const char *)sqlite3_column_text(row, 1);
    size_t length = sqlite3_column_bytes(row, 1);
    name = name ? name : "";
    if (store_read_record(loader->world, kind, record, length, RECORD_STORED,
                          loader->loaded->counter.floor, problem)) {
        const struct document *document = world_find(loader->world, kind, name);
        uint32_t checksum = checksum_of_record(record, length);
        const char *fault = find_fault(loader, document, checksum, sqlite3_column_int64(row, 2));
        if (!fault) {
            loader->total += checksum;
            loader->loaded->time = fmax(loader->loaded->time, document->time);
            return true;
        }
        problem_set(problem, PROBLEM_STORAGE, NULL, "%s", fault);
    }
    bool lacks_memory = problem->kind == PROBLEM_UNAVAILABLE;
    problem_within(problem, "%s/%s", document_plural(kind), name);
    return !lacks_memory && refuse_damaged(loader, problem->detail);
}

static bool load_kind(struct loader *loader, enum document_kind kind) {
    const char *sql = has_checksums(loader)
                          ? "SELECT name, record, checksum FROM documents WHERE kind = ?"
                          : "SELECT name, record, 0 FROM documents WHERE kind = ?";
    sqlite3_stmt *rows;
    if (sqlite3_prepare_v2(loader->database, sql, -1, &rows, NULL) != SQLITE_OK) {
        return refuse_unreadable(loader);
    }
    sqlite3_bind_text(rows, 1, document_plural(kind), -1, SQLITE_STATIC);
    int result;
    bool loaded = true;
    while (loaded && (result = sqlite3_step(rows)) != SQLITE_DONE) {
        loaded = result == SQLITE_ROW ? load_row(loader, rows, kind) : refuse_unreadable(loader);
    }
    sqlite3_finalize(rows);
    return loaded;
}

static bool load_documents(struct loader *loader) {
    int64_t rows = 0;
    if (!query(loader, "SELECT count(*) FROM documents", &rows)) {
        return false;
    }
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        if (!load_kind(loader, kind)) {
            return false;
        }
        rows -= (int64_t)world_count(loader->world, kind);
    }
    if (rows != 0) {
        return refuse_damaged(loader, "it holds rows of no known kind");
    }
    return !has_checksums(loader) || loader->total == loader->loaded->counter.total ||
           refuse_damaged(loader, "a record is missing or out of date");
}

bool store_load(const char *path, const struct note *note, struct world *world,
                struct loaded *loaded, struct problem *problem) {
    struct loader loader = {.path = path, .world = world, .loaded = loaded, .problem = problem};
    *loaded = (struct loaded){0};
    bool has_log;
    if (!check_files(path, &has_log, problem)) {
        return false;
    }
    bool exists = access(path, F_OK) == 0;
    if (!exists && has_log) {
        return problem_set(problem, PROBLEM_STORAGE, NULL,
                           "the store %s is missing, but its -wal file is there; put the one back "
                           "or remove the other",
                           path);
    }
    bool is_sound = !exists || (open_file(&loader, has_log) && check_structure(&loader) &&
                                read_counter(&loader) && check_against_note(&loader, note));
    choose_rev(&loader, note);
    world_begin(world, 0);
    is_sound = is_sound && (!exists || load_documents(&loader));
    if (is_sound) {
        world_commit_as(world, loader.rev);
    } else {
        world_rollback(world);
    }
    sqlite3_close(loader.database);
    return is_sound;
}
