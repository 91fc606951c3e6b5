/* Makes the calls of release 1.2.0 for frames, soft outputs, outer codes and labels, and prints
 * what came of them. It is compiled against the headers of that release, so it stands for a user's
 * program that is not built again. */
#include <diffmimo/diffmimo.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { FRAMES = 20, MOST_BITS = 1 << 14 };

static dm_error error;

/* Ends the program, with the library's message, unless a call has succeeded. */
static void require(dm_status status)
{
    if (status != DM_OK) {
        printf("status %d: %s\n", status, error.message);
        exit(EXIT_FAILURE);
    }
}

static uint32_t sum_of(const uint32_t *values, size_t count)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

/* Prints the metrics and the extrinsic LLRs of the first word of a flat link's frame. */
static void use_first_word(dm_context *context, const dm_code *code, dm_frame_shape shape,
                           const float *samples, float kappa)
{
    const int rx = (int)shape.rx;
    const float *later = samples + 2 * shape.slots * shape.rx, priors[] = {0.5F, -2};
    float metrics[4], llrs[2];
    require(dm_metrics(context, code, rx, samples, later, 1, metrics, &error));
    require(dm_extrinsic_llrs(context, code, rx, samples, later, 1, &kappa, priors, llrs, &error));
    printf("%" PRIu64 " words, metrics %.3f %.3f, extrinsic %.3f %.3f\n", dm_code_words(code),
           metrics[0], metrics[3], llrs[0], llrs[1]);
}

static void use_frames(dm_context *context)
{
    static float samples[16 * MOST_BITS], llrs[MOST_BITS], kappas[MOST_BITS];
    const dm_link_options options = {
        .size = sizeof options, .scheme = "alamouti", .rx = 2, .phase_noise_rad = 0.05};
    dm_frame_shape shape = {.size = sizeof shape};
    uint32_t errors[FRAMES];
    const dm_simulation simulation = {.size = sizeof simulation,
                                      .snr_db = 3,
                                      .seed = 2,
                                      .frames = FRAMES,
                                      .errors = errors,
                                      .samples = samples,
                                      .llrs = llrs,
                                      .kappas = kappas};
    dm_link *link;
    require(dm_link_create(&options, &link, &error));
    require(dm_link_frame_shape(link, &shape, &error));
    require(dm_link_simulate(context, link, &simulation, &error));
    printf("%zu words, %zu bits, %zu matrices, %" PRIu32 " errors, LLR %.3f\n", shape.words,
           shape.bits, shape.matrices, sum_of(errors, FRAMES), llrs[0]);
    use_first_word(context, dm_link_code(link), shape, samples, kappas[0]);
    dm_link_free(link);
}

static void use_ldpc(dm_context *context, dm_ldpc *ldpc)
{
    static uint8_t messages[MOST_BITS], codewords[MOST_BITS], decoded[MOST_BITS];
    static float llrs[MOST_BITS];
    static int32_t places[MOST_BITS];
    const size_t k = dm_ldpc_message_bits(ldpc), n = dm_ldpc_codeword_bits(ldpc);
    uint32_t iterations[FRAMES], wrong = 0;
    const dm_decode_options options = {
        .size = sizeof options, .iterations = 8, .iterations_run = iterations};
    for (size_t i = 0; i < FRAMES * k; i++)
        messages[i] = i % 3 == 0;
    require(dm_ldpc_message_places(ldpc, places, &error));
    require(dm_ldpc_encode(context, ldpc, messages, FRAMES, codewords, &error));
    require(dm_draw_gaussian(context, 5, 0, 1, FRAMES * n / 2, 10, llrs, &error));
    for (size_t i = 0; i < FRAMES * n; i++)
        llrs[i] += codewords[i] ? -2 : 2;
    require(dm_ldpc_decode(context, ldpc, llrs, FRAMES, &options, decoded, &error));
    for (size_t i = 0; i < FRAMES * k; i++)
        wrong += decoded[i] != messages[i];
    printf("%zu in %zu, the last at %" PRId32 ": %" PRIu32 " wrong after %" PRIu32 " iterations\n",
           k, n, places[k - 1], wrong, sum_of(iterations, FRAMES));
    dm_ldpc_free(ldpc);
}

static void use_coded_link(void)
{
    const dm_link_options options = {.size = sizeof options,
                                     .scheme = "dsfm",
                                     .information = true,
                                     .ldpc = "nr:100,300",
                                     .span = 5,
                                     .iterations = 10};
    const dm_ber_options run = {.size = sizeof run,
                                .snr_db = (const double[]){3},
                                .snr_count = 1,
                                .max_bits = 20000,
                                .backend = "avx2",
                                .rng = "fast"};
    dm_point point = {.size = sizeof point};
    dm_link *link;
    dm_results *results;
    require(dm_link_create(&options, &link, &error));
    require(dm_ber_run(link, &run, &results, &error));
    require(dm_results_point(results, 0, &point, &error));
    printf("%" PRIu64 " of %" PRIu64 " blocks, %.3f iterations, information %.5f\n",
           point.block_errors, point.blocks, point.mean_iterations, point.information);
    dm_results_free(results);
    dm_link_free(link);
}

static void use_labels(void)
{
    const dm_label_options options = {.size = sizeof options, .rx = 2};
    dm_label_design design = {.size = sizeof design};
    dm_code *code, *labelled;
    uint32_t words[4];
    require(dm_code_cyclic(4, (const uint32_t[]){1, 1}, 2, &code, &error));
    require(dm_design_labels(code, &options, words, &design, &error));
    require(dm_code_reorder(code, words, &labelled, &error));
    require(dm_code_write(labelled, "labelled.npy", &error));
    printf("bounds %.3e %.3e\n", design.bound_before, design.bound_after);
    dm_code_free(labelled);
    dm_code_free(code);
}

int main(void)
{
    const uint32_t starts[] = {0, 4, 8, 12}, bits[] = {0, 1, 3, 4, 0, 2, 3, 5, 1, 2, 3, 6};
    dm_context *context;
    dm_ldpc *nr, *hamming;
    require(dm_context_create("avx2", 0, &context, &error));
    require(dm_context_set_rng(context, "fast", &error));
    use_frames(context);
    require(dm_ldpc_create("nr:100,300", &nr, &error));
    require(dm_ldpc_from_checks(7, 3, starts, bits, &hamming, &error));
    use_ldpc(context, nr);
    use_ldpc(context, hamming);
    use_coded_link();
    use_labels();
    dm_context_free(context);
    return 0;
}
