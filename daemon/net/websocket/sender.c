#include "daemon/net/websocket/sender.h"

#include <errno.h>
#include <liburing.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"

enum {
    BATCH_SIZE = 1024,
    MAX_FRAMES_A_SEND = 256,
    FIRST_CAPACITY = 2,
    KEPT_CAPACITY = 64,
    SEND_FLAGS = MSG_NOSIGNAL | MSG_DONTWAIT,
};

struct sender {
    /* After the poll for what sockets caused, and before it for what timers caused. */
    uv_check_t after_poll;
    uv_prepare_t before_poll;
    send_queue_callback *changed;
    struct list ready;
    bool has_ring;
    struct io_uring ring;
};

static void frame_as_text(struct message *message) {
    enum {
        FINAL_TEXT = 0x81,
        LENGTH_16 = 126,
        LENGTH_64 = 127
    };
    uint64_t length = message->length;
    int extra = length < LENGTH_16 ? 0 : length <= UINT16_MAX ? 2 : 8;
    unsigned char *header = (unsigned char *)message_text(message) - extra - 2;
    header[0] = FINAL_TEXT;
    header[1] = extra == 0 ? length : extra == 2 ? LENGTH_16 : LENGTH_64;
    for (int i = 0; i < extra; i++) {
        header[2 + i] = (unsigned char)(length >> (8 * (extra - 1 - i)));
    }
    message->header_length = extra + 2;
    message->is_framed = true;
}

static size_t frame_size(const struct message *message) {
    return message->header_length + message->length;
}

static struct message **queue_slot(const struct send_queue *queue, uint32_t index) {
    return &queue->messages[(queue->first + index) & (queue->capacity - 1)];
}

static struct iovec unsent_part(const struct send_queue *queue, uint32_t index) {
    struct message *message = *queue_slot(queue, index);
    size_t sent = index == 0 ? queue->sent : 0;
    return (struct iovec){message_text(message) - message->header_length + sent,
                          frame_size(message) - sent};
}

static void resize_queue(struct send_queue *queue, uint32_t capacity) {
    struct message **messages = must_alloc(capacity * sizeof(void *));
    for (uint32_t i = 0; i < queue->count; i++) {
        messages[i] = *queue_slot(queue, i);
    }
    free(queue->messages);
    queue->messages = messages;
    queue->capacity = capacity;
    queue->first = 0;
}

static void drop_sent(struct send_queue *queue, size_t length) {
    queue->unsent -= length;
    queue->sent += length;
    while (queue->count > 0 && queue->sent >= frame_size(*queue_slot(queue, 0))) {
        queue->sent -= frame_size(*queue_slot(queue, 0));
        message_release(*queue_slot(queue, 0));
        queue->first++;
        queue->count--;
    }
}

void send_queue_init(struct send_queue *queue, int fd) {
    *queue = (struct send_queue){.fd = fd};
    list_init(&queue->ready);
    resize_queue(queue, FIRST_CAPACITY);
}

void send_queue_finish(struct send_queue *queue) {
    list_remove(&queue->ready);
    drop_sent(queue, queue->unsent);
    free(queue->messages);
}

static void mark_ready(struct sender *sender, struct send_queue *queue) {
    if (!queue->is_blocked && list_is_empty(&queue->ready)) {
        list_append(&sender->ready, &queue->ready);
    }
}

void send_queue_push(struct sender *sender, struct send_queue *queue, struct message *message) {
    if (!message->is_framed) {
        frame_as_text(message);
    }
    if (queue->count == queue->capacity) {
        resize_queue(queue, queue->capacity * 2);
    }
    *queue_slot(queue, queue->count++) = message_retain(message);
    queue->unsent += frame_size(message);
    mark_ready(sender, queue);
}

void send_queue_resume(struct sender *sender, struct send_queue *queue) {
    queue->is_blocked = false;
    if (queue->count > 0) {
        mark_ready(sender, queue);
    }
}

/* `result` is the number of bytes written out of `offered`, or a negative errno. */
static void finish_write(struct sender *sender, struct send_queue *queue, ssize_t result,
                         size_t offered) {
    drop_sent(queue, result > 0 ? result : 0);
    queue->has_failed = result < 0 && result != -EAGAIN && result != -EINTR && result != -ENOBUFS;
    queue->is_blocked = result != (ssize_t)offered;
    if (queue->count > 0) {
        mark_ready(sender, queue);
    } else if (queue->capacity > KEPT_CAPACITY) {
        resize_queue(queue, FIRST_CAPACITY);
    }
    if (queue->is_blocked || (queue->count == 0 && queue->wants_empty)) {
        sender->changed(queue);
    }
}

static void write_directly(struct sender *sender, struct send_queue *queue) {
    struct iovec parts[MAX_FRAMES_A_SEND];
    struct msghdr header = {.msg_iov = parts};
    size_t offered = 0;
    for (uint32_t i = 0; i < queue->count && i < MAX_FRAMES_A_SEND; i++) {
        parts[header.msg_iovlen++] = unsent_part(queue, i);
        offered += parts[i].iov_len;
    }
    ssize_t result = header.msg_iovlen == 1
                         ? send(queue->fd, parts[0].iov_base, offered, SEND_FLAGS)
                         : sendmsg(queue->fd, &header, SEND_FLAGS);
    finish_write(sender, queue, result < 0 ? -errno : result, offered);
}

static void close_ring(struct sender *sender) {
    if (sender->has_ring) {
        io_uring_queue_exit(&sender->ring);
        sender->has_ring = false;
    }
}

/* Collects the results of `count` sends. Returns 0, or the negative errno that ended the ring. */
static int reap(struct sender *sender, struct send_queue **queues, int count) {
    int error = 0;
    for (int completed = 0; completed < count && (error == 0 || error == -EINTR);) {
        struct io_uring_cqe *completion;
        error = io_uring_wait_cqe(&sender->ring, &completion);
        if (error == 0) {
            struct send_queue **slot = io_uring_cqe_get_data(completion);
            finish_write(sender, *slot, completion->res, unsent_part(*slot, 0).iov_len);
            *slot = NULL;
            io_uring_cqe_seen(&sender->ring, completion);
            completed++;
        }
    }
    /* Nobody knows how much of these frames went out, so their clients must connect again. */
    for (int i = 0; error != 0 && i < count; i++) {
        if (queues[i]) {
            finish_write(sender, queues[i], -EIO, 1);
        }
    }
    return error;
}

/* Each queue has one frame. With MSG_DONTWAIT every send has completed when the submit returns. */
static void write_as_batch(struct sender *sender, struct send_queue **queues, int count) {
    for (int i = 0; i < count; i++) {
        struct io_uring_sqe *entry = io_uring_get_sqe(&sender->ring);
        struct iovec part = unsent_part(queues[i], 0);
        io_uring_prep_send(entry, queues[i]->fd, part.iov_base, part.iov_len, SEND_FLAGS);
        io_uring_sqe_set_data(entry, &queues[i]);
    }
    int result = io_uring_submit(&sender->ring);
    int submitted = result > 0 ? result : 0;
    int error = reap(sender, queues, submitted);
    if (error != 0 || submitted < count) {
        log_warning("io_uring took %d of %d sends (%s); using send() from now on", submitted, count,
                    strerror(result < 0 ? -result : -error));
        close_ring(sender);
        for (int i = submitted; i < count; i++) {
            mark_ready(sender, queues[i]);
        }
    }
}

static void flush(struct sender *sender) {
    while (!list_is_empty(&sender->ready)) {
        struct send_queue *batch[BATCH_SIZE];
        int count = 0;
        for (struct list *link; count < BATCH_SIZE && (link = list_pop(&sender->ready));) {
            struct send_queue *queue = CONTAINER_OF(link, struct send_queue, ready);
            if (sender->has_ring && queue->count == 1) {
                batch[count++] = queue;
            } else {
                write_directly(sender, queue);
            }
        }
        if (count == 1) {
            write_directly(sender, batch[0]);
        } else if (count > 1) {
            write_as_batch(sender, batch, count);
        }
    }
}

static void on_after_poll(uv_check_t *handle) {
    flush(handle->data);
}

static void on_before_poll(uv_prepare_t *handle) {
    flush(handle->data);
}

static bool open_ring(struct io_uring *ring) {
    if (io_uring_queue_init(BATCH_SIZE, ring, 0) != 0) {
        return false;
    }
    /* Kernels before 5.12 lack this, and may park a send on a worker in spite of MSG_DONTWAIT. */
    if (!(ring->features & IORING_FEAT_NATIVE_WORKERS)) {
        io_uring_queue_exit(ring);
        return false;
    }
    return true;
}

struct sender *sender_create(uv_loop_t *loop, bool use_io_uring, send_queue_callback *changed) {
    struct sender *sender = must_alloc(sizeof *sender);
    sender->changed = changed;
    list_init(&sender->ready);
    sender->has_ring = use_io_uring && open_ring(&sender->ring);
    uv_check_init(loop, &sender->after_poll);
    uv_prepare_init(loop, &sender->before_poll);
    sender->after_poll.data = sender->before_poll.data = sender;
    uv_check_start(&sender->after_poll, on_after_poll);
    uv_prepare_start(&sender->before_poll, on_before_poll);
    return sender;
}

static void close_other_handle(uv_handle_t *handle) {
    struct sender *sender = handle->data;
    handle_close_and_free(&sender->after_poll);
}

void sender_destroy(struct sender *sender) {
    if (sender) {
        close_ring(sender);
        uv_check_stop(&sender->after_poll);
        uv_close((uv_handle_t *)&sender->before_poll, close_other_handle);
    }
}

bool sender_uses_io_uring(const struct sender *sender) {
    return sender->has_ring;
}
