#include "core/results/results.h"
#include "tests/fuzz/text.h"

static dm_status parse(char *text, dm_error *error)
{
    dm_results *results;
    DM_TRY(dm_results_parse("input", text, &results, error));
    for (size_t i = 0; i < results->count; i++) {
        const dm_point p = dm_results_summary(results, &results->points[i]);
        REQUIRE(0 <= p.ber_low && p.ber_low <= p.ber && p.ber <= p.ber_high && p.ber_high <= 1);
    }
    const dm_status status = dm_results_write_json(results, "/dev/null", error);
    dm_results_free(results);
    REQUIRE(status == DM_OK);
    return DM_OK;
}
