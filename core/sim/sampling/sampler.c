#include "core/sim/sampling/sampler.h"
#include "core/results/point.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES_AT_ONCE = 4, /* the samples of each trial in a tile, which then fits the L2 cache */
    DEVICE_TILE_BYTES = 64 << 20,
    DEVICE_MAX_BLOCKS = 256, /* the host takes some tenths of a second to set up so many */
};

/* Where the parts of a trial's setting begin, in cells. */
typedef struct {
    size_t slope, rival, end;
} layout;

static layout layout_of(const dm_link *link)
{
    const size_t size = dm_decision_size(link),
                 tilts = 2 * dm_tilt_antennas(link) * dm_tilt_length(2 * size);
    return (layout){
        .slope = tilts, .rival = tilts + 2 * size * size, .end = tilts + 2 * size * size + 2};
}

void dm_sampler_open(dm_sampler *s, dm_chain *chain)
{
    dm_device *device = &chain->device;
    const bool host = dm_device_is_host(device);
    const size_t cells = layout_of(chain->link).end;
    const size_t rows =
        2 * (size_t)SAMPLES_AT_ONCE * dm_decision_size(chain->link) * chain->link->rx;
    const size_t detector_rows = dm_detector_rows(chain->link, SAMPLES_AT_ONCE);
    const size_t fit = DEVICE_TILE_BYTES / sizeof(dm_row) / (2 * cells + 4 * rows + detector_rows);
    const size_t blocks = host ? 1 : dm_max(dm_min(fit, DEVICE_MAX_BLOCKS), 1),
                 trials = blocks * DM_LANES;
    s->capacity = blocks;
    s->setting = dm_device_view(device, blocks, cells);
    s->draws = dm_device_view(device, blocks, 2 * rows);
    s->earlier = dm_device_view(device, blocks, rows);
    s->later = dm_device_view(device, blocks, rows);
    s->detector.memory = dm_detector_memory(chain, blocks, SAMPLES_AT_ONCE);
    s->detector.decided = dm_device_view(device, blocks, SAMPLES_AT_ONCE);
    s->sums = dm_device_view(device, blocks, 1);
    s->staging = host ? NULL : dm_device_allocate(device, trials * cells * sizeof(dm_cell));
    s->settings = calloc(trials * cells, sizeof *s->settings);
    s->log_bounds = calloc(trials, sizeof *s->log_bounds);
    s->weights = calloc(trials, sizeof *s->weights);
    device->exhausted |= !s->settings || !s->log_bounds || !s->weights;
}

void dm_sampler_close(dm_sampler *s)
{
    free(s->settings);
    free(s->log_bounds);
    free(s->weights);
}

/* Returns ln of the greatest score that the trial can have. */
static double set_up_trial(const dm_sampling *how, dm_rng rng, dm_cell *setting)
{
    const layout at = layout_of(how->plan->link);
    dm_tilt *tilt = how->tilt;
    const dm_trial trial = dm_plan_draw(how->plan, rng, tilt);
    if (!trial.pair.errors) {
        memset(setting, 0, at.end * sizeof *setting);
        return -INFINITY;
    }
    dm_tilt_factors(tilt, &setting->f);
    for (size_t i = 0; i < (at.rival - at.slope) / 2; i++) {
        setting[at.slope + 2 * i].f = (float)(tilt->theta * creal(tilt->decision.difference[i]));
        setting[at.slope + 2 * i + 1].f =
            (float)(tilt->theta * cimag(tilt->decision.difference[i]));
    }
    setting[at.rival].u = trial.pair.rival;
    setting[at.rival + 1].u = trial.pair.mask;
    return trial.log_weight + tilt->log_moment;
}

static void set_up_tile(dm_sampler *s, dm_chain *c, const dm_sampling *how)
{
    const dm_stream stream = c->frames.stream;
    const size_t cells = layout_of(c->link).end, trials = c->frames.blocks * DM_LANES;
    for (size_t i = 0; i < trials; i++) {
        const uint64_t frame = stream.first_frame + i / DM_LANES * stream.block_step + i % DM_LANES;
        s->log_bounds[i] =
            set_up_trial(how, dm_rng_of(stream.seed, frame), s->settings + i * cells);
    }
    if (s->staging)
        dm_device_upload(&c->device, s->staging, s->settings, trials * cells * sizeof(dm_cell));
    DM_RUN(&c->device, pack, .frames = trials, .cells = cells,
           .plain = s->staging ? s->staging : s->settings, .tile = s->setting);
    dm_chain_lap(c, DM_STAGE_TILTS);
}

static void sample(dm_sampler *s, dm_chain *c, size_t first)
{
    const dm_link *link = c->link;
    const layout at = layout_of(link);
    const size_t size = dm_decision_size(link), draws = 2 * size * link->rx;
    dm_chain_draw(c, (dm_draws){.purpose = DM_DRAW_TILTED,
                                .first = first * draws,
                                .count = SAMPLES_AT_ONCE * draws,
                                .variance = 1,
                                .out = s->draws});
    DM_CALL(c, DM_STAGE_CHANNEL, tilt, .count = SAMPLES_AT_ONCE, .size = size, .rx = link->rx,
            .alike = dm_tilt_antennas(link) == 1, .tilts = s->setting, .draws = s->draws,
            .earlier = s->earlier, .later = s->later);
    /* For a detector that knows the channel, the earlier half of a decision is that channel. */
    const dm_received received = {.count = SAMPLES_AT_ONCE,
                                  .first_of_frame = true,
                                  .grid = dm_plain_grid(&c->code, link->rx),
                                  .samples = s->later,
                                  .earlier = s->earlier,
                                  .channel = s->earlier};
    dm_detector_decide(c, &received, s->detector);
    DM_CALL(c, DM_STAGE_COUNT, weigh, .count = SAMPLES_AT_ONCE, .size = size, .rx = link->rx,
            .restart = first == 0, .slope = dm_skip(s->setting, at.slope),
            .rival = dm_skip(s->setting, at.rival), .earlier = s->earlier, .later = s->later,
            .decided = s->detector.decided, .sums = s->sums);
}

void dm_sampler_run(dm_sampler *s, dm_chain *c, const dm_sampling *how, const dm_frames *frames,
                    dm_tally *sums)
{
    const size_t trials = frames->blocks * DM_LANES;
    c->frames = *frames;
    c->lap_start = dm_now();
    set_up_tile(s, c, how);
    for (size_t first = 0; first < DM_SAMPLES_IN_TRIAL; first += SAMPLES_AT_ONCE)
        sample(s, c, first);
    dm_device_download(&c->device, s->weights, s->sums.rows, trials * sizeof *s->weights);
    if (dm_device_finish(&c->device, NULL) != DM_OK) /* the failure is remembered for the engine */
        return;
    for (size_t i = 0; i < trials; i++) {
        const double bound = exp(fmin(s->log_bounds[i] - how->exponent * M_LN2, 100));
        dm_tally_add_score(&sums[(frames->first_block + i / DM_LANES) >> frames->shift],
                           bound * s->weights[i] / DM_SAMPLES_IN_TRIAL);
    }
}
