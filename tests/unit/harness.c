/* unit                 lists the tests
 * unit TEST [BACKEND]  runs one */
#include "tests/unit/harness.h"

#include <stdio.h>

_Thread_local dm_error why;
static test_entry *tests;
static const char *backend = "generic";
static void *held[1 << 14];
static size_t held_count;

void add_test(test_entry *entry)
{
    entry->next = tests;
    tests = entry;
}

void expect_status(dm_status got, dm_status expected, const char *words, const char *file, int line)
{
    if (got == expected && strstr(why.message, words))
        return;
    print_error("status %d and \"%s\", not %d and \"%s\"\n", got, why.message, expected, words);
    _fail(file, line);
}

void expect_near(double got, double expected, double tolerance, const char *file, int line)
{
    if (fabs(got - expected) <= tolerance)
        return;
    print_error("%.9g is not within %.3g of %.9g\n", got, tolerance, expected);
    _fail(file, line);
}

void *scratch(size_t count, size_t size)
{
    char *memory = held_count < DM_COUNT(held) ? calloc(count * size + 4, 1) : NULL;
    if (!memory)
        abort();
    held[held_count++] = memory;
    return memory + 4;
}

static void run_one(void **state)
{
    const test_entry *test = *state;
    dm_context *context;
    assert_ok(dm_context_create(backend, 0, &context, &why));
    test->run(context);
    dm_context_free(context);
    while (held_count)
        free(held[--held_count]);
}

int main(int argc, char **argv)
{
    if (argc > 2)
        backend = argv[2];
    for (test_entry *test = tests; test; test = test->next) {
        const struct CMUnitTest group[] = {{test->name, run_one, .initial_state = test}};
        if (argc == 1)
            printf("%s%s\n", test->name, test->per_backend ? " BACKEND" : "");
        else if (strcmp(argv[1], test->name) == 0)
            return cmocka_run_group_tests(group, NULL, NULL);
    }
    return argc > 1;
}
