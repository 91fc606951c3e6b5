#include "core/results/results.h"
#include "tests/fuzz/text.h"

/* Whether an error rate lies within its interval, and that within 0 to 1. */
static bool is_in_order(double low, double rate, double high)
{
    return 0 <= low && low <= rate && rate <= high && high <= 1;
}

static dm_status parse(char *text, dm_error *error)
{
    dm_results *results;
    DM_TRY(dm_results_parse("input", text, &results, error));
    for (size_t i = 0; i < results->count; i++) {
        const dm_point p = dm_results_summary(results, &results->points[i]);
        REQUIRE(p.counts_words ? is_in_order(p.wer_low, p.wer, p.wer_high)
                               : is_in_order(p.ber_low, p.ber, p.ber_high));
        REQUIRE(!p.has_blocks || is_in_order(p.bler_low, p.bler, p.bler_high));
        REQUIRE(!p.has_information ||
                (p.information_low <= p.information && p.information <= p.information_high));
    }
    const dm_status status = dm_results_write_json(results, "/dev/null", error);
    dm_results_free(results);
    REQUIRE(status == DM_OK);
    return DM_OK;
}
