#include "daemon/warp/products.h"

#include <stdlib.h>

#include "daemon/api/task.h"
#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"

enum {
    MAX_USED_BYTES = 1536 << 20,
    MAX_UNUSED_BYTES = 64 << 20,
    PIECE_BYTES = 256 << 10,
};

static const double grace = 5;

struct products {
    struct map by_name;
    struct list unused; /* the oldest first */
    size_t bytes, unused_bytes;
    struct timer *timer;
};

static void destroy_product(void *value) {
    struct product *product = value;
    buffer_finish(&product->bytes);
    free(product);
}

static void sweep(void *context) {
    struct products *products = context;
    list_for_each_safe (link, &products->unused) {
        struct product *product = CONTAINER_OF(link, struct product, link);
        double wait = product->expires - steady_seconds();
        if (wait > 0 && products->unused_bytes <= MAX_UNUSED_BYTES) {
            timer_once(products->timer, wait);
            return;
        }
        list_remove(link);
        products->bytes -= product->bytes.length;
        products->unused_bytes -= product->bytes.length;
        destroy_product(map_remove(&products->by_name, product->name));
    }
}

struct products *products_create(uv_loop_t *loop) {
    struct products *products = must_alloc(sizeof *products);
    list_init(&products->unused);
    products->timer = timer_new(loop, sweep, products);
    return products;
}

void products_destroy(struct products *products) {
    timer_destroy(products->timer);
    map_finish(&products->by_name, destroy_product);
    free(products);
}

bool products_admit(const struct products *products, size_t bytes, struct problem *problem) {
    return products->bytes - products->unused_bytes + bytes <= MAX_USED_BYTES ||
           problem_set(problem, PROBLEM_LIMIT, NULL,
                       "the computed meshes and maps of all rigs would pass the limit of %d MiB",
                       MAX_USED_BYTES >> 20);
}

static void use(struct products *products, struct product *product) {
    if (!list_is_empty(&product->link)) {
        list_remove(&product->link);
        products->unused_bytes -= product->bytes.length;
    }
    product->users++;
}

struct product *products_add(struct products *products, const char *name, struct buffer *bytes) {
    struct product *product = map_get(&products->by_name, name);
    if (product) {
        buffer_finish(bytes);
    } else {
        product = must_alloc(sizeof *product);
        name_copy(product->name, name);
        product->bytes = *bytes;
        *bytes = (struct buffer){0};
        list_init(&product->link);
        map_put(&products->by_name, name, product);
        products->bytes += product->bytes.length;
    }
    use(products, product);
    return product;
}

void products_release(struct products *products, struct product *product) {
    if (product && --product->users == 0) {
        product->expires = steady_seconds() + grace;
        list_append(&products->unused, &product->link);
        products->unused_bytes += product->bytes.length;
        sweep(products);
    }
}

struct download {
    struct task task;
    struct products *products;
    struct product *product;
    size_t done;
};

static enum task_state copy_piece(struct task *task, struct buffer *out, struct problem *problem) {
    (void)problem;
    struct download *download = CONTAINER_OF(task, struct download, task);
    const struct buffer *bytes = &download->product->bytes;
    size_t left = bytes->length - download->done;
    size_t length = left < PIECE_BYTES ? left : PIECE_BYTES;
    buffer_reserve(out, left);
    buffer_append(out, bytes->data + download->done, length);
    download->done += length;
    return length < left ? TASK_RUNNING : TASK_DONE;
}

static void destroy_download(struct task *task) {
    struct download *download = CONTAINER_OF(task, struct download, task);
    products_release(download->products, download->product);
    free(download);
}

struct task *products_download(struct products *products, const char *name) {
    struct product *product = map_get(&products->by_name, name);
    if (!product) {
        return NULL;
    }
    use(products, product);
    struct download *download = must_alloc(sizeof *download);
    *download =
        (struct download){{.step = copy_piece, .destroy = destroy_download}, products, product, 0};
    return &download->task;
}
