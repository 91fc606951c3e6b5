/* What all chains share: the size of a tile, its memory, and the steps at both ends. */
#include "core/chain.h"

const char *const dm_stage_names[DM_STAGES] = {
    "words",  "channel draws", "channel synthesis", "encode",
    "noise",  "transmit",      "fused propagation", "fft",
    "detect", "count"};

/* A CPU's tile stays in the second cache; one that fits the first gains less than its more
 * frequent calls cost. A GPU's holds a short stretch of as many frames as keep its cores busy. */
enum {
    HOST_TILE_BYTES = 96 << 10,
    HOST_MIN_SEGMENT = 12,
    DEVICE_SEGMENT = 32,
    DEVICE_TILE_BYTES = 1 << 30,
    DEVICE_MAX_BLOCKS = 1 << 16,
};

static dm_chain_rows rows_of(const dm_link *link, size_t segment)
{
    return link->ofdm ? dm_ofdm_rows(link) : dm_flat_rows(link, segment);
}

static size_t bytes_of(dm_chain_rows r)
{
    return sizeof(dm_row) * (2 * r.words + 1 + r.state + r.matrices + r.draws + r.gains +
                             r.channel + r.samples + r.bins + r.signal + r.received);
}

static void choose_tile(dm_chain *c)
{
    const bool host = dm_device_is_host(&c->device);
    const size_t per_step = bytes_of(rows_of(c->link, 2)) - bytes_of(rows_of(c->link, 1));
    const size_t longest =
        !host ? DEVICE_SEGMENT : dm_max(HOST_TILE_BYTES / dm_max(per_step, 1), HOST_MIN_SEGMENT);
    c->segment = dm_divide_up(c->link->steps, dm_max(c->link->steps / longest, 1));
    const size_t budget =
        host ? HOST_TILE_BYTES
             : dm_min(dm_device_describe(&c->device).free_bytes / 2, DEVICE_TILE_BYTES);
    c->capacity =
        dm_max(1, dm_min(budget / bytes_of(rows_of(c->link, c->segment)), DEVICE_MAX_BLOCKS));
}

static void share_tables(dm_chain *c)
{
    dm_device *d = &c->device;
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    c->code = dm_code_on(d, link->code);
    c->weights = dm_device_share(d, link->fading->weights,
                                 link->fading->times * link->fading->rank * sizeof(float));
    if (!o)
        return;
    c->phasors = dm_device_share(d, o->phasors,
                                 2 * o->response_groups * o->response_width * o->profile.count *
                                     sizeof(float));
    c->active = o->prune ? dm_device_share(d, o->order.smooth, o->words) : NULL;
    if (!o->time.fft)
        return;
    c->fft = dm_fft_on(d, o->time.fft);
    c->filters = dm_device_share(d, o->time.filters, o->profile.count * sizeof *c->filters);
    c->to_bins =
        dm_device_share(d, o->time.to_bins, o->slots * link->tx * o->fft * sizeof(int32_t));
    c->from_bins = dm_device_share(d, o->time.from_bins, o->tones * link->rx * sizeof(int32_t));
}

static void allocate_tile(dm_chain *c)
{
    const dm_chain_rows r = rows_of(c->link, c->segment);
    const struct {
        dm_view *view;
        size_t rows;
    } arrays[] = {{&c->words, r.words}, {&c->decided, r.words},     {&c->errors, 1},
                  {&c->state, r.state}, {&c->matrices, r.matrices}, {&c->draws, r.draws},
                  {&c->gains, r.gains}, {&c->channel, r.channel},   {&c->samples, r.samples},
                  {&c->bins, r.bins},   {&c->signal, r.signal},     {&c->received, r.received}};
    for (size_t i = 0; i < DM_COUNT(arrays); i++)
        *arrays[i].view = dm_device_view(&c->device, c->capacity, arrays[i].rows);
}

dm_status dm_chain_open(dm_chain *chain, const dm_link *link, dm_device device, size_t max_blocks,
                        dm_error *error)
{
    *chain = (dm_chain){.link = link, .device = device};
    share_tables(chain);
    DM_TRY(dm_device_finish(&chain->device, error));
    const size_t tables = chain->device.held_count;
    choose_tile(chain);
    chain->capacity = dm_min(chain->capacity, max_blocks);
    for (allocate_tile(chain); chain->device.exhausted && chain->capacity > 1;
         allocate_tile(chain)) {
        dm_device_release(&chain->device, tables);
        chain->capacity /= 2;
    }
    return dm_device_finish(&chain->device, error);
}

void dm_chain_close(dm_chain *chain)
{
    dm_device_close(&chain->device);
}

void dm_chain_lap(dm_chain *chain, dm_stage stage)
{
    if (!chain->timed)
        return;
    dm_device_finish(&chain->device, NULL); /* a failure sticks, and is reported with the counts */
    const double now = dm_now();
    chain->stage_seconds[stage] += now - chain->lap_start;
    chain->lap_start = now;
}

static dm_stream stream_for(const dm_chain *chain, uint32_t purpose)
{
    dm_stream stream = chain->stream;
    stream.purpose = purpose;
    return stream;
}

void dm_chain_draw_words(dm_chain *c, size_t first, size_t count)
{
    DM_CALL(c, DM_STAGE_WORDS, words, stream_for(c, DM_DRAW_WORDS), first, count, c->code.bits,
            c->words);
}

void dm_chain_draw(dm_chain *c, uint32_t purpose, size_t first, size_t count, float variance,
                   dm_view out)
{
    DM_CALL(c, purpose == DM_DRAW_NOISE ? DM_STAGE_NOISE : DM_STAGE_CHANNEL_DRAWS, gaussian,
            stream_for(c, purpose), first, count, variance, out);
}

void dm_chain_propagate(dm_chain *c, const float *weights, size_t first_noise, size_t count,
                        dm_grid grid, dm_view second_channel, dm_view samples)
{
    const dm_backend *backend = c->device.backend;
    const size_t rx = c->link->rx, size = (size_t)c->code.slots * rx;
    const dm_propagate_args a = {
        {c->blocks, weights ? count : 0, c->link->fading->rank, size, weights, c->draws,
         c->channel},
        {c->blocks, stream_for(c, DM_DRAW_NOISE), first_noise, count * size, c->noise_variance,
         samples},
        {c->blocks, count, rx, c->code, grid, c->matrices, c->channel, second_channel, samples}};
    if (backend->propagate) {
        backend->propagate(c->device.queue, &a);
        dm_chain_lap(c, DM_STAGE_FUSED);
        return;
    }
    if (weights) {
        backend->synthesis(c->device.queue, &a.synthesis);
        dm_chain_lap(c, DM_STAGE_CHANNEL);
    }
    backend->gaussian(c->device.queue, &a.noise);
    dm_chain_lap(c, DM_STAGE_NOISE);
    backend->transmit(c->device.queue, &a.transmit);
    dm_chain_lap(c, DM_STAGE_TRANSMIT);
}

void dm_chain_decide(dm_chain *c, dm_grid grid, dm_view earlier, dm_view later, size_t first_word,
                     size_t count, bool restart)
{
    dm_run_detector(&c->device, &(dm_detect_args){c->blocks, count, c->link->rx, c->code, grid,
                                                  earlier, later, c->decided});
    dm_chain_lap(c, DM_STAGE_DETECT);
    DM_CALL(c, DM_STAGE_COUNT, count, count, restart, c->active ? c->active + first_word : NULL,
            dm_skip(c->words, first_word), c->decided, c->errors);
}

void dm_chain_run(dm_chain *chain, dm_tally *tallies, size_t first_block, int shift)
{
    if (chain->timed)
        chain->lap_start = dm_now();
    if (chain->link->ofdm)
        dm_ofdm_run(chain);
    else
        dm_flat_run(chain);
    DM_CALL(chain, DM_STAGE_COUNT, tally, first_block, shift, chain->errors, tallies);
}

size_t dm_chain_noise_samples(const dm_link *link)
{
    return link->steps * link->rx * (link->ofdm ? link->ofdm->slots * link->ofdm->tones : link->tx);
}
