#include "daemon/store/sqlite.h"

#include <errno.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/codec/format.h"
#include "protocol/base/alloc.h"

enum {
    APPLICATION_ID = 0x43524947 /* "CRIG" */
};

/* `floor` is the least revision that any document may show. `stopped` is 1 after a clean stop. */
static const char schema[] =
    "CREATE TABLE counter (rev INTEGER NOT NULL, floor INTEGER NOT NULL, stopped INTEGER NOT NULL);"
    "INSERT INTO counter VALUES (0, 0, 1);"
    "CREATE TABLE documents (kind TEXT NOT NULL, name TEXT NOT NULL, record TEXT NOT NULL,"
    " PRIMARY KEY (kind, name));";

enum statement {
    BEGIN,
    COMMIT,
    PUT,
    REMOVE,
    SET_COUNTER,
    STATEMENTS
};

static const char *const statement_texts[STATEMENTS] = {
    [BEGIN] = "BEGIN IMMEDIATE",
    [COMMIT] = "COMMIT",
    [PUT] = "INSERT INTO documents VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET record = ?3",
    [REMOVE] = "DELETE FROM documents WHERE kind = ?1 AND name = ?2",
    [SET_COUNTER] = "UPDATE counter SET rev = ?1, floor = ?2, stopped = ?3",
};

struct sqlite_store {
    struct store store;
    uv_loop_t *loop;
    char *path;
    sqlite3 *database;
    sqlite3_stmt *statements[STATEMENTS];
    uint64_t floor;

    /* The save in progress. */
    uv_work_t work;
    const struct store_batch *batch;
    store_callback *saved;
    void *context;
    bool succeeded;
    struct problem failure;
};

static bool execute(sqlite3 *database, const char *sql) {
    return sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK;
}

static bool run(sqlite3_stmt *statement) {
    int result = sqlite3_step(statement);
    sqlite3_reset(statement);
    return result == SQLITE_DONE;
}

static bool write_entry(struct sqlite_store *sqlite, const struct store_entry *entry,
                        struct buffer *record) {
    sqlite3_stmt *statement = sqlite->statements[entry->document ? PUT : REMOVE];
    sqlite3_bind_text(statement, 1, document_plural(entry->kind), -1, SQLITE_STATIC);
    sqlite3_bind_text(statement, 2, entry->name, -1, SQLITE_STATIC);
    if (entry->document) {
        record->length = 0;
        record_emit(record, entry->document, RECORD_STORED);
        sqlite3_bind_text(statement, 3, record->data, (int)record->length, SQLITE_STATIC);
    }
    return run(statement);
}

/* SQLite calls a quota, a read-only mount and a dying disk all "disk I/O error". */
static void refuse_write(sqlite3 *database, struct problem *problem) {
    int error = 0;
    sqlite3_file *log = NULL;
    sqlite3_file_control(database, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log);
    if (sqlite3_errcode(database) == SQLITE_IOERR && log && log->pMethods) {
        log->pMethods->xFileControl(log, SQLITE_FCNTL_LAST_ERRNO, &error);
    }
    problem_set(problem, PROBLEM_STORAGE, NULL, "cannot write the store: %s",
                error ? strerror(error) : sqlite3_errmsg(database));
}

static bool write_batch(struct sqlite_store *sqlite, const struct store_batch *batch,
                        struct problem *problem) {
    sqlite3_stmt *counter = sqlite->statements[SET_COUNTER];
    sqlite3_bind_int64(counter, 1, (sqlite3_int64)batch->rev);
    sqlite3_bind_int64(counter, 2, (sqlite3_int64)sqlite->floor);
    sqlite3_bind_int(counter, 3, batch->is_last);

    struct buffer record = {0};
    bool written = run(sqlite->statements[BEGIN]);
    for (size_t i = 0; written && i < batch->count; i++) {
        written = write_entry(sqlite, &batch->entries[i], &record);
    }
    written = written && run(counter) && run(sqlite->statements[COMMIT]);
    buffer_finish(&record);
    if (!written) {
        refuse_write(sqlite->database, problem);
        execute(sqlite->database, "ROLLBACK");
        /* Lets the next try write over the log, where the disk has no room for a longer one. */
        sqlite3_wal_checkpoint(sqlite->database, NULL);
    }
    return written;
}

static void save_on_thread(uv_work_t *work) {
    struct sqlite_store *sqlite = work->data;
    sqlite->succeeded = write_batch(sqlite, sqlite->batch, &sqlite->failure);
}

static void on_thread_done(uv_work_t *work, int status) {
    (void)status;
    struct sqlite_store *sqlite = work->data;
    /* A copy, since the callback may start the next save. */
    struct problem failure;
    problem_set(&failure, PROBLEM_STORAGE, NULL, "%s; changes are live, and saving is tried again",
                sqlite->failure.detail);
    sqlite->saved(sqlite->context, sqlite->succeeded ? NULL : &failure);
}

static void save(struct store *store, const struct store_batch *batch, store_callback *saved,
                 void *context) {
    struct sqlite_store *sqlite = CONTAINER_OF(store, struct sqlite_store, store);
    sqlite->batch = batch;
    sqlite->saved = saved;
    sqlite->context = context;
    sqlite->work.data = sqlite;
    uv_queue_work(sqlite->loop, &sqlite->work, save_on_thread, on_thread_done);
}

static bool refuse_damaged(const struct sqlite_store *sqlite, const char *reason,
                           struct problem *problem) {
    return problem_set(
        problem, PROBLEM_STORAGE, NULL,
        "the store %s is damaged (%s) and was left as it is; move it away and restore a backup",
        sqlite->path, reason);
}

static bool refuse_unreadable(const struct sqlite_store *sqlite, struct problem *problem) {
    int code = sqlite3_errcode(sqlite->database);
    const char *reason = sqlite3_errmsg(sqlite->database);
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
        return refuse_damaged(sqlite, reason, problem);
    }
    return problem_set(problem, PROBLEM_STORAGE, NULL, "cannot open the store %s: %s", sqlite->path,
                       reason);
}

/* Built aside and renamed, so that a file with the real name is a whole store or else damaged. */
static bool create_file(const char *path, struct problem *problem) {
    char *draft = must_format("%s.new", path);
    char *sql = must_format("PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = %d;"
                            "PRAGMA user_version = %d; %s COMMIT;",
                            APPLICATION_ID, FORMAT_VERSION, schema);
    unlink(draft);
    sqlite3 *database;
    const char *fault = sqlite3_open(draft, &database) == SQLITE_OK && execute(database, sql)
                            ? NULL
                            : sqlite3_errmsg(database);
    if (!fault && (chmod(draft, 0600) != 0 || rename(draft, path) != 0)) {
        fault = strerror(errno);
    }
    if (fault) {
        problem_set(problem, PROBLEM_STORAGE, NULL, "cannot create the store %s: %s", path, fault);
        unlink(draft);
    }
    sqlite3_close(database);
    free(sql);
    free(draft);
    return !fault;
}

static bool open_file(struct sqlite_store *sqlite, struct problem *problem) {
    char *log_path = must_format("%s-wal", sqlite->path);
    struct stat log;
    bool has_log = stat(log_path, &log) == 0 && log.st_size > 0;
    free(log_path);
    if (access(sqlite->path, F_OK) != 0) {
        if (has_log) {
            return problem_set(problem, PROBLEM_STORAGE, NULL,
                               "the store %s is missing, but its -wal file is there; put the one "
                               "back or remove the other",
                               sqlite->path);
        }
        if (!create_file(sqlite->path, problem)) {
            return false;
        }
    }
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(sqlite->path, &sqlite->database, flags, NULL) != SQLITE_OK) {
        return refuse_unreadable(sqlite, problem);
    }
    /* Closing would otherwise fold the log into a file that we are about to refuse. */
    sqlite3_db_config(sqlite->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log, NULL);
    sqlite3_busy_timeout(sqlite->database, 2000);
    return true;
}

/* Reads the first row's `count` integers. */
static bool query(struct sqlite_store *sqlite, const char *sql, int count, int64_t *values,
                  struct problem *problem) {
    sqlite3_stmt *statement;
    int result = sqlite3_prepare_v2(sqlite->database, sql, -1, &statement, NULL);
    result = result == SQLITE_OK ? sqlite3_step(statement) : result;
    for (int i = 0; result == SQLITE_ROW && i < count; i++) {
        values[i] = sqlite3_column_int64(statement, i);
    }
    if (result == SQLITE_DONE) {
        refuse_damaged(sqlite, "a table is empty", problem);
    } else if (result != SQLITE_ROW) {
        refuse_unreadable(sqlite, problem);
    }
    sqlite3_finalize(statement);
    return result == SQLITE_ROW;
}

static bool check_file(struct sqlite_store *sqlite, struct problem *problem) {
    int64_t application = 0;
    int64_t version = 0;
    int64_t is_sound = 0;
    if (!query(sqlite, "PRAGMA application_id", 1, &application, problem) ||
        !query(sqlite, "PRAGMA user_version", 1, &version, problem)) {
        return false;
    }
    if (application != APPLICATION_ID) {
        return refuse_damaged(sqlite, "it is not a camrig store", problem);
    }
    if (version > FORMAT_VERSION) {
        return problem_set(problem, PROBLEM_STORAGE, NULL,
                           "the store %s has version %d, from a newer camrig, and was left as it "
                           "is; this one reads up to %d",
                           sqlite->path, (int)version, FORMAT_VERSION);
    }
    return query(sqlite, "SELECT integrity_check = 'ok' FROM pragma_integrity_check", 1, &is_sound,
                 problem) &&
           (is_sound || refuse_damaged(sqlite, "SQLite's integrity check fails", problem));
}

/* A record that a write or the counter could not reach would come back after being changed. */
static bool load_row(const struct sqlite_store *sqlite, sqlite3_stmt *row, struct world *world,
                     enum document_kind kind, uint64_t rev, struct problem *problem) {
    const char *name = (const char *)sqlite3_column_text(row, 0);
    const char *record = (const char *)sqlite3_column_text(row, 1);
    name = name ? name : "";
    if (store_read_record(world, kind, record, sqlite3_column_bytes(row, 1), RECORD_STORED,
                          sqlite->floor, problem)) {
        const struct document *document = world_find(world, kind, name);
        if (document && document->rev <= rev) {
            return true;
        }
        problem_set(problem, PROBLEM_STORAGE, NULL, "%s",
                    document ? "its rev is ahead of the counter" : "its record has another name");
    }
    problem_within(problem, "%s/%s", document_plural(kind), name);
    return refuse_damaged(sqlite, problem->detail, problem);
}

static bool load_kind(struct sqlite_store *sqlite, struct world *world, enum document_kind kind,
                      uint64_t rev, struct problem *problem) {
    sqlite3_stmt *rows;
    if (sqlite3_prepare_v2(sqlite->database, "SELECT name, record FROM documents WHERE kind = ?",
                           -1, &rows, NULL) != SQLITE_OK) {
        return refuse_unreadable(sqlite, problem);
    }
    sqlite3_bind_text(rows, 1, document_plural(kind), -1, SQLITE_STATIC);
    int result;
    bool loaded = true;
    while (loaded && (result = sqlite3_step(rows)) != SQLITE_DONE) {
        loaded = result == SQLITE_ROW ? load_row(sqlite, rows, world, kind, rev, problem)
                                      : refuse_unreadable(sqlite, problem);
    }
    sqlite3_finalize(rows);
    return loaded;
}

static bool load(struct sqlite_store *sqlite, struct world *world, struct problem *problem) {
    enum {
        REV,
        FLOOR,
        STOPPED,
        TOTAL,
        COLUMNS
    };
    int64_t counter[COLUMNS] = {0};
    if (!query(sqlite, "SELECT rev, floor, stopped, (SELECT count(*) FROM documents) FROM counter",
               COLUMNS, counter, problem)) {
        return false;
    }
    if (counter[FLOOR] < 0 || counter[REV] < counter[FLOOR] || counter[REV] >= INT64_C(1) << 53) {
        return refuse_damaged(sqlite, "its counter is out of range", problem);
    }
    uint64_t rev = counter[REV];
    sqlite->floor = counter[FLOOR];
    if (!counter[STOPPED] && rev > 0) {
        sqlite->floor = rev += STORE_REVISION_GAP;
    }
    world_begin(world, 0);
    int64_t total = 0;
    bool loaded = true;
    for (enum document_kind kind = 0; loaded && kind < DOCUMENT_KINDS; kind++) {
        loaded = load_kind(sqlite, world, kind, rev, problem);
        total += (int64_t)world_count(world, kind);
    }
    if (!loaded || (total != counter[TOTAL] &&
                    !refuse_damaged(sqlite, "it holds rows of no known kind", problem))) {
        world_rollback(world);
        return false;
    }
    world_commit_as(world, rev);
    return true;
}

static bool prepare_writing(struct sqlite_store *sqlite, struct problem *problem) {
    sqlite3_db_config(sqlite->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    bool ready = execute(sqlite->database,
                         "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                         "PRAGMA journal_size_limit = 8388608; PRAGMA temp_store = MEMORY");
    /* Before any record that an older release would take for damage. */
    char *mark = must_format("PRAGMA user_version = %d", FORMAT_VERSION);
    ready = ready && execute(sqlite->database, mark);
    free(mark);
    for (int i = 0; ready && i < STATEMENTS; i++) {
        ready = sqlite3_prepare_v2(sqlite->database, statement_texts[i], -1, &sqlite->statements[i],
                                   NULL) == SQLITE_OK;
    }
    return ready || refuse_unreadable(sqlite, problem);
}

/* Also with no documents this records that the daemon runs, so the next start can tell a crash. */
static bool record_start(struct sqlite_store *sqlite, struct world *world, store_filler *fill,
                         struct problem *problem) {
    struct store_batch batch = {.rev = world_rev(world)};
    if (batch.rev == 0) {
        store_fill(world, fill, &batch);
    }
    bool written =
        write_batch(sqlite, &batch, problem) || problem_within(problem, "%s", sqlite->path);
    free(batch.entries);
    return written;
}

struct store *sqlite_store_open(uv_loop_t *loop, const char *folder, struct world *world,
                                store_filler *fill, struct problem *problem) {
    struct sqlite_store *sqlite = must_alloc(sizeof *sqlite);
    sqlite->store.save = save;
    sqlite->loop = loop;
    sqlite->path = must_format("%s/camrig.db", folder);
    if (open_file(sqlite, problem) && check_file(sqlite, problem) && load(sqlite, world, problem) &&
        prepare_writing(sqlite, problem) && record_start(sqlite, world, fill, problem)) {
        return &sqlite->store;
    }
    sqlite_store_close(&sqlite->store);
    return NULL;
}

void sqlite_store_close(struct store *store) {
    if (!store) {
        return;
    }
    struct sqlite_store *sqlite = CONTAINER_OF(store, struct sqlite_store, store);
    for (int i = 0; i < STATEMENTS; i++) {
        sqlite3_finalize(sqlite->statements[i]);
    }
    sqlite3_close(sqlite->database);
    free(sqlite->path);
    free(sqlite);
}
