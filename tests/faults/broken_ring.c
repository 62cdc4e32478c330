/* Preloaded, this makes io_uring take every send, carry out none, and fail each wait. */
#include <errno.h>
#include <liburing.h>

#pragma GCC visibility push(default)

int io_uring_submit(struct io_uring *ring) {
    return (int)(ring->sq.sqe_tail - ring->sq.sqe_head);
}

// NOLINTNEXTLINE(bugprone-reserved-identifier): this is liburing's name
int __io_uring_get_cqe(struct io_uring *ring, struct io_uring_cqe **cqe_ptr, unsigned submit,
                       unsigned wait_nr, sigset_t *sigmask) {
    (void)ring;
    (void)cqe_ptr;
    (void)submit;
    (void)wait_nr;
    (void)sigmask;
    return -EBADF;
}
