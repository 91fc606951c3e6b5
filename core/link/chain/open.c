/* Sets a chain up on its device: its tables, the size and memory of its tile, and its form. */
#include "core/link/chain/open.h"
#include "core/link/chain/fused_tables.h"
#include "core/link/chain/own_gains.h"
#include "core/link/chain/payload.h"
#include "core/link/chain/soft.h"

#include <math.h>
#include <stdlib.h>

/* A CPU's tile is sized to stay in the L2 cache. A tile that fits the L1 cache gains less than its
 * more frequent kernel calls cost. A GPU's tile holds a short segment of as many frames as keep its
 * cores busy. */
enum {
    HOST_TILE_BYTES = 96 << 10,
    HOST_MIN_SEGMENT = 12,
    HOST_FUSED_SAMPLES = 1 << 15,
    DEVICE_FUSED_SAMPLES = 1 << 27,
    DEVICE_SEGMENT = 32,
    DEVICE_TILE_BYTES = 1 << 30,
    DEVICE_MAX_BLOCKS = 1 << 16,
    /* So many blocks fill a multiprocessor in any staged kernel, even at one thread for a frame. */
    STAGED_BLOCKS_OF_MULTIPROCESSOR = 64,
};

static size_t payload_rows(const dm_chain *c, size_t words)
{
    return c->link->payload->rows ? c->link->payload->rows(c, words) : 0;
}

static size_t metric_rows(const dm_chain *c)
{
    return dm_link_is_soft(c->link) ? dm_soft_rows(c) : 0;
}

static size_t block_bytes(const dm_chain *c, size_t segment)
{
    const dm_link *link = c->link;
    const dm_chain_rows r = link->chain_type->rows(c, segment);
    const size_t counting = 2 * r.words + 1, draws = 2 * dm_channel_draws(&link->channel);
    const size_t memory =
        dm_detector_rows(link, r.words) + payload_rows(c, r.words) + metric_rows(c);
    return sizeof(dm_row) *
           (counting + draws + r.state + r.matrices + r.gains + r.channel + r.samples + r.bins +
            r.signal + r.received + 2 * r.taps + r.known + r.oscillators + r.staging + memory);
}

static void choose_tile(dm_chain *c)
{
    const bool host = dm_device_is_host(&c->device);
    const size_t per_step = block_bytes(c, 2) - block_bytes(c, 1);
    const size_t longest =
        host ? dm_max(HOST_TILE_BYTES / dm_max(per_step, 1), HOST_MIN_SEGMENT) : DEVICE_SEGMENT;
    c->segment = dm_divide_up(c->link->steps, dm_max(c->link->steps / longest, 1));
    const size_t budget =
        host ? HOST_TILE_BYTES
             : dm_min(dm_device_describe(&c->device).free_bytes / 2, DEVICE_TILE_BYTES);
    c->capacity = dm_max(1, dm_min(budget / block_bytes(c, c->segment), DEVICE_MAX_BLOCKS));
    if (host && c->link->payload->least_blocks)
        c->capacity = dm_max(c->capacity, c->link->payload->least_blocks(c->link));
}

/* Allocates the tile's arrays, and returns whether the device had room for them. */
static bool allocate_tile(dm_chain *c)
{
    dm_device *device = &c->device;
    const dm_chain_rows rows = c->link->chain_type->rows(c, c->segment);
    c->words = dm_device_view(device, c->capacity, rows.words);
    c->decided = dm_device_view(device, c->capacity, rows.words);
    c->errors = dm_device_view(device, c->capacity, 1);
    c->state = dm_device_view(device, c->capacity, rows.state);
    c->matrices = dm_device_view(device, c->capacity, rows.matrices);
    c->fading.draws = dm_device_view(device, c->capacity, 2 * dm_channel_draws(&c->link->channel));
    c->gains = dm_device_view(device, c->capacity, rows.gains);
    c->channel = dm_device_view(device, c->capacity, rows.channel);
    c->samples = dm_device_view(device, c->capacity, rows.samples);
    c->bins = dm_device_view(device, c->capacity, rows.bins);
    c->signal = dm_device_view(device, c->capacity, rows.signal);
    c->received = dm_device_view(device, c->capacity, rows.received);
    c->taps = dm_device_view(device, c->capacity, rows.taps);
    c->spectra = dm_device_view(device, c->capacity, rows.taps);
    c->known = dm_device_view(device, c->capacity, rows.known);
    c->oscillators = dm_device_view(device, c->capacity, rows.oscillators);
    c->staging = dm_device_view(device, c->capacity, rows.staging);
    c->detector_memory = dm_detector_memory(c, c->capacity, rows.words);
    c->payload_memory = dm_device_view(device, c->capacity, payload_rows(c, rows.words));
    c->soft.metrics = dm_device_view(device, c->capacity, metric_rows(c));
    return !device->exhausted;
}

const char *dm_form_name(size_t form)
{
    static const char *const names[] = {
        [DM_FORM_AUTO] = "auto", [DM_FORM_STAGED] = "staged", [DM_FORM_FUSED] = "fused"};
    return form < DM_FORMS ? names[form] : NULL;
}

static dm_status open_staged(dm_chain *chain, size_t max_blocks, dm_error *error)
{
    const size_t tables = chain->device.held_count;
    chain->form = DM_FORM_STAGED;
    choose_tile(chain);
    chain->capacity = dm_min(chain->capacity, max_blocks);
    while (!allocate_tile(chain) && chain->capacity > 1) {
        dm_device_release(&chain->device, tables);
        chain->capacity /= 2;
    }
    const size_t multiprocessors = (size_t)dm_device_describe(&chain->device).multiprocessors;
    chain->filling =
        multiprocessors ? dm_min(chain->capacity, STAGED_BLOCKS_OF_MULTIPROCESSOR * multiprocessors)
                        : chain->capacity;
    return dm_device_finish(&chain->device, error);
}

/* A fused link's tile takes no memory, so its size is limited only by the time of a call, through
 * the number of noise samples. However long the frames are, a GPU gets enough of them to fill it,
 * since fewer would take just as long. */
static dm_status open_fused(dm_chain *chain, size_t max_blocks, dm_error *error)
{
    const bool host = dm_device_is_host(&chain->device);
    const size_t samples = host ? HOST_FUSED_SAMPLES : DEVICE_FUSED_SAMPLES;
    const size_t blocks = samples / DM_LANES / dm_chain_noise_samples(chain->link);
    chain->form = DM_FORM_FUSED;
    const size_t filling = host ? dm_max(blocks, 1) : dm_chain_fused_filling(chain);
    chain->capacity = dm_min(dm_max(blocks, filling), max_blocks);
    chain->filling = dm_min(filling, max_blocks);
    if (host)
        chain->fused_memory = dm_device_view(&chain->device, 1, dm_chain_fused_rows(chain));
    return dm_device_finish(&chain->device, error);
}

/* What both forms are tried on. */
typedef struct {
    dm_generator generator;
    dm_tally *tally;
} trial;

static double seconds_for(dm_chain *chain, dm_form form, size_t blocks, trial on)
{
    const double start = dm_now();
    chain->form = form;
    dm_chain_run(chain, &(dm_frames){.blocks = blocks,
                                     .stream = {.block_step = DM_LANES, .generator = on.generator},
                                     .noise_variance = 0.01F,
                                     .tallies = on.tally,
                                     .shift = 63});
    dm_device_finish(&chain->device, NULL); /* a failure is remembered for the caller */
    return dm_now() - start;
}

/* Times both forms on more and more frames, until the frames fill the tile, or until they fill the
 * GPU and take long enough to tell the forms apart. A few long frames take long on a GPU that is
 * nearly idle, which shows in that more frames take no longer. */
static bool is_fused_faster(dm_chain *chain, trial on)
{
    const double long_enough = 5e-3;
    seconds_for(chain, DM_FORM_STAGED, 1, on); /* the first runs load the kernels */
    seconds_for(chain, DM_FORM_FUSED, 1, on);
    double before = INFINITY;
    for (size_t blocks = 1;; blocks = dm_min(4 * blocks, chain->capacity)) {
        const double staged = seconds_for(chain, DM_FORM_STAGED, blocks, on);
        const double fused = seconds_for(chain, DM_FORM_FUSED, blocks, on);
        const double faster = fmin(staged, fused);
        if (blocks == chain->capacity || (faster > long_enough && faster > 2 * before))
            return fused < staged;
        before = faster;
    }
}

static dm_status open_faster(dm_chain *chain, dm_chain_options options, dm_error *error)
{
    const size_t max_blocks = options.max_blocks;
    const trial on = {.generator = options.generator,
                      .tally = dm_device_allocate(&chain->device, sizeof(dm_tally))};
    DM_TRY(dm_device_finish(&chain->device, error));
    const size_t tables = chain->device.held_count;
    const dm_status staged = open_staged(chain, max_blocks, error);
    if (staged != DM_OK && staged != DM_NO_MEMORY)
        return staged;
    if (staged == DM_NO_MEMORY || is_fused_faster(chain, on)) {
        dm_device_release(&chain->device, tables);
        return open_fused(chain, max_blocks, error);
    }
    chain->form = DM_FORM_STAGED;
    return dm_device_finish(&chain->device, error);
}

static void open_payload(dm_chain *chain)
{
    const dm_payload *payload = chain->link->payload;
    if (dm_link_is_soft(chain->link))
        dm_soft_open(chain);
    if (payload->state_bytes) {
        chain->payload_state = calloc(1, payload->state_bytes);
        chain->device.exhausted |= !chain->payload_state;
    }
    if (payload->open && !chain->device.exhausted)
        payload->open(chain);
}

dm_status dm_chain_open(dm_chain *chain, const dm_link *link, dm_device device,
                        dm_chain_options options, dm_error *error)
{
    *chain = (dm_chain){.link = link, .device = device};
    chain->code = dm_code_on(&chain->device, link->code);
    chain->fading = dm_channel_on(&chain->device, &link->channel);
    if (link->channel.own_gains)
        dm_own_gains_share(chain);
    if (link->chain_type->share_tables)
        link->chain_type->share_tables(chain);
    dm_detector_open(chain);
    open_payload(chain);
    DM_TRY(dm_device_finish(&chain->device, error));
    if (options.form == DM_FORM_STAGED || !dm_chain_can_fuse(chain))
        return open_staged(chain, options.max_blocks, error);
    /* A CPU's fused link is the faster form wherever there is one. */
    if (dm_device_is_host(&chain->device))
        return open_fused(chain, options.max_blocks, error);
    dm_share_fused_tables(chain);
    if (options.form == DM_FORM_AUTO)
        return open_faster(chain, options, error);
    return open_fused(chain, options.max_blocks, error);
}

void dm_chain_close(dm_chain *chain)
{
    dm_detector_close(chain);
    free(chain->payload_state);
    chain->payload_state = NULL;
    dm_device_close(&chain->device);
}
