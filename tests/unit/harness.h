/* Tests register themselves. tests/test_unit.py runs each in a process of its own, and runs each
 * BACKEND_TEST once for every back end. */
#ifndef DM_TESTS_HARNESS_H
#define DM_TESTS_HARNESS_H

#include "core/base/util.h"
#include "diffmimo/diffmimo.h"

#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

typedef struct test_entry {
    const char *name;
    void (*run)(dm_context *context);
    bool per_backend;
    struct test_entry *next;
} test_entry;

void add_test(test_entry *entry);

#define DEFINE_TEST(name, per_backend)                                                             \
    static void name(dm_context *context);                                                         \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        static test_entry entry = {#name, name, per_backend};                                      \
        add_test(&entry);                                                                          \
    }                                                                                              \
    static void name(dm_context *context)

/* The context of a plain TEST is the generic back end's. */
#define TEST(name) DEFINE_TEST(name, false)
#define BACKEND_TEST(name) DEFINE_TEST(name, true)

/* The dm_error that a call inside assert_ok or assert_refused must be given. */
extern _Thread_local dm_error why;

#define assert_ok(call) expect_status(call, DM_OK, "", __FILE__, __LINE__)
#define assert_refused(call, words) expect_status(call, DM_INVALID, words, __FILE__, __LINE__)
/* assert_near fails if either number is NaN. */
#define assert_near(got, expected, tolerance)                                                      \
    expect_near(got, expected, tolerance, __FILE__, __LINE__)

void expect_status(dm_status got, dm_status expected, const char *words, const char *file,
                   int line);
void expect_near(double got, double expected, double tolerance, const char *file, int line);

/* Allocates zeroed memory that lasts for the test. It is aligned to only four bytes, and ends where
 * its allocation does, so that a sanitizer sees any overrun. */
void *scratch(size_t count, size_t size);
float complex *gaussians(uint64_t seed, size_t count);
/* The complex numbers of one word, with this many antennas. */
size_t matrix_size(const dm_code *code, int columns);
/* Every word of a code that has no more than `count`, and random ones otherwise. */
uint32_t *words_for(const dm_code *code, size_t count);
/* The codewords as they are sent, [word][D][M slots][M antennas]. */
float complex *codewords_of(dm_context *context, const dm_code *code);
/* Sends words over a static channel with no noise, and expects them back. Frees the code. */
void assert_round_trip(dm_context *context, dm_code *code, int rx);

/* Makes the n-th allocation from now fail, or none if n is 0. Returns whether the failure that was
 * set before has happened. */
bool fail_allocation(size_t n);

#endif
