#include "tests/unit/harness.h"

/* Binary DPSK with maximal-ratio combining of `branches` static Rayleigh gains. */
static double closed_form(double snr_db, int branches)
{
    const double snr = pow(10, snr_db / 10), mu = snr / (1 + snr);
    double sum = 0, term = 1;
    for (int k = 0; k < branches; k++) {
        sum += term;
        term *= (1 + mu) / 2 * (branches + k) / (k + 1);
    }
    return pow((1 - mu) / 2, branches) * sum;
}

/* Also fails an interval that covers only by being useless. */
static void assert_coverage(int rx, int coherence, double snr_db, uint64_t frame_errors)
{
    const dm_link_options link_options = {.size = sizeof link_options,
                                          .scheme = "dpsk",
                                          .rx = rx,
                                          .channel = "step",
                                          .coherence = coherence};
    const double truth = closed_form(snr_db, rx);
    dm_link *link;
    assert_ok(dm_link_create(&link_options, &link, &why));
    int covered = 0, narrow = 0;
    for (uint64_t seed = 1; seed <= 200; seed++) {
        const dm_ber_options options = {.size = sizeof options,
                                        .snr_db = &snr_db,
                                        .snr_count = 1,
                                        .seed = seed,
                                        .threads = 1,
                                        .min_frame_errors = frame_errors};
        dm_results *results;
        dm_point p = {.size = sizeof p};
        assert_ok(dm_ber_run(link, &options, &results, &why));
        assert_ok(dm_results_point(results, 0, &p, &why));
        covered += p.ber_low <= truth && truth <= p.ber_high;
        narrow += p.ber_high - p.ber_low < truth * 30 / sqrt((double)frame_errors);
        dm_results_free(results);
    }
    dm_link_free(link);
    assert_in_range(covered, 180, 200);
    assert_in_range(narrow, 150, 200);
}

TEST(the_interval_covers_the_closed_form)
{
    assert_coverage(1, 200, 10, 200);
    assert_coverage(2, 2, 5, 200);
}

TEST(the_interval_covers_with_long_frames_and_few_errors)
{
    assert_coverage(1, 2000, 20, 20);
    assert_coverage(1, 10000, 10, 20);
    assert_coverage(4, 2000, 7, 20);
}
