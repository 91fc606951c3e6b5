/* The public kernels on codewords: encoding, transmission and counting. */
#include "core/api/context.h"
#include "core/code/families.h"
#include "diffmimo/kernels.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAX_STEPS = 1 << 30 };

static dm_status check_words(const dm_code *code, const uint32_t *words, size_t streams,
                             size_t steps, dm_error *error)
{
    if (steps > MAX_STEPS)
        return DM_REFUSE(error, "a stream has at most 2^30 steps, not %zu", steps);
    for (size_t i = 0; i < streams * steps; i++)
        if (words[i] >= dm_word_count(&code->book))
            return DM_REFUSE(error,
                             "word %zu is %u, which is not below the code's %" PRIu64 " words", i,
                             words[i], dm_word_count(&code->book));
    return DM_OK;
}

typedef struct {
    dm_codebook code;
    size_t steps, subcarriers, rx; /* `steps` includes the reference */
    dm_view identity;              /* the identity matrices that dm_encode uses as its channel */
} send_job;

enum { WORDS, STATE, MATRICES, CHANNEL, SAMPLES, SEND_OPERANDS };

static void send_tile(const dm_plain_tile *tile, const void *data)
{
    const send_job *job = data;
    const dm_view *v = tile->views, channel = job->identity.rows ? job->identity : v[CHANNEL];
    if (job->identity.rows)
        dm_device_zero(tile->device, v[SAMPLES].rows,
                       tile->blocks * v[SAMPLES].stride * sizeof(dm_row));
    DM_RUN(tile->device, encode, .blocks = tile->blocks, .steps = job->steps,
           .chains = job->subcarriers, .groups = 1, .code = job->code, .restart = true,
           .words = v[WORDS], .state = v[STATE], .matrices = v[MATRICES]);
    const dm_grid grid = {.item = (size_t)job->code.slots * job->rx, .slot = job->rx};
    DM_RUN(tile->device, transmit, .blocks = tile->blocks, .count = job->steps * job->subcarriers,
           .rx = job->rx, .code = job->code, .grid = grid, .matrices = v[MATRICES],
           .channel = channel, .second_channel = channel, .samples = v[SAMPLES]);
}

/* `count` identity matrices, which every block shares. */
static dm_view identities(dm_device *device, size_t count, size_t order)
{
    const size_t rows = 2 * count * order * order;
    dm_row *host = calloc(rows, sizeof *host);
    if (!host) {
        device->exhausted = true;
        return (dm_view){0};
    }
    for (size_t i = 0; i < count * order; i++)
        for (size_t lane = 0; lane < DM_LANES; lane++)
            host[2 * (i * order + i % order)].lane[lane].f = 1;
    const dm_view view = {.rows = dm_device_copy(device, host, rows * sizeof *host), .stride = 0};
    free(host);
    return view;
}

/* Encodes words and passes them through a channel. If `channel` is NULL, the samples become what
 * each antenna sends. */
static dm_status send_words(dm_device *device, const dm_code *code, size_t rx,
                            const uint32_t *words, const float *channel, size_t streams,
                            size_t steps, void *samples, dm_error *error)
{
    DM_TRY(check_words(code, words, streams, steps, error));
    send_job job = {.code = dm_code_on(device, code),
                    .steps = steps + 1,
                    .subcarriers = (size_t)dm_code_subcarriers(code),
                    .rx = rx};
    const size_t matrices = job.steps * job.subcarriers, rows = dm_matrix_rows(&job.code);
    const size_t cells = 2 * matrices * (size_t)job.code.slots * rx;
    if (!channel)
        job.identity = identities(device, matrices, rx);
    const dm_operand operands[SEND_OPERANDS] = {
        [WORDS] = {.in = words, .cells = steps, .lead = 1},
        [STATE] = {.cells = job.subcarriers * rows},
        [MATRICES] = {.cells = matrices * rows},
        [CHANNEL] = {.in = channel, .cells = channel ? cells : 0},
        [SAMPLES] = {.in = channel ? samples : NULL, .out = samples, .cells = cells},
    };
    return dm_plain_run(device, streams, operands, SEND_OPERANDS, send_tile, &job, error);
}

dm_status dm_encode(dm_context *context, const dm_code *code, const uint32_t *words, size_t streams,
                    size_t steps, float *symbols, dm_error *error)
{
    if (!context || !code || !words || !symbols)
        return DM_NULL_ARGUMENT(error);
    return send_words(&context->device, code, (size_t)code->book.slots, words, NULL, streams, steps,
                      symbols, error);
}

dm_status dm_transmit(dm_context *context, const dm_code *code, int rx, const uint32_t *words,
                      const float *channel, size_t streams, size_t steps, float *samples,
                      dm_error *error)
{
    if (!context || !code || !words || !channel || !samples)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(dm_check_antennas(rx, error));
    return send_words(&context->device, code, (size_t)rx, words, channel, streams, steps, samples,
                      error);
}

typedef struct {
    size_t words;
    dm_tally *tally, *host;
} count_job;

static void count_tile(const dm_plain_tile *tile, const void *data)
{
    const count_job *job = data;
    const dm_view *v = tile->views;
    DM_RUN(tile->device, count, .blocks = tile->blocks, .count = job->words, .restart = true,
           .sent = v[0], .decided = v[1], .errors = v[2]);
    DM_RUN(tile->device, tally, .blocks = tile->blocks, .shift = 63, .errors = v[2],
           .tallies = job->tally);
    dm_device_download(tile->device, job->host, job->tally, sizeof *job->host);
}

static dm_status count_frames(dm_device *device, const uint32_t *sent, const uint32_t *decided,
                              size_t frames, size_t words, dm_tally *total, dm_error *error)
{
    const count_job job = {
        .words = words, .tally = dm_device_copy(device, total, sizeof *total), .host = total};
    const dm_operand operands[] = {
        {.in = sent, .cells = words}, {.in = decided, .cells = words}, {.cells = 1}};
    return dm_plain_run(device, frames, operands, 3, count_tile, &job, error);
}

dm_status dm_count_errors(dm_context *context, const uint32_t *sent, const uint32_t *decided,
                          size_t count, uint64_t *errors, dm_error *error)
{
    enum { RUN = 64 }; /* the words in each frame, so that they transpose in whole vectors */
    if (!context || !sent || !decided || !errors)
        return DM_NULL_ARGUMENT(error);
    const size_t whole = count / RUN * RUN;
    dm_tally total = {0};
    DM_TRY(count_frames(&context->device, sent, decided, count / RUN, RUN, &total, error));
    DM_TRY(count_frames(&context->device, sent + whole, decided + whole, count - whole, 1, &total,
                        error));
    *errors = total.bit_errors;
    return DM_OK;
}
