#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "protocol/base/alloc.h"
#include "tests/unit/suite.h"

/* Sends stderr to memory, and returns the real one. */
static int capture(void) {
    int real = dup(STDERR_FILENO);
    int memory = memfd_create("log", 0);
    dup2(memory, STDERR_FILENO);
    close(memory);
    return real;
}

static void assert_captured(int real, const char *expected) {
    char text[4096] = "";
    ssize_t length = pread(STDERR_FILENO, text, sizeof text - 1, 0);
    dup2(real, STDERR_FILENO);
    close(real);
    ck_assert_int_gt(length, 0);
    ck_assert_str_eq(text, expected);
}

static void log_each_level(void) {
    log_error("a");
    log_warning("b");
    log_info("%s", "c\n<0>forged");
}

START_TEST(levels_are_words_unless_stderr_is_the_journal) {
    int real = capture();
    setenv("JOURNAL_STREAM", "1:1", 1);
    log_each_level();
    struct stat status;
    fstat(STDERR_FILENO, &status);
    char *stream = must_format("%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    setenv("JOURNAL_STREAM", stream, 1);
    free(stream);
    log_each_level();
    assert_captured(real, "error: a\nwarning: b\nc <0>forged\n<3>a\n<4>b\n<6>c <0>forged\n");
}
END_TEST

START_TEST(a_noisy_place_falls_silent_and_then_says_how_much_it_dropped) {
    int real = capture();
    struct log_site noisy = {0};
    for (int i = 0; i < 50; i++) {
        log_line(&noisy, LOG_INFO, "%c", 'a' + i);
    }
    log_info("elsewhere");
    noisy.window_start -= 11;
    log_line(&noisy, LOG_INFO, "again");
    assert_captured(real, "a\nb\nc\nd\ne\nf\ng\nh\ni\nj\nk\nl\nm\nn\no\np\nq\nr\ns\nt\n"
                          "elsewhere\nagain (after 30 lines like it were dropped)\n");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, levels_are_words_unless_stderr_is_the_journal);
    tcase_add_test(tests, a_noisy_place_falls_silent_and_then_says_how_much_it_dropped);
}
