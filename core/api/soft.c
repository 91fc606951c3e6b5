/* The public soft detectors. Each finds the metrics of a tile, and then makes its own use of them.
 */
#include "core/api/context.h"
#include "core/api/inputs.h"
#include "core/code/families.h"
#include "diffmimo/kernels.h"

#include <math.h>
#include <stdlib.h>

static const double MOST_KAPPA = 1e38;

enum { EARLIER, LATER, METRICS, LLRS, KAPPAS, PRIORS, OPERANDS };

/* What a caller has given, and wants. Either `metrics` or `llrs` is NULL. */
typedef struct {
    const dm_code *code;
    size_t rx, count;
    const float *earlier, *later;
    float kappa;
    const float *kappas, *priors; /* both are NULL unless the LLRs are extrinsic */
    float *metrics, *llrs;
} request;

typedef struct {
    const request *asked;
    dm_metrics_args metrics;
    dm_cell largest; /* on the host, packing finds the greatest sample */
} soft_job;

static void soft_tile(const dm_plain_tile *tile, const void *data)
{
    const soft_job *job = data;
    const dm_view *views = tile->views;
    dm_metrics_args args = job->metrics;
    if (!(job->largest.f <= DM_MOST_SAMPLE))
        return;
    args.blocks = tile->blocks;
    args.earlier = views[EARLIER];
    args.later = views[LATER];
    args.words = views[METRICS];
    tile->device->backend->metrics(tile->device->queue, &args);
    const size_t lists = dm_metric_lists(&args.code);
    const int bits = dm_list_bits(&args.code);
    if (job->asked->kappas)
        DM_RUN(tile->device, extrinsic, .blocks = tile->blocks, .lists = lists, .bits = bits,
               .metrics = views[METRICS], .kappa = views[KAPPAS], .priors = views[PRIORS],
               .llrs = views[LLRS]);
    else if (job->asked->llrs)
        DM_RUN(tile->device, llrs, .blocks = tile->blocks, .count = 1, .lists = lists, .bits = bits,
               .kappa = job->asked->kappa, .metrics = views[METRICS], .llrs = views[LLRS]);
}

static dm_status run(dm_device *device, const request *r, dm_error *error)
{
    const dm_codebook *book = &r->code->book;
    const dm_grid grid = dm_plain_grid(book, r->rx);
    const size_t matrix = 2 * grid.item, bits = r->llrs ? (size_t)book->bits : 0;
    const bool host = dm_device_is_host(device);
    if (!host)
        DM_TRY(dm_check_samples(r->earlier, r->later, matrix * r->count, error));
    soft_job job = {
        .asked = r,
        .metrics = {.count = 1, .rx = r->rx, .code = dm_code_on(device, r->code), .grid = grid}};
    uint32_t *largest = host ? &job.largest.u : NULL;
    const size_t prior_rows = r->kappas ? bits : 0;
    const dm_operand operands[OPERANDS] = {
        [EARLIER] = {.in = r->earlier, .cells = matrix, .largest = largest, .prefetch = true},
        [LATER] = {.in = r->later, .cells = matrix, .largest = largest, .prefetch = true},
        [METRICS] = {.out = r->metrics, .cells = dm_metric_rows(book)},
        [LLRS] = {.out = r->llrs, .cells = bits},
        [KAPPAS] = {.in = r->kappas, .cells = r->kappas != NULL},
        [PRIORS] = r->priors ? (dm_operand){.in = r->priors, .cells = prior_rows}
                             : (dm_operand){.lead = prior_rows}};
    DM_TRY(dm_plain_run(device, r->count, operands, OPERANDS, soft_tile, &job, error));
    if (job.largest.f <= DM_MOST_SAMPLE)
        return DM_OK;
    return dm_check_samples(r->earlier, r->later, matrix * r->count, error);
}

dm_status dm_llrs(dm_context *context, const dm_code *code, int rx, const float *earlier,
                  const float *later, size_t count, double kappa, float *llrs, dm_error *error)
{
    if (!context || !code || !earlier || !later || !llrs)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(dm_check_antennas(rx, error));
    DM_TRY(dm_check_has_llrs(&code->book, error));
    if (!(kappa >= 0 && kappa <= MOST_KAPPA))
        return DM_REFUSE(error, "kappa is %g, not from 0 to 1e38", kappa);
    const request r = {.code = code,
                       .rx = (size_t)rx,
                       .count = count,
                       .earlier = earlier,
                       .later = later,
                       .kappa = (float)kappa,
                       .llrs = llrs};
    return run(&context->device, &r, error);
}

dm_status dm_extrinsic_llrs(dm_context *context, const dm_code *code, int rx, const float *earlier,
                            const float *later, size_t count, const float *kappas,
                            const float *priors, float *llrs, dm_error *error)
{
    if (!context || !code || !earlier || !later || !kappas || !llrs)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(dm_check_antennas(rx, error));
    DM_TRY(dm_check_has_llrs(&code->book, error));
    for (size_t i = 0; i < count; i++)
        if (!(fabsf(kappas[i]) <= MOST_KAPPA))
            return DM_REFUSE(error, "kappa[%zu] is %g, not from -1e38 to 1e38", i,
                             (double)kappas[i]);
    if (priors)
        DM_TRY(dm_check_llrs("priors", priors, count * (size_t)code->book.bits, error));
    const request r = {.code = code,
                       .rx = (size_t)rx,
                       .count = count,
                       .earlier = earlier,
                       .later = later,
                       .kappas = kappas,
                       .priors = priors,
                       .llrs = llrs};
    return run(&context->device, &r, error);
}

/* Gives the metric of every word of one pair, from the kernel's lists. */
static void join_lists(const dm_codebook *code, const float *lists, float *metrics)
{
    const size_t words = dm_list_words(code);
    const float *low_half = lists + ((size_t)1 << dm_list_bits(code));
    for (size_t high = 0; high < words; high++) {
        if (dm_metric_lists(code) == 1)
            *metrics++ = lists[high];
        for (size_t low = 0; dm_metric_lists(code) == 2 && low < words; low++)
            *metrics++ = lists[high] + low_half[low];
    }
}

dm_status dm_metrics(dm_context *context, const dm_code *code, int rx, const float *earlier,
                     const float *later, size_t count, float *metrics, dm_error *error)
{
    if (!context || !code || !earlier || !later || !metrics)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(dm_check_antennas(rx, error));
    const dm_codebook *book = &code->book;
    request r = {.code = code,
                 .rx = (size_t)rx,
                 .count = count,
                 .earlier = earlier,
                 .later = later,
                 .metrics = metrics};
    if (dm_metric_lists(book) == 1 && dm_has_bits(book))
        return run(&context->device, &r, error);
    r.metrics = calloc(count + 1, dm_metric_rows(book) * sizeof *r.metrics);
    const dm_status status = r.metrics ? run(&context->device, &r, error) : DM_OUT_OF_MEMORY(error);
    for (size_t i = 0; status == DM_OK && i < count; i++)
        join_lists(book, r.metrics + i * dm_metric_rows(book), metrics + i * dm_code_words(code));
    free(r.metrics);
    return status;
}

double dm_llr_kappa(double snr_db, double correlation)
{
    const double noise = pow(10, -snr_db / 10);
    return 2 * correlation / ((noise + (1 - correlation)) * (noise + (1 + correlation)));
}
