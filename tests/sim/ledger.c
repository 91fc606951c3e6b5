#include "core/results/results.h"
#include "core/sim/engine.h"
#include "tests/unit/harness.h"

/* Errors as a function of the block alone, so that any split of the work must agree. */
static dm_receipt work_off(dm_ticket ticket)
{
    dm_receipt receipt = {.ticket = ticket};
    for (uint64_t b = 0; b < ticket.blocks; b++) {
        const uint64_t errors = (ticket.first + b) % 37 == 0;
        dm_tally_add(&receipt.tallies[b >> ticket.shift], &(dm_tally){.frame_errors = errors,
                                                                      .bit_errors = errors,
                                                                      .squared_errors = errors,
                                                                      .most_errors = errors});
    }
    return receipt;
}

static dm_point_counts count_in_pieces(uint64_t piece, size_t at_once)
{
    dm_ledger ledger;
    dm_point_counts counts = {0};
    assert_ok(dm_ledger_open(
        &ledger, (dm_limits){.most_errors = 10, .min_frame_errors = 1000, .max_blocks = UINT32_MAX},
        at_once, &why));
    dm_ledger_begin(&ledger, &counts);
    while (!counts.stop) {
        dm_ticket out[8];
        size_t count = 0;
        while (count < at_once && dm_ledger_issue(&ledger, piece + count, &out[count]))
            count++;
        while (count) { /* the last comes back first */
            const dm_receipt receipt = work_off(out[--count]);
            dm_ledger_accept(&ledger, &receipt);
        }
    }
    dm_ledger_close(&ledger);
    return counts;
}

TEST(a_point_ends_in_the_same_place_however_it_is_split)
{
    const dm_point_counts plain = count_in_pieces(1, 1);
    assert_int_equal(plain.stop, DM_FRAME_ERRORS);
    assert_in_range(plain.tally.frame_errors, 1000, 1000 + 1000 / 32);
    for (uint64_t piece = 3; piece < 100000; piece *= 7) {
        const dm_point_counts split = count_in_pieces(piece, 1 + piece % 8);
        assert_int_equal(split.blocks, plain.blocks);
        assert_memory_equal(&split.tally, &plain.tally, sizeof plain.tally);
    }
}

/* Makes the checkpoint that a run would have written after `frames`, with one error in half of
 * them, and resumes it for 2048 more. Returns the bit errors of those. */
static uint64_t resume_after(const dm_link *link, const char *backend, uint64_t frames)
{
    dm_ber_options options = {.size = sizeof options,
                              .snr_db = &(double){0},
                              .snr_count = 1,
                              .max_bits = 1,
                              .json_path = "r.json",
                              .backend = backend,
                              .overwrite = true};
    dm_results *results;
    assert_ok(dm_ber_run(link, &options, &results, &why));
    results->points[0] = (dm_point_counts){.blocks = frames / DM_LANES,
                                           .tally = {frames / 2, frames / 2, frames / 2, 1}};
    assert_ok(dm_results_write_json(results, "r.json", &why));
    dm_results_free(results);

    options.overwrite = false;
    options.resume = true;
    options.max_bits = (frames + 2048) * link->bits_per_frame;
    assert_ok(dm_ber_run(link, &options, &results, &why));
    dm_results_free(results);
    dm_point point = {.size = sizeof point};
    assert_ok(dm_results_read("r.json", &results, &why));
    assert_ok(dm_results_point(results, 0, &point, &why));
    dm_results_free(results);
    assert_int_equal(point.frames, frames + 2048);
    assert_int_equal(point.bits, options.max_bits);
    assert_in_range(point.frame_errors - frames / 2, 1000, 2048);
    return point.bit_errors - frames / 2;
}

BACKEND_TEST(frames_and_counters_pass_2_to_the_32)
{
    const dm_link_options options = {
        .size = sizeof options, .scheme = "dpsk", .channel = "step", .coherence = 20};
    const uint64_t wrap = UINT64_C(1) << 32;
    const char *backend = dm_context_backend(context);
    dm_link *link;
    assert_ok(dm_link_create(&options, &link, &why));
    const uint64_t across = resume_after(link, backend, wrap - 1024);
    assert_near((double)across, (double)resume_after(link, "ref", wrap - 1024), 1);
    assert_int_not_equal(resume_after(link, backend, 2 * wrap - 1024), across);
    assert_int_not_equal(resume_after(link, backend, 4 * wrap + 16),
                         resume_after(link, backend, 16));
    dm_link_free(link);
}
