#include "daemon/store/sqlite/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/file.h"
#include "daemon/codec/format.h"
#include "protocol/base/alloc.h"

enum {
    BUSY_MILLISECONDS = 2000
};

enum statement {
    BEGIN,
    COMMIT,
    GET_CHECKSUM,
    PUT,
    REMOVE,
    SET_COUNTER,
    STATEMENTS
};

static const char *const statement_texts[STATEMENTS] = {
    [BEGIN] = "BEGIN IMMEDIATE",
    [COMMIT] = "COMMIT",
    [GET_CHECKSUM] = "SELECT checksum FROM documents WHERE kind = ?1 AND name = ?2",
    [PUT] = ("INSERT INTO documents VALUES (?1, ?2, ?3, ?4)"
             " ON CONFLICT DO UPDATE SET checksum = ?3, record = ?4"),
    [REMOVE] = "DELETE FROM documents WHERE kind = ?1 AND name = ?2",
    [SET_COUNTER] =
        "UPDATE counter SET rev = ?1, floor = ?2, stopped = ?3, total = ?4, checksum = ?5",
};

struct connection {
    sqlite3 *database; /* NULL if closed */
    sqlite3_stmt *statements[STATEMENTS];
};

enum file {
    FILE_STORE,
    FILE_LOG,
    FILES
};

struct writer {
    char *paths[FILES];
    struct stat left[FILES]; /* as we left them; zeros for none */
    struct connection connection;
    struct counter counter;
    bool is_outdated; /* sound, but in an older format */
    bool is_lost;
};

static bool execute(sqlite3 *database, const char *sql) {
    return sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK;
}

static bool run(sqlite3_stmt *statement) {
    int result = sqlite3_step(statement);
    sqlite3_reset(statement);
    return result == SQLITE_DONE;
}

static bool connection_open(struct connection *connection, const char *path, const char *set_up) {
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
    bool ready = sqlite3_open_v2(path, &connection->database, flags, NULL) == SQLITE_OK &&
                 sqlite3_busy_timeout(connection->database, BUSY_MILLISECONDS) == SQLITE_OK &&
                 execute(connection->database, set_up);
    for (int i = 0; ready && i < STATEMENTS; i++) {
        ready = sqlite3_prepare_v2(connection->database, statement_texts[i], -1,
                                   &connection->statements[i], NULL) == SQLITE_OK;
    }
    return ready;
}

/* Without `checkpoints` it touches no file. */
static void connection_close(struct connection *connection, bool checkpoints) {
    if (connection->database) {
        sqlite3_db_config(connection->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, !checkpoints,
                          NULL);
    }
    for (int i = 0; i < STATEMENTS; i++) {
        sqlite3_finalize(connection->statements[i]);
    }
    sqlite3_close(connection->database);
    *connection = (struct connection){0};
}

static bool refuse(const char *reason, struct problem *problem) {
    return problem_set(problem, PROBLEM_STORAGE, NULL, "cannot write the store: %s", reason);
}

/* SQLite calls a quota, a read-only mount and a dying disk all "disk I/O error". */
static bool refuse_write(sqlite3 *database, struct problem *problem) {
    int code = sqlite3_errcode(database);
    const char *message = sqlite3_errmsg(database);
    int error =
        code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(database) : 0;
    sqlite3_file *log = NULL;
    if (code == SQLITE_IOERR) {
        int log_error = 0;
        sqlite3_file_control(database, "main", SQLITE_FCNTL_JOURNAL_POINTER, &log);
        if (log && log->pMethods) {
            log->pMethods->xFileControl(log, SQLITE_FCNTL_LAST_ERRNO, &log_error);
        }
        error = log_error ? log_error : error;
    }
    return refuse(error ? strerror(error) : message, problem);
}

static sqlite3_stmt *bind_key(const struct connection *connection, enum statement which,
                              enum document_kind kind, const char *name) {
    sqlite3_stmt *statement = connection->statements[which];
    sqlite3_bind_text(statement, 1, document_plural(kind), -1, SQLITE_STATIC);
    sqlite3_bind_text(statement, 2, name, -1, SQLITE_STATIC);
    return statement;
}

static bool put_document(const struct connection *connection, const struct document *document,
                         struct buffer *record, struct counter *counter) {
    record->length = 0;
    record_emit(record, document, RECORD_STORED);
    uint32_t checksum = checksum_of_record(record->data, record->length);
    counter->total += checksum;
    sqlite3_stmt *put = bind_key(connection, PUT, document->kind, document->name);
    sqlite3_bind_int64(put, 3, checksum);
    sqlite3_bind_text(put, 4, record->data, (int)record->length, SQLITE_STATIC);
    return run(put);
}

static bool write_entry(const struct connection *connection, const struct store_entry *entry,
                        struct buffer *record, struct counter *counter) {
    sqlite3_stmt *old = bind_key(connection, GET_CHECKSUM, entry->kind, entry->name);
    if (sqlite3_step(old) == SQLITE_ROW) {
        counter->total -= (uint32_t)sqlite3_column_int64(old, 0);
    }
    if (sqlite3_reset(old) != SQLITE_OK) {
        return false;
    }
    if (!entry->document) {
        return run(bind_key(connection, REMOVE, entry->kind, entry->name));
    }
    return put_document(connection, entry->document, record, counter);
}

static bool commit(const struct connection *connection, const struct counter *counter) {
    sqlite3_stmt *set = connection->statements[SET_COUNTER];
    sqlite3_bind_int64(set, 1, (sqlite3_int64)counter->rev);
    sqlite3_bind_int64(set, 2, (sqlite3_int64)counter->floor);
    sqlite3_bind_int(set, 3, counter->stopped);
    sqlite3_bind_int64(set, 4, counter->total);
    sqlite3_bind_int64(set, 5, checksum_of_counter(counter));
    return run(set) && run(connection->statements[COMMIT]);
}

static struct stat status_of(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 ? status : (struct stat){0};
}

static bool is_same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_as_left(const struct writer *writer, enum file file) {
    struct stat now = status_of(writer->paths[file]);
    const struct stat *left = &writer->left[file];
    return is_same_file(&now, left) && now.st_size == left->st_size &&
           now.st_mtim.tv_sec == left->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == left->st_mtim.tv_nsec;
}

/* Before a write. An open file takes writes long after it was deleted. */
static bool check_files(struct writer *writer) {
    writer->is_lost |= !is_as_left(writer, FILE_STORE) || !is_as_left(writer, FILE_LOG);
    return !writer->is_lost;
}

/* After one. Only opening the store may have made or replaced a file. */
static void remember_files(struct writer *writer, bool has_opened) {
    for (enum file file = 0; file < FILES; file++) {
        struct stat now = status_of(writer->paths[file]);
        writer->is_lost |= !has_opened && !is_same_file(&now, &writer->left[file]);
        writer->left[file] = now;
    }
}

static void note_failure(struct writer *writer, struct problem *problem) {
    int code = sqlite3_errcode(writer->connection.database);
    writer->is_lost |= code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR ||
                       code == SQLITE_READONLY;
    refuse_write(writer->connection.database, problem);
}

static bool ensure_open(struct writer *writer, struct problem *problem) {
    if (writer->connection.database) {
        return true;
    }
    /* SQLite opens the log at the first read, and remember_files() must see it. */
    bool is_open =
        connection_open(&writer->connection, writer->paths[FILE_STORE],
                        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                        "PRAGMA journal_size_limit = 8388608; PRAGMA temp_store = MEMORY;"
                        "SELECT rev FROM counter");
    if (!is_open) {
        note_failure(writer, problem);
        connection_close(&writer->connection, false);
    }
    remember_files(writer, true);
    return is_open;
}

static bool write_batch(struct writer *writer, const struct store_batch *batch,
                        struct problem *problem) {
    const struct connection *connection = &writer->connection;
    struct counter counter = writer->counter;
    counter.rev = batch->rev;
    counter.stopped = batch->is_last;
    struct buffer record = {0};
    bool written = run(connection->statements[BEGIN]);
    for (size_t i = 0; written && i < batch->count; i++) {
        written = write_entry(connection, &batch->entries[i], &record, &counter);
    }
    written = written && commit(connection, &counter);
    buffer_finish(&record);
    if (written) {
        writer->counter = counter;
    } else {
        note_failure(writer, problem);
        execute(connection->database, "ROLLBACK");
        /* Lets the next try write over the log, where the disk has no room for a longer one. */
        sqlite3_wal_checkpoint(connection->database, NULL);
    }
    remember_files(writer, false);
    return written;
}

enum write_result writer_save(struct writer *writer, const struct store_batch *batch,
                              struct problem *problem) {
    if (!check_files(writer) || writer->is_outdated) {
        return WRITE_NEEDS_ALL;
    }
    bool written = ensure_open(writer, problem) && write_batch(writer, batch, problem);
    if (writer->is_lost) {
        return WRITE_NEEDS_ALL;
    }
    return written ? WRITE_DONE : WRITE_FAILED;
}

/* The log is cut to nothing: the start of a damaged one would be replayed over newer pages. */
static bool checkpoint(sqlite3 *database) {
    return sqlite3_wal_checkpoint_v2(database, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL) ==
           SQLITE_OK;
}

enum write_result writer_tend(struct writer *writer, bool checkpoints) {
    sqlite3 *database = writer->connection.database;
    if (check_files(writer) && checkpoints && database && writer->left[FILE_LOG].st_size > 0) {
        /* Saves must not wait while another program reads the store. */
        sqlite3_busy_timeout(database, 0);
        checkpoint(database);
        sqlite3_busy_timeout(database, BUSY_MILLISECONDS);
        remember_files(writer, false);
    }
    return writer->is_lost ? WRITE_NEEDS_ALL : WRITE_DONE;
}

static bool write_draft(const char *path, const struct contents *contents, struct counter *counter,
                        struct problem *problem) {
    unlink(path);
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) {
        return refuse(strerror(errno), problem);
    }
    close(fd);
    char *set_up = must_format("PRAGMA journal_mode = OFF; PRAGMA temp_store = MEMORY; BEGIN;"
                               "PRAGMA application_id = %d; PRAGMA user_version = %d; " SCHEMA,
                               APPLICATION_ID, FORMAT_VERSION);
    struct connection draft = {0};
    struct buffer record = {0};
    bool written = connection_open(&draft, path, set_up);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        for (const struct document **each = contents->documents[kind]; written && *each; each++) {
            written = put_document(&draft, *each, &record, counter);
        }
    }
    written = (written && commit(&draft, counter)) || refuse_write(draft.database, problem);
    connection_close(&draft, true);
    buffer_finish(&record);
    free(set_up);
    return written;
}

/* Makes an outdated store whole without its log, so that a crash finds either it or the draft. */
static bool fold_log(struct writer *writer, struct problem *problem) {
    struct connection old = {0};
    bool is_folded =
        (sqlite3_open_v2(writer->paths[FILE_STORE], &old.database, SQLITE_OPEN_READWRITE, NULL) ==
             SQLITE_OK &&
         execute(old.database, "SELECT rev FROM counter") && checkpoint(old.database)) ||
        refuse_write(old.database, problem);
    connection_close(&old, false);
    remember_files(writer, true);
    return is_folded;
}

static bool put_in_place(struct writer *writer, const char *draft, struct problem *problem) {
    const char *path = writer->paths[FILE_STORE];
    char *index = must_format("%s-shm", path);
    char *aside = must_format("%s.displaced", path);
    connection_close(&writer->connection, false);
    /* Somebody may have put a store here that they want to keep. */
    if (!is_as_left(writer, FILE_STORE) && access(path, F_OK) == 0) {
        unlink(aside);
        rename(path, aside);
    }
    unlink(index);
    bool is_placed = ((unlink(writer->paths[FILE_LOG]) == 0 || errno == ENOENT) &&
                      rename(draft, path) == 0 && file_sync_name(path)) ||
                     refuse(strerror(errno), problem);
    writer->is_outdated = false;
    writer->is_lost = !is_placed;
    remember_files(writer, true);
    free(aside);
    free(index);
    return is_placed;
}

bool writer_rewrite(struct writer *writer, const struct contents *contents, bool is_last,
                    struct problem *problem) {
    char *draft = must_format("%s.new", writer->paths[FILE_STORE]);
    struct counter counter = {contents->rev, writer->counter.floor, is_last, 0};
    bool written = write_draft(draft, contents, &counter, problem) &&
                   (!writer->is_outdated || writer->is_lost || fold_log(writer, problem)) &&
                   put_in_place(writer, draft, problem);
    if (written) {
        writer->counter = counter;
        /* If this fails, so will the next save, and that says why. */
        ensure_open(writer, &(struct problem){0});
    } else {
        unlink(draft);
    }
    free(draft);
    return written;
}

struct writer *writer_create(const char *path, const struct loaded *loaded) {
    struct writer *writer = must_alloc(sizeof *writer);
    writer->paths[FILE_STORE] = must_copy_text(path);
    writer->paths[FILE_LOG] = must_format("%s-wal", path);
    writer->counter = loaded->counter;
    writer->is_lost = loaded->version == 0;
    writer->is_outdated = loaded->version < FORMAT_VERSION;
    remember_files(writer, true);
    return writer;
}

void writer_destroy(struct writer *writer) {
    connection_close(&writer->connection, check_files(writer));
    for (enum file file = 0; file < FILES; file++) {
        free(writer->paths[file]);
    }
    free(writer);
}
