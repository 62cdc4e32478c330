#include <stdlib.h>
#include <string.h>

#include "daemon/model/camera.h"
#include "daemon/model/world.h"
#include "protocol/base/alloc.h"
#include "tests/unit/suite.h"

struct witness {
    struct world_observer observer;
    int commits;
    size_t changes;
};

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct witness *witness = CONTAINER_OF(observer, struct witness, observer);
    witness->commits++;
    witness->changes = commit->count;
}

static struct camera *put(struct world *world, const char *name, const char *data) {
    struct camera *camera = camera_create(name);
    camera->data = must_copy_text(data);
    world_put(world, &camera->document);
    return camera;
}

static void put_step(struct world *world, const char *name) {
    struct camera *camera = camera_create(name);
    camera->document.transient = true;
    world_put(world, &camera->document);
}

START_TEST(a_commit_is_one_revision_and_one_change_a_document) {
    struct world *world = world_create();
    struct witness witness = {.observer.committed = on_commit};
    world_observe(world, &witness.observer);
    world_begin(world, 12.5);
    put(world, "a", NULL);
    const struct camera *a = put(world, "a", "1");
    const struct camera *b = put(world, "b", NULL);
    put(world, "brief", NULL);
    world_remove(world, DOCUMENT_CAMERA, "brief");
    ck_assert_int_eq(witness.commits, 0);
    ck_assert(world_commit(world));
    ck_assert(witness.commits == 1 && witness.changes == 2);
    ck_assert(a->document.rev == 1 && b->document.rev == 1 && b->document.time == 12.5);

    world_begin(world, 13);
    world_commit(world);
    ck_assert(witness.commits == 1 && world_rev(world) == 1 && world_time(world) == 12.5);

    world_set_deadline(world, 20);
    world_begin(world, 21);
    world_remove(world, DOCUMENT_CAMERA, "a");
    ck_assert(!world_commit(world));
    ck_assert_ptr_eq(world_find(world, DOCUMENT_CAMERA, "a"), a);
    world_destroy(world);
}
END_TEST

START_TEST(a_step_does_not_hide_a_real_change_from_the_store) {
    struct world *world = world_create();
    world_begin(world, 1);
    put(world, "a", NULL);
    put_step(world, "a");
    world_commit(world);
    ck_assert(!world_find(world, DOCUMENT_CAMERA, "a")->transient);
    world_begin(world, 2);
    put_step(world, "a");
    put_step(world, "a");
    world_commit(world);
    ck_assert(world_find(world, DOCUMENT_CAMERA, "a")->transient);
    world_destroy(world);
}
END_TEST

enum {
    NAMES = 8
};

struct model {
    const struct camera *cameras[NAMES];
};

static void assert_matches(const struct world *world, const struct model *model) {
    const struct document **listed = world_list(world, DOCUMENT_CAMERA);
    size_t count = 0;
    size_t parts = 0;
    for (int i = 0; i < NAMES; i++) {
        if (model->cameras[i]) {
            ck_assert_ptr_eq(listed[count++], model->cameras[i]);
            parts += strlen(model->cameras[i]->data);
        }
    }
    ck_assert_ptr_null(listed[count]);
    ck_assert_uint_eq(world_count(world, DOCUMENT_CAMERA), count);
    ck_assert_uint_eq(world_parts(world, DOCUMENT_CAMERA), parts);
    free(listed);
}

START_TEST(random_transactions_happen_whole_or_not_at_all) {
    struct world *world = world_create();
    struct model committed = {0};
    uint64_t rev = 0;
    unsigned seed = 1;
    for (int turn = 0; turn < 500; turn++) {
        struct model open = committed;
        world_begin(world, turn);
        for (int steps = 1 + rand_r(&seed) % 6; steps > 0; steps--) {
            int index = rand_r(&seed) % NAMES;
            char name[] = {(char)('a' + index), '\0'};
            if (rand_r(&seed) % 3 == 0) {
                world_remove(world, DOCUMENT_CAMERA, name);
                open.cameras[index] = NULL;
            } else {
                open.cameras[index] = put(world, name, &"12345"[rand_r(&seed) % 5]);
            }
        }
        assert_matches(world, &open);
        if (rand_r(&seed) % 2) {
            world_commit(world);
            committed = open;
            rev++;
        } else {
            world_rollback(world);
        }
        assert_matches(world, &committed);
        ck_assert_uint_eq(world_rev(world), rev);
    }
    world_destroy(world);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_commit_is_one_revision_and_one_change_a_document);
    tcase_add_test(tests, a_step_does_not_hide_a_real_change_from_the_store);
    tcase_add_test(tests, random_transactions_happen_whole_or_not_at_all);
}
