#include "daemon/store/etcd/upload.h"

#include <sys/param.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/store/etcd/json.h"

enum {
    /* On a slow link the lease's renewals queue behind a piece, so pieces grow only if it is fast.
     */
    FIRST_PIECE_BYTES = 32 << 10,
    MOST_PIECE_BYTES = 128 << 10,
    LEAST_PIECE_BYTES = 2 << 10,
    /* One may be a member that has died. */
    TIMEOUTS_TO_SHRINK = 2,
};

static const double call_timeout = 1.5;
static const double quick_seconds = 0.1;
static const double retry_pause = 0.05;
/* Longer than etcd takes to elect a leader of its own. */
static const double patience = 5;

static void abandon_pieces(struct upload *upload) {
    if (upload->key.piece > 0) {
        upload->abandoned = upload->key;
    }
}

static void begin_pieces(struct upload *upload) {
    upload->key.pieces = howmany(upload->entry.length, upload->piece_bytes);
    upload->key.piece = 0;
    upload->bytes = upload->entry.length + upload->key.pieces * JOURNAL_KEY_WEIGHT;
    upload->timeouts = 0;
    upload->progressed = steady_seconds();
    upload_resume(upload);
}

static void end(struct upload *upload, const struct problem *failure) {
    buffer_finish(&upload->entry);
    upload->ended(upload, failure);
}

/* The count of pieces is part of the key, so the new ones never mix with the old. */
static bool shrink(struct upload *upload, const struct problem *cause) {
    size_t smaller = MIN(upload->piece_bytes, upload->entry.length) / 4;
    if (upload->piece_bytes == LEAST_PIECE_BYTES || upload->entry.length <= LEAST_PIECE_BYTES) {
        return false;
    }
    abandon_pieces(upload);
    upload->piece_bytes = MAX(smaller, LEAST_PIECE_BYTES);
    log_warning("%s; saving in pieces of %zu KiB", cause->detail, upload->piece_bytes >> 10);
    begin_pieces(upload);
    return true;
}

static void on_failure(struct upload *upload, const struct problem *failure) {
    upload->was_smooth = false;
    upload->timeouts += failure->kind == PROBLEM_TIMEOUT;
    bool is_too_large = failure->kind == PROBLEM_TOO_LARGE;
    if ((is_too_large || upload->timeouts >= TIMEOUTS_TO_SHRINK) && shrink(upload, failure)) {
        return;
    }
    if (is_too_large || failure->kind == PROBLEM_STORAGE ||
        steady_seconds() - upload->progressed > patience) {
        struct problem problem = *failure;
        problem.kind = PROBLEM_STORAGE;
        abandon_pieces(upload);
        end(upload, &problem);
        return;
    }
    /* It may have arrived, but the same piece under the same key does no harm. */
    timer_once(upload->timer, retry_pause);
}

static void on_reply(void *context, const json_t *reply, const struct problem *failure) {
    struct upload *upload = context;
    if (failure) {
        on_failure(upload, failure);
        return;
    }
    if (!etcd_txn_succeeded(reply)) {
        upload->refused(upload);
        return;
    }
    double now = steady_seconds();
    upload->was_smooth &= now - upload->progressed < quick_seconds;
    upload->progressed = now;
    upload->timeouts = 0;
    upload->abandoned = (struct journal_key){0};
    if (upload->key.piece + 1 < upload->key.pieces) {
        upload->key.piece++;
        upload_resume(upload);
        return;
    }
    if (upload->kind != UPLOAD_CHANGES) {
        etcd_compact(upload->etcd, etcd_revision(reply));
    }
    if (upload->was_smooth && upload->key.pieces > 1) {
        upload->piece_bytes = MIN(2 * upload->piece_bytes, MOST_PIECE_BYTES);
    }
    end(upload, NULL);
}

static struct journal_key first_piece(struct journal_key key) {
    key.piece = 0;
    return key;
}

static void emit_deletions(const struct upload *upload, bool is_last, struct buffer *body) {
    const struct journal_key *key = &upload->key;
    if (upload->abandoned.term) {
        etcd_txn_delete(body, journal_key_format(first_piece(upload->abandoned)).text,
                        journal_key_after(upload->abandoned).text);
    }
    if (is_last && upload->kind != UPLOAD_CHANGES) {
        etcd_txn_delete(body, JOURNAL_PREFIX, journal_key_format(first_piece(*key)).text);
    }
    if (is_last && upload->kind == UPLOAD_REWRITE) {
        etcd_txn_delete(body, journal_key_format((struct journal_key){.term = key->term + 1}).text,
                        JOURNAL_END);
    }
}

void upload_resume(void *context) {
    struct upload *upload = context;
    struct journal_key previous = upload->previous;
    if (upload->key.piece > 0) {
        previous = upload->key;
        previous.piece--;
    }
    size_t start = upload->key.piece * upload->piece_bytes;
    size_t length = MIN(upload->piece_bytes, upload->entry.length - start);
    struct buffer body = {0};
    journal_txn_begin(&body, upload->key.term, previous);
    etcd_txn_put(&body, journal_key_format(upload->key).text, upload->entry.data + start, length,
                 0);
    emit_deletions(upload, start + length == upload->entry.length, &body);
    etcd_txn_end(&body);
    etcd_post(upload->etcd, &upload->call, "kv/txn", &body, call_timeout, on_reply, upload);
}

void upload_start(struct upload *upload, enum upload_kind kind, struct journal_key key,
                  struct journal_key previous) {
    upload->kind = kind;
    upload->key = key;
    upload->previous = previous;
    upload->was_smooth = true;
    if (upload->piece_bytes == 0) {
        upload->piece_bytes = FIRST_PIECE_BYTES;
    }
    begin_pieces(upload);
}

void upload_cancel(struct upload *upload) {
    etcd_cancel(&upload->call);
    timer_stop(upload->timer);
    buffer_finish(&upload->entry);
}

void journal_txn_begin(struct buffer *out, int64_t term, struct journal_key previous) {
    struct journal_key_text key = journal_key_format(previous);
    struct etcd_condition conditions[] = {{ETCD_LEADER_KEY, term}, {key.text, ETCD_ANY_REVISION}};
    etcd_txn_begin_all(out, conditions, previous.term ? 2 : 1);
}
