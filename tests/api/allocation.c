/* Linked with --wrap, this fails one of the library's allocations at a time. */
#include "tests/unit/harness.h"

#include <errno.h>
#include <stdatomic.h>

static atomic_long countdown;
static atomic_bool came_due;

bool fail_allocation(size_t n)
{
    countdown = (long)n;
    return atomic_exchange(&came_due, false);
}

static bool fails(void)
{
    if (atomic_fetch_sub(&countdown, 1) != 1)
        return false;
    came_due = true;
    errno = ENOMEM;
    return true;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are lists
#define WRAP(name, parameters, arguments)                                                          \
    void *__real_##name parameters, *__wrap_##name parameters;                                     \
    void *__wrap_##name parameters                                                                 \
    {                                                                                              \
        return fails() ? NULL : __real_##name arguments;                                           \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *memory, size_t size), (memory, size))
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(strdup, (const char *text), (text))
// NOLINTEND(bugprone-macro-parentheses)

/* Fails each allocation of `work` in turn, until it gets by without meeting one. */
static void assert_survives(dm_status (*work)(void))
{
    for (size_t n = 1;; n++) {
        fail_allocation(n);
        const dm_status status = work();
        if (!fail_allocation(0)) {
            assert_ok(status);
            assert_true(n > 3);
            return;
        }
        expect_status(status, DM_NO_MEMORY, "out of memory", __FILE__, __LINE__);
    }
}

static dm_status run_and_read_back(void)
{
    const dm_link_options link_options = {.size = sizeof link_options,
                                          .scheme = "dsfm",
                                          .subcarriers = 16,
                                          .fft = 32,
                                          .cp = 8,
                                          .domain = "time"};
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = &(double){5},
                                    .snr_count = 1,
                                    .max_bits = 500,
                                    .threads = 2,
                                    .json_path = "run.json",
                                    .backend = "generic",
                                    .resume = true};
    dm_link *link = NULL;
    dm_results *results = NULL, *merged = NULL;
    dm_status status = dm_link_create(&link_options, &link, &why);
    if (status == DM_OK)
        status = dm_ber_run(link, &options, &results, &why);
    if (status == DM_OK)
        status = dm_results_merge(&options.json_path, 1, &merged, &why);
    if (status == DM_OK)
        status = dm_results_write_csv(merged, "run.csv", &why);
    dm_results_free(merged);
    dm_results_free(results);
    dm_link_free(link);
    return status;
}

static dm_status sample_a_codebook(void)
{
    static const double words[] = {1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, -1, 0, 0, 0};
    dm_link_options link_options = {.size = sizeof link_options,
                                    .scheme = "unitary",
                                    .rx = 2,
                                    .coherence = 4,
                                    .k_factor = 1,
                                    .correlation = "high"};
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = &(double){20},
                                    .snr_count = 1,
                                    .max_bits = 500,
                                    .threads = 2,
                                    .backend = "generic",
                                    .method = "importance"};
    dm_code *code = NULL;
    dm_link *link = NULL;
    dm_results *results = NULL;
    dm_status status = dm_code_unitary(words, 2, 2, &code, &why);
    link_options.codewords = code;
    status = status ? status : dm_link_create(&link_options, &link, &why);
    status = status ? status : dm_ber_run(link, &options, &results, &why);
    dm_results_free(results);
    dm_link_free(link);
    dm_code_free(code);
    return status;
}

static dm_status run_briefly(const dm_link_options *link_options)
{
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = &(double){5},
                                    .snr_count = 1,
                                    .max_bits = 1,
                                    .threads = 1,
                                    .backend = "generic"};
    dm_link *link = NULL;
    dm_results *results = NULL;
    dm_status status = dm_link_create(link_options, &link, &why);
    status = status ? status : dm_ber_run(link, &options, &results, &why);
    dm_results_free(results);
    dm_link_free(link);
    return status;
}

static dm_status run_with_pilots(void)
{
    return run_briefly(&(dm_link_options){.size = sizeof(dm_link_options),
                                          .coherence = 8,
                                          .fading = "symbol",
                                          .pilots = 2,
                                          .phase_noise_rad = 0.1});
}

static dm_status run_with_own_gains(void)
{
    static const float gains[2 * 2 * 4] = {1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0};
    return run_briefly(&(dm_link_options){.size = sizeof(dm_link_options),
                                          .fading = "symbol",
                                          .coherent = true,
                                          .gain_array = gains,
                                          .gain_frames = 1,
                                          .gain_times = 2});
}

static dm_status run_with_an_outer_code(void)
{
    static const char alist[] = "3 4\n2 2\n2 2 2\n2 2 1 1\n1 2\n1 3\n2 4\n1 2\n1 3\n2\n3\n";
    const dm_input file = {.name = "code", .bytes = alist, .size = sizeof alist - 1};
    return run_briefly(&(dm_link_options){.size = sizeof(dm_link_options),
                                          .coherence = 8,
                                          .pilots = 2,
                                          .fading = "matrix",
                                          .information = true,
                                          .ldpc = "code",
                                          .inputs = &file,
                                          .input_count = 1});
}

static dm_status code_and_simulate(void)
{
    enum { K = 12, N = 28 };
    static uint8_t bits[N];
    static float llrs[N], kappas[N];
    const dm_link_options options = {
        .size = sizeof options, .scheme = "dsfm", .subcarriers = 44, .pilots = 3};
    const dm_simulation frames = {
        .size = sizeof frames, .frames = 1, .given_bits = bits, .llrs = llrs, .kappas = kappas};
    dm_context *context = NULL;
    dm_ldpc *code = NULL;
    dm_link *link = NULL;
    dm_status status = dm_context_create("generic", 0, &context, &why);
    status = status ? status : dm_ldpc_create("nr:12,28", &code, &why);
    status = status ? status : dm_link_create(&options, &link, &why);
    status = status ? status : dm_ldpc_encode(context, code, (uint8_t[K]){1}, 1, bits, &why);
    status = status ? status : dm_link_simulate(context, link, &frames, &why);
    status = status ? status : dm_ldpc_decode(context, code, llrs, 1, NULL, bits, &why);
    dm_link_free(link);
    dm_ldpc_free(code);
    dm_context_free(context);
    return status;
}

static dm_status label_and_draw_a_long_record(void)
{
    enum { TIMES = 2000 };
    static float draws[2 * TIMES], gains[2 * TIMES];
    const dm_label_options options = {.size = sizeof options};
    dm_label_design design = {.size = sizeof design};
    uint32_t words[4];
    dm_context *context = NULL;
    dm_code *code = NULL, *labelled = NULL;
    dm_fading *fading = NULL;
    dm_status status = dm_context_create("generic", 0, &context, &why);
    status = status ? status : dm_code_psk(2, &code, &why);
    status = status ? status : dm_design_labels(code, &options, words, &design, &why);
    status = status ? status : dm_code_reorder(code, words, &labelled, &why);
    status = status ? status : dm_code_write(labelled, "labelled.npy", &why);
    status = status ? status : dm_fading_clarke(TIMES, 0.1, &fading, &why);
    status = status ? status : dm_fading_synthesize(context, fading, draws, 1, gains, &why);
    dm_fading_free(fading);
    dm_code_free(labelled);
    dm_code_free(code);
    dm_context_free(context);
    return status;
}

static dm_status use_the_kernels(void)
{
    static float samples[2 * 64 * 3];
    static uint32_t words[3];
    uint64_t errors;
    dm_context *context = NULL;
    dm_code *code = NULL;
    dm_fft *fft = NULL;
    dm_status status = dm_context_create("generic", 0, &context, &why);
    status = status ? status : dm_code_weyl(4, 1, &code, &why);
    status = status ? status : dm_fft_create(64, &fft, &why);
    status = status ? status : dm_encode(context, code, words, 1, 3, samples, &why);
    status = status ? status : dm_draw_gaussian(context, 1, 15, 3, 64, 1, samples, &why);
    status = status ? status : dm_fft_run(context, fft, false, samples, 3, samples, &why);
    status = status ? status : dm_detect(context, code, 2, samples, samples + 16, 3, words, &why);
    status = status ? status : dm_count_errors(context, words, words, 3, &errors, &why);
    dm_fft_free(fft);
    dm_code_free(code);
    dm_context_free(context);
    return status;
}

static dm_status design(void)
{
    const dm_design_options options = {
        .size = sizeof options, .entries = 4, .words = 32, .backend = "generic", .threads = 2};
    dm_code_design best = {.size = sizeof best};
    return dm_design_code(&options, &best, &why);
}

TEST(a_run_survives_any_failed_allocation)
{
    assert_survives(run_and_read_back);
}

TEST(sampling_survives_any_failed_allocation)
{
    assert_survives(sample_a_codebook);
}

TEST(pilots_and_own_gains_survive_any_failed_allocation)
{
    assert_survives(run_with_pilots);
    assert_survives(run_with_own_gains);
}

TEST(outer_codes_and_single_frames_survive_any_failed_allocation)
{
    assert_survives(run_with_an_outer_code);
    assert_survives(code_and_simulate);
}

TEST(labels_and_long_records_survive_any_failed_allocation)
{
    assert_survives(label_and_draw_a_long_record);
}

TEST(the_kernels_survive_any_failed_allocation)
{
    assert_survives(use_the_kernels);
}

TEST(the_search_survives_any_failed_allocation)
{
    assert_survives(design);
}
