/* The public LDPC encoder and decoder. The kernels take packed bits, which are kept for all
 * codewords on the host. */
#include "core/outer/ldpc.h"
#include "core/api/bits.h"
#include "core/api/context.h"
#include "core/api/inputs.h"

#include <math.h>
#include <stdlib.h>

enum { MESSAGES, SLATES, ENCODER_OPERANDS };

static void encode_tile(const dm_plain_tile *tile, const void *encoder)
{
    DM_RUN(tile->device, ldpc_encode, .blocks = tile->blocks, .count = 1,
           .encoder = *(const dm_ldpc_encoder *)encoder, .messages = tile->views[MESSAGES],
           .slates = tile->views[SLATES]);
}

dm_status dm_ldpc_encode(dm_context *context, const dm_ldpc *ldpc, const uint8_t *messages,
                         size_t count, uint8_t *codewords, dm_error *error)
{
    if (!context || !ldpc || !messages || !codewords)
        return DM_NULL_ARGUMENT(error);
    const size_t k = ldpc->graph.k, n = ldpc->graph.n;
    const size_t message_cells = dm_cells_for_bits(k), slate_cells = ldpc->encoder.slate_cells;
    DM_TRY(dm_check_bits("messages", messages, count * k, error));
    uint32_t *packed = calloc(count + 1, (message_cells + slate_cells) * sizeof *packed);
    if (!packed)
        return DM_OUT_OF_MEMORY(error);
    uint32_t *slates = packed + count * message_cells;
    for (size_t i = 0; i < count; i++)
        dm_pack_bits(messages + i * k, k, packed + i * message_cells);
    const dm_ldpc_encoder encoder = dm_ldpc_encoder_on(&context->device, ldpc);
    const dm_operand operands[ENCODER_OPERANDS] = {
        [MESSAGES] = {.in = packed, .cells = message_cells},
        [SLATES] = {.out = slates, .cells = slate_cells}};
    const dm_status status = dm_plain_run(&context->device, count, operands, ENCODER_OPERANDS,
                                          encode_tile, &encoder, error);
    for (size_t i = 0; status == DM_OK && i < count; i++)
        dm_unpack_bits(slates + i * slate_cells + dm_codeword_cell(ldpc), n, codewords + i * n);
    free(packed);
    return status;
}

enum { LLRS, DECIDED, ITERATIONS, MEMORY, DECODER_OPERANDS };

static void decode_tile(const dm_plain_tile *tile, const void *job)
{
    dm_ldpc_decode_args args = *(const dm_ldpc_decode_args *)job;
    args.blocks = tile->blocks;
    args.llrs = tile->views[LLRS];
    args.messages = tile->views[DECIDED];
    args.iterations_run = tile->views[ITERATIONS];
    args.memory = tile->views[MEMORY];
    tile->device->backend->ldpc_decode(tile->device->queue, &args);
}

typedef struct {
    const dm_ldpc *ldpc;
    dm_decode_options options;
    const float *llrs;
    uint32_t *decided;
    dm_cell largest; /* on the host, packing finds the greatest LLR, or a NaN */
} decoding;

/* Decodes `runs` runs of `run` consecutive codewords, from codeword `first` on. Each run takes one
 * lane of a tile. */
static dm_status decode_runs(dm_device *device, decoding *d, size_t first, size_t runs, size_t run,
                             dm_error *error)
{
    const bool host = dm_device_is_host(device);
    const dm_ldpc_decode_args job = {.count = run,
                                     .graph = dm_ldpc_graph_on(device, d->ldpc),
                                     .iterations = (uint32_t)d->options.iterations,
                                     .runs_on = d->options.runs_on};
    const size_t n = job.graph.n, cells = dm_cells_for_bits(job.graph.k);
    uint32_t *iterations = d->options.iterations_run;
    const dm_operand operands[DECODER_OPERANDS] = {
        [LLRS] = {.in = d->llrs + first * n,
                  .cells = run * n,
                  .largest = host ? &d->largest.u : NULL},
        [DECIDED] = {.out = d->decided + first * cells, .cells = run * cells},
        [ITERATIONS] = {.out = iterations ? iterations + first : NULL, .cells = run},
        [MEMORY] = {.cells = dm_ldpc_memory_rows(&job.graph, host, run)}};
    return dm_plain_run(device, runs, operands, DECODER_OPERANDS, decode_tile, &job, error);
}

static dm_status decode_all(dm_device *device, decoding *d, size_t count, dm_error *error)
{
    const bool host = dm_device_is_host(device);
    const size_t run = host ? dm_ldpc_filling(d->ldpc) : 1, runs = count / run;
    if (runs)
        DM_TRY(decode_runs(device, d, 0, runs, run, error));
    if (count % run)
        DM_TRY(decode_runs(device, d, runs * run, count % run, 1, error));
    const bool may_have_nan = !host || isnan(d->largest.f);
    return may_have_nan ? dm_check_llrs("llrs", d->llrs, count * d->ldpc->graph.n, error) : DM_OK;
}

static dm_status take_options(dm_decode_options *ours, const dm_decode_options *theirs,
                              dm_error *error)
{
    if (theirs)
        DM_TRY(dm_take_struct(ours, sizeof *ours, theirs,
                              DM_SIZE_THROUGH(dm_decode_options, iterations_run), error));
    if (ours->iterations < 0 || ours->iterations > DM_MOST_ITERATIONS)
        return DM_REFUSE(error, "--iterations: %d is not from 1 to %d", ours->iterations,
                         DM_MOST_ITERATIONS);
    if (!ours->iterations)
        ours->iterations = DM_DEFAULT_ITERATIONS;
    return DM_OK;
}

dm_status dm_ldpc_decode(dm_context *context, const dm_ldpc *ldpc, const float *llrs, size_t count,
                         const dm_decode_options *options, uint8_t *messages, dm_error *error)
{
    if (!context || !ldpc || !llrs || !messages)
        return DM_NULL_ARGUMENT(error);
    const size_t k = ldpc->graph.k, cells = dm_cells_for_bits(k);
    decoding d = {.ldpc = ldpc, .llrs = llrs};
    DM_TRY(take_options(&d.options, options, error));
    d.decided = calloc(count + 1, cells * sizeof *d.decided);
    const dm_status status =
        d.decided ? decode_all(&context->device, &d, count, error) : DM_OUT_OF_MEMORY(error);
    for (size_t i = 0; status == DM_OK && i < count; i++)
        dm_unpack_bits(d.decided + i * cells, k, messages + i * k);
    free(d.decided);
    return status;
}
