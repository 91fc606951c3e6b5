#include "tests/unit/harness.h"

BACKEND_TEST(errors_are_counted_at_any_length)
{
    static const size_t lengths[] = {0, 1, 63, 64, 65, 1023, 70001};
    for (size_t i = 0; i < DM_COUNT(lengths); i++) {
        uint32_t *sent = scratch(lengths[i], sizeof *sent), *got = scratch(lengths[i], sizeof *got);
        uint64_t expected = 0, errors = 1;
        for (uint32_t k = 0; k < lengths[i]; k++) {
            sent[k] = k * 0x9E3779B1U;
            got[k] = k % 3 ? sent[k] : ~k;
            expected += (uint64_t)__builtin_popcount(sent[k] ^ got[k]);
        }
        assert_ok(dm_count_errors(context, sent, got, lengths[i], &errors, &why));
        assert_int_equal(errors, expected);
    }
}
