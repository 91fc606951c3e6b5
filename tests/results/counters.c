/* A counter is in the files of the version that brought it and of later ones, and in no others. */
#include "core/results/results.h"
#include "tests/unit/harness.h"

TEST(a_file_that_is_older_than_a_counter_does_without_it)
{
    const dm_counter counter = {.name = "block_errors", .since = 3};
    assert_null(dm_counter_key(&counter, DM_COUNTING, 2));
    assert_string_equal(dm_counter_key(&counter, DM_COUNTING, 3), "block_errors");
    assert_string_equal(dm_counter_key(&counter, DM_COUNTING, 4), "block_errors");
    assert_null(dm_counter_key(&counter, DM_IMPORTANCE, 3));
}

TEST(every_counter_names_a_version_that_exists_and_none_precedes_an_older_one)
{
    uint64_t least = 1;
    for (const dm_counter *counter = dm_counters; counter->name; counter++) {
        assert_in_range(counter->since, least, DM_BER_VERSION);
        least = counter->since;
    }
}
