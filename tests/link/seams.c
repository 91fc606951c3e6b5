/* A detector and a payload that the library has never seen, in every chain and in the sampler. */
#include "core/link/options.h"
#include "core/link/payload/payloads.h"
#include "tests/unit/harness.h"

static const dm_link_options LINKS[] = {
    {.scheme = "weyl", .tx = 4, .coherence = 2000}, /* a frame of several segments */
    {.scheme = "dsfm", .subcarriers = 32, .prune = true},
    {.scheme = "alamouti-st", .subcarriers = 12},
    {.scheme = "alamouti-sf", .subcarriers = 12, .domain = "time"},
};

static dm_link *link_of(dm_link_options options)
{
    dm_link *link;
    options.size = sizeof options;
    assert_ok(dm_link_create(&options, &link, &why));
    return link;
}

static dm_ber_options short_run(const dm_context *context, const char *method)
{
    static const double snr_db = 2;
    return (dm_ber_options){.size = sizeof(dm_ber_options),
                            .snr_db = &snr_db,
                            .snr_count = 1,
                            .max_bits = 5000,
                            .backend = dm_context_backend(context),
                            .threads = 1,
                            .method = method};
}

static dm_point point_of(const dm_link *link, dm_ber_options options)
{
    dm_results *results;
    dm_point point = {.size = sizeof point};
    assert_ok(dm_ber_run(link, &options, &results, &why));
    assert_ok(dm_results_point(results, 0, &point, &why));
    dm_results_free(results);
    assert_true(point.ber > 0);
    return point;
}

/* ---- A detector that decides as usual, but by way of its own state and memory ---- */

typedef struct {
    bool is_open;
} detour_state;

static size_t detours; /* the calls of `decide_by_detour` that found its state and its memory */

static void open_detour(dm_chain *chain)
{
    detour_state *state = chain->detector_state;
    state->is_open = true;
}

static size_t detour_rows(const dm_link *link, size_t words)
{
    return words;
}

static void decide_by_detour(dm_chain *chain, const dm_received *received,
                             dm_detector_arrays arrays)
{
    const detour_state *state = chain->detector_state;
    if (!state || !state->is_open || arrays.memory.stride < received->count)
        abort();
    detours++;
    dm_decide_against(chain, received, received->earlier,
                      (dm_detector_arrays){.decided = arrays.memory});
    DM_CALL(chain, DM_STAGE_DETECT, copy, .rows = received->count, .in = arrays.memory,
            .out = arrays.decided);
}

static dm_detector detour_detector(dm_shortcuts shortcuts)
{
    return (dm_detector){.name = "the detour",
                         .shortcuts = shortcuts,
                         .state_bytes = sizeof(detour_state),
                         .open = open_detour,
                         .rows = detour_rows,
                         .decide = decide_by_detour};
}

/* Gives a link that is already made the detector and the payload that a scheme's set-up could. */
static void exchange(dm_link *link, const dm_detector *detector, const dm_payload *payload)
{
    dm_use_detector(link, detector, link->references);
    link->payload = payload;
    dm_note_what_options_need(link, &(dm_link_options){.size = sizeof(dm_link_options)});
}

BACKEND_TEST(a_new_detector_gets_its_state_and_memory_in_every_chain)
{
    const dm_detector detector = detour_detector(0);
    for (size_t i = 0; i < DM_COUNT(LINKS); i++) {
        dm_link *link = link_of(LINKS[i]);
        const dm_point usual = point_of(link, short_run(context, "count"));
        exchange(link, &detector, link->payload);
        detours = 0;
        assert_int_equal(point_of(link, short_run(context, "count")).bit_errors, usual.bit_errors);
        assert_true(detours > 0);
        dm_link_free(link);
    }
}

BACKEND_TEST(the_sampler_calls_a_new_detector_that_claims_it)
{
    const dm_detector detector = detour_detector(DM_SAMPLED);
    dm_link *link = link_of(LINKS[1]);
    const dm_point usual = point_of(link, short_run(context, "importance"));
    exchange(link, &detector, link->payload);
    assert_near(point_of(link, short_run(context, "importance")).ber, usual.ber, 0);
    assert_true(detours > 0);
    dm_link_free(link);
}

static void assert_is_only_counted(const dm_context *context, const dm_link *link, const char *name)
{
    dm_results *results;
    dm_ber_options options = short_run(context, "importance");
    assert_refused(dm_ber_run(link, &options, &results, &why), name);
    options = short_run(context, "count");
    options.union_bound = true;
    assert_refused(dm_ber_run(link, &options, &results, &why), name);
    assert_string_equal(dm_link_obstacle(link, DM_FUSED), name);
    assert_false(dm_link_can_be_sampled(link));
    options = short_run(context, "auto");
    options.precision = 1e-3;
    assert_string_equal(point_of(link, options).method, "count");
}

TEST(no_shortcut_takes_a_detector_that_claims_none)
{
    const dm_detector detector = detour_detector(0);
    dm_link *link = link_of(LINKS[1]);
    assert_true(dm_link_can_be_sampled(link));
    exchange(link, &detector, link->payload);
    assert_is_only_counted(context, link, "the detour");
    dm_link_free(link);
}

/* ---- A payload that keeps a frame's errors in its own memory, until the frame ends ---- */

static size_t late_rows(const dm_chain *chain, size_t words)
{
    return 1;
}

static void send_random_words(dm_chain *chain, size_t first, size_t count)
{
    dm_random_words_payload.send(chain, first, count);
}

static void count_into_memory(dm_chain *chain, const dm_received *received)
{
    const dm_view errors = chain->errors;
    chain->errors = chain->payload_memory;
    dm_random_words_payload.receive(chain, received);
    chain->errors = errors;
}

static void hand_in_errors(dm_chain *chain, dm_tally_args *sums)
{
    DM_CALL(chain, DM_STAGE_COUNT, copy, .rows = 1, .in = chain->payload_memory,
            .out = chain->errors);
}

static const dm_payload LATE_PAYLOAD = {.name = "the late count",
                                        .rows = late_rows,
                                        .send = send_random_words,
                                        .receive = count_into_memory,
                                        .finish = hand_in_errors};

BACKEND_TEST(a_new_payload_gets_its_memory_and_its_finish_in_every_chain)
{
    for (size_t i = 0; i < DM_COUNT(LINKS); i++) {
        dm_link *link = link_of(LINKS[i]);
        const dm_point usual = point_of(link, short_run(context, "count"));
        exchange(link, link->detector, &LATE_PAYLOAD);
        assert_int_equal(point_of(link, short_run(context, "count")).bit_errors, usual.bit_errors);
        dm_link_free(link);
    }
}

TEST(no_shortcut_takes_a_payload_that_claims_none)
{
    dm_link *link = link_of(LINKS[1]);
    exchange(link, link->detector, &LATE_PAYLOAD);
    assert_is_only_counted(context, link, "the late count");
    dm_link_free(link);
}
