/* Makes every call of release 1.0.0, and prints what came of it. It is compiled against the headers
 * of that release, so it stands for a user's program that is not built again. */
#include <diffmimo/diffmimo.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 40, RX = 2, MOST = 2 * (STEPS + 1) * 3 * 8 * 8 };

static dm_error error;

static void must(dm_status status)
{
    if (status == DM_OK)
        return;
    fprintf(stderr, "%s\n", error.message);
    exit(1);
}

static void print_floats(const char *name, const float *values)
{
    printf("%s: %.4f %.4f %.4f %.4f\n", name, values[0], values[1], values[2], values[3]);
}

static void use_signals(dm_context *context)
{
    static float draws[MOST], out[MOST];
    uint32_t bits[6];
    must(dm_draw_bits(context, 7, 15, 2, 3, bits, &error));
    printf("bits: %08" PRIx32 " %08" PRIx32 "\n", bits[0], bits[5]);
    must(dm_draw_gaussian(context, 7, 0, 3, 60, 1, draws, &error));
    print_floats("gaussian", draws);

    dm_fading *fadings[3];
    must(dm_fading_step(5, &fadings[0], &error));
    must(dm_fading_sinc(26, 30, &fadings[1], &error));
    must(dm_fading_clarke(26, 0.01, &fadings[2], &error));
    for (int i = 0; i < 3; i++) {
        const size_t rank = dm_fading_rank(fadings[i]);
        must(dm_synthesize(context, dm_fading_weights(fadings[i]), 5, rank, draws, 2, out, &error));
        printf("rank %zu, ", rank);
        print_floats("gains", out + 6);
        dm_fading_free(fadings[i]);
    }
    dm_fft *fft;
    must(dm_fft_create(60, &fft, &error));
    must(dm_fft_run(context, fft, true, draws, 3, out, &error));
    print_floats("fft", out + 240);
    dm_fft_free(fft);
}

static void use_code(dm_context *context, dm_code *code)
{
    static float symbols[MOST], channel[MOST], samples[MOST];
    uint32_t words[STEPS], decided[STEPS];
    uint64_t errors;
    const size_t size = (size_t)dm_code_subcarriers(code) * (size_t)dm_code_slots(code) * RX;
    for (uint32_t i = 0; i < STEPS; i++)
        words[i] = i * 37 % (1U << dm_code_bits(code));
    must(dm_encode(context, code, words, 1, STEPS, symbols, &error));
    for (size_t step = 0; step <= STEPS; step++)
        must(dm_draw_gaussian(context, 1, 0, 1, size, 1, channel + 2 * size * step, &error));
    must(dm_draw_gaussian(context, 2, 0, 1, size * (STEPS + 1), 1, samples, &error));
    must(dm_transmit(context, code, RX, words, channel, 1, STEPS, samples, &error));
    must(dm_detect(context, code, RX, samples, samples + 2 * size, STEPS, decided, &error));
    must(dm_count_errors(context, words, decided, STEPS, &errors, &error));
    printf("%d bits, %" PRIu64 " errors, ", dm_code_bits(code), errors);
    print_floats("symbols", symbols + 64);
    dm_code_free(code);
}

static void use_codes(dm_context *context)
{
    dm_code *weyl, *cyclic, *psk, *alamouti;
    must(dm_code_weyl(8, 1, &weyl, &error));
    must(dm_code_cyclic(8, (const uint32_t[]){1, 1, 3}, 3, &cyclic, &error));
    must(dm_code_psk(3, &psk, &error));
    must(dm_code_alamouti(cyclic, &alamouti, &error));
    use_code(context, weyl);
    use_code(context, cyclic);
    use_code(context, psk);
    use_code(context, alamouti);

    const dm_design_options options = {
        .size = sizeof options, .entries = 4, .words = 16, .backend = "avx2"};
    dm_code_design best = {.size = sizeof best};
    must(dm_design_code(&options, &best, &error));
    printf("design: %.6f, proven %d, covered %g\n", best.diversity_product, best.proven,
           best.covered);
}

static bool print_progress(const dm_progress *progress, void *user)
{
    if (progress->finished)
        printf("%s: point %zu of %zu on %s, %" PRIu64 " errors\n", (const char *)user,
               progress->index, progress->count, progress->backend, progress->point->bit_errors);
    return true;
}

static void print_points(dm_results *results)
{
    for (size_t i = 0; i < dm_results_count(results); i++) {
        dm_point p = {.size = sizeof p};
        must(dm_results_point(results, i, &p, &error));
        printf("%g dB, Eb/N0 %.4f: %" PRIu64 " of %" PRIu64 " frames, %" PRIu64 " of %" PRIu64
               " bits, %.6g in %.6g .. %.6g, %s\n",
               p.snr_db, p.ebn0_db, p.frame_errors, p.frames, p.bit_errors, p.bits, p.ber,
               p.ber_low, p.ber_high, p.stop);
    }
    dm_results_free(results);
}

static void use_link(void)
{
    const dm_link_options options = {.size = sizeof options,
                                     .scheme = "dsfm",
                                     .rx = 2,
                                     .profile = "tu12",
                                     .subcarriers = 32,
                                     .has_cp = true,
                                     .order = "greedy",
                                     .order_seed = 3};
    dm_link *link;
    dm_order_info order = {.size = sizeof order};
    must(dm_link_create(&options, &link, &error));
    must(dm_link_order(link, &order, &error));
    printf("rate %g, %" PRIu64 " bits, %zu by %zu from %d, mismatch %.6f\nwarning: %s\n",
           dm_link_rate(link), dm_link_bits_per_frame(link), order.groups, order.lanes,
           order.subcarriers[0], order.mismatch, dm_link_warning(link, 0));

    const char *const paths[] = {"0.json", "1.json"};
    dm_results *results;
    for (int shard = 0; shard < 2; shard++) {
        const dm_ber_options run = {.size = sizeof run,
                                    .snr_db = (const double[]){0, 4},
                                    .snr_count = 2,
                                    .seed = 5,
                                    .max_bits = 20000,
                                    .backend = "avx2",
                                    .shard_index = shard,
                                    .shard_count = 2,
                                    .json_path = paths[shard],
                                    .time_stages = true,
                                    .progress = print_progress,
                                    .user = (void *)paths[shard]};
        must(dm_ber_run(link, &run, &results, &error));
        printf("first stage: %s\n", dm_results_stage(results, 0, NULL));
        print_points(results);
    }
    must(dm_results_merge(paths, 2, &results, &error));
    must(dm_results_write_json(results, "all.json", &error));
    must(dm_results_write_csv(results, "all.csv", &error));
    dm_results_free(results);
    must(dm_results_read("all.json", &results, &error));
    print_points(results);
    dm_link_free(link);
}

int main(void)
{
    dm_context *context;
    const dm_status unknown = dm_context_create("none", 0, &context, NULL);
    must(dm_context_create("avx2", 0, &context, &error));
    printf("release %c, first %s, ours %s, unknown %d\n", *dm_version(), dm_backend_name(0),
           dm_context_backend(context), unknown);
    use_signals(context);
    use_codes(context);
    use_link();
    dm_context_free(context);
    return 0;
}
