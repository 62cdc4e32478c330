#include "daemon/lockstep/barrier.h"
#include "tests/unit/suite.h"

static const double period = 0.02;
static const double timeout = 0.1;

struct stage {
    struct barrier barrier;
    struct barrier_member quick;
    struct barrier_member slow;
    double now;
};

static void join(struct stage *stage, struct barrier_member *member) {
    barrier_join(&stage->barrier, member);
    member->takes_part = true;
}

static void stage_init(struct stage *stage) {
    barrier_init(&stage->barrier, 0);
    stage->barrier.timeout = timeout;
    stage->now = 1000;
    join(stage, &stage->quick);
    join(stage, &stage->slow);
}

static void wait_until_due(struct stage *stage) {
    double due = barrier_due(&stage->barrier);
    stage->now = due > stage->now ? due : stage->now;
}

static void begin(struct stage *stage) {
    wait_until_due(stage);
    barrier_begin(&stage->barrier, stage->now, period);
}

static void ready(struct stage *stage, struct barrier_member *member) {
    barrier_ready(&stage->barrier, member, stage->barrier.frame, stage->now);
}

static size_t swap(struct stage *stage) {
    wait_until_due(stage);
    return barrier_swap(&stage->barrier, stage->now);
}

static bool is_waiting(const struct stage *stage) {
    return barrier_due(&stage->barrier) > stage->now;
}

static void run_without_slow(struct stage *stage, int frames) {
    for (int i = 0; i < frames; i++) {
        begin(stage);
        ready(stage, &stage->quick);
        swap(stage);
    }
}

START_TEST(the_swap_waits_for_everyone_and_counts_each_once) {
    struct stage stage;
    stage_init(&stage);
    begin(&stage);
    ready(&stage, &stage.quick);
    ready(&stage, &stage.quick);
    ck_assert(is_waiting(&stage));
    ready(&stage, &stage.slow);
    ck_assert(!is_waiting(&stage));
    ck_assert_uint_eq(swap(&stage), 0);
}
END_TEST

START_TEST(an_old_ready_does_not_count_for_a_new_frame) {
    struct stage stage;
    stage_init(&stage);
    begin(&stage);
    ready(&stage, &stage.quick);
    ready(&stage, &stage.slow);
    swap(&stage);
    begin(&stage);
    ready(&stage, &stage.quick);
    barrier_ready(&stage.barrier, &stage.slow, 1, stage.now);
    ck_assert(is_waiting(&stage));
}
END_TEST

START_TEST(late_wake_ups_do_not_lower_the_rate) {
    struct stage stage;
    stage_init(&stage);
    stage.slow.takes_part = false;
    run_without_slow(&stage, 1);
    for (int i = 0; i < 100; i++) {
        wait_until_due(&stage);
        stage.now += 0.001;
        run_without_slow(&stage, 1);
    }
    ck_assert_double_eq_tol(stage.now, 1000 + 100 * period + 0.001, 1e-9);
    ck_assert(!stage.slow.late);
}
END_TEST

START_TEST(a_hung_member_costs_one_timeout_and_no_burst_follows) {
    struct stage stage;
    stage_init(&stage);
    run_without_slow(&stage, 11);
    ck_assert_double_eq_tol(stage.now, 1000 + timeout + 9 * period, 1e-9);
    ck_assert(stage.slow.late);
    ck_assert(!stage.quick.late);
    ck_assert_uint_eq(stage.slow.late_frames, 11);
}
END_TEST

START_TEST(a_late_member_returns_by_drawing_a_frame_within_the_timeout) {
    struct stage stage;
    stage_init(&stage);
    run_without_slow(&stage, 20);
    barrier_ready(&stage.barrier, &stage.slow, 10, stage.now);
    ck_assert(stage.slow.late);
    barrier_ready(&stage.barrier, &stage.slow, 18, stage.now);
    ck_assert(!stage.slow.late);
    begin(&stage);
    ready(&stage, &stage.quick);
    ck_assert(is_waiting(&stage));
}
END_TEST

START_TEST(a_forgotten_frame_is_not_taken_for_a_new_one) {
    struct stage stage;
    stage_init(&stage);
    run_without_slow(&stage, BARRIER_REMEMBERED_FRAMES + 1);
    barrier_ready(&stage.barrier, &stage.slow, 1, stage.now);
    ck_assert(stage.slow.late);
}
END_TEST

START_TEST(leaving_frees_the_others_and_joining_holds_nobody_up) {
    struct stage stage;
    struct barrier_member newcomer;
    stage_init(&stage);
    begin(&stage);
    ready(&stage, &stage.quick);
    join(&stage, &newcomer);
    barrier_leave(&stage.barrier, &stage.slow);
    ck_assert(!is_waiting(&stage));
    ck_assert_uint_eq(swap(&stage), 0);
    begin(&stage);
    ready(&stage, &stage.quick);
    ck_assert(is_waiting(&stage));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_swap_waits_for_everyone_and_counts_each_once);
    tcase_add_test(tests, an_old_ready_does_not_count_for_a_new_frame);
    tcase_add_test(tests, late_wake_ups_do_not_lower_the_rate);
    tcase_add_test(tests, a_hung_member_costs_one_timeout_and_no_burst_follows);
    tcase_add_test(tests, a_late_member_returns_by_drawing_a_frame_within_the_timeout);
    tcase_add_test(tests, a_forgotten_frame_is_not_taken_for_a_new_one);
    tcase_add_test(tests, leaving_frees_the_others_and_joining_holds_nobody_up);
}
