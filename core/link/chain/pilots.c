/* The receiver that estimates its channel from a frame's pilots, on flat links and DSFM. The pilots
 * arrive first, as the frame's references. Their samples become an estimate of the channel's draws,
 * and the kernels that make the true channel then make the estimated one. */
#include "core/link/frame/pilots.h"
#include "core/link/chain/detector.h"
#include "core/link/chain/response.h"

#include <stdlib.h>

/* The detector's state. Its tables are on the device. */
typedef struct {
    float *weights; /* those of dm_pilot_weights, which are made again when the noise changes */
    float noise_variance; /* that `weights` are for */
    /* A flat link's indices turn [draw][gain] into [gain][draw]. Those of DSFM turn the pilots'
     * [pilot][antenna][lane][rx] into [pilot][lane][antenna][rx]. */
    const int32_t *reordering;
    const float *fading; /* a flat link's weights[step][rank], at each matrix's first symbol */
} estimator;

/* The row at which each part of a frame's memory begins. */
typedef struct {
    size_t pilots, weighed, draws, channel;
} layout;

/* The samples in one matrix, or in one group of DSFM. */
static size_t word_samples(const dm_link *link)
{
    return (size_t)link->code->book.slots * link->rx;
}

static layout layout_of(const dm_link *link)
{
    const size_t pilots = 2 * link->pilots.count * word_samples(link);
    const size_t draws = 2 * dm_pilot_table_of(link).draws * link->tx * link->rx;
    return (layout){
        .pilots = 0, .weighed = pilots, .draws = pilots + draws, .channel = pilots + 2 * draws};
}

static size_t rows_of(const dm_link *link, size_t words)
{
    return layout_of(link).channel + 2 * words * word_samples(link);
}

static size_t weights_bytes(const dm_link *link)
{
    const dm_pilot_table table = dm_pilot_table_of(link);
    return 2 * table.draws * table.antennas * table.samples * sizeof(float);
}

static size_t draw_by_gain(const dm_link *link, size_t i)
{
    const size_t rank = link->channel.fading->rank;
    return i % rank * word_samples(link) + i / rank;
}

static size_t sample_by_lane(const dm_link *link, size_t i)
{
    const size_t rx = link->rx, gamma = link->ofdm->order.gamma;
    const size_t antenna = i / rx % link->tx, sample = i / rx / link->tx;
    return sample / gamma * word_samples(link) + (antenna * gamma + sample % gamma) * rx + i % rx;
}

static void list_first_symbols(const dm_link *link, float *table)
{
    const dm_fading *fading = link->channel.fading;
    for (size_t step = 0; step < link->steps; step++) {
        const size_t instant = dm_link_position(link, step) * link->channel.instants_in_matrix;
        for (size_t r = 0; r < fading->rank; r++)
            table[step * fading->rank + r] = fading->weights[instant * fading->rank + r];
    }
}

static void open_estimator(dm_chain *c)
{
    const dm_link *link = c->link;
    const size_t rank = link->channel.fading->rank;
    estimator *state = c->detector_state;
    state->weights = dm_device_allocate(&c->device, weights_bytes(link));
    if (link->ofdm) {
        state->reordering =
            dm_chain_share_indices(c, link->pilots.count * word_samples(link), sample_by_lane);
    } else {
        state->reordering = dm_chain_share_indices(c, rank * word_samples(link), draw_by_gain);
        state->fading = dm_chain_share_floats(c, link->steps * rank, list_first_symbols);
    }
}

static void update_weights(dm_chain *c, estimator *state)
{
    if (state->noise_variance == c->frames.noise_variance)
        return;
    float *weights = malloc(weights_bytes(c->link));
    if (weights && dm_pilot_weights(c->link, c->frames.noise_variance, weights)) {
        dm_device_upload(&c->device, state->weights, weights, weights_bytes(c->link));
        state->noise_variance = c->frames.noise_variance;
    } else {
        c->device.exhausted = true;
    }
    free(weights);
}

/* Weighs and adds the pilots' samples, as the response kernel does a subcarrier's paths. */
static void weigh_pilots(dm_chain *c, const estimator *state, dm_view pilots, dm_view out)
{
    const dm_pilot_table table = dm_pilot_table_of(c->link);
    DM_CALL(c, DM_STAGE_DETECT, response, .groups = table.draws, .width = table.antennas,
            .paths = table.samples, .tx = table.antennas,
            .rx = c->link->tx * c->link->rx / table.antennas, .phasors = state->weights,
            .gains = pilots, .out = out);
}

/* The samples of the references lie just before those of the words. */
static dm_view pilots_in(const dm_chain *c, const dm_received *received)
{
    dm_view pilots = received->samples;
    pilots.rows -= 2 * received->first_word * word_samples(c->link);
    return pilots;
}

static void keep_flat_pilots(dm_chain *c, const estimator *state, const dm_received *received,
                             dm_view memory)
{
    const dm_link *link = c->link;
    const layout at = layout_of(link);
    const size_t size = word_samples(link), first = received->first_step,
                 count = received->first_word;
    dm_view pilots = pilots_in(c, received);
    if (count < link->pilots.count) {
        DM_CALL(c, DM_STAGE_DETECT, copy, .rows = 2 * count * size, .in = pilots,
                .out = dm_skip(memory, at.pilots + 2 * first * size));
        pilots = dm_skip(memory, at.pilots);
    }
    if (first + count < link->pilots.count)
        return;
    weigh_pilots(c, state, pilots, dm_skip(memory, at.weighed));
    DM_CALL(c, DM_STAGE_DETECT, remap, .count = link->channel.fading->rank * size,
            .index = state->reordering, .scale = 1, .in = dm_skip(memory, at.weighed),
            .out = dm_skip(memory, at.draws));
}

/* Returns the estimated channel of the received words. */
static dm_view estimate_flat(dm_chain *c, const estimator *state, const dm_received *received,
                             dm_view memory)
{
    const layout at = layout_of(c->link);
    const size_t rank = c->link->channel.fading->rank;
    if (received->first_word)
        keep_flat_pilots(c, state, received, memory);
    DM_CALL(c, DM_STAGE_DETECT, synthesis, .times = received->count, .rank = rank,
            .columns = word_samples(c->link),
            .weights = state->fading + (received->first_step + received->first_word) * rank,
            .draws = dm_skip(memory, at.draws), .out = dm_skip(memory, at.channel));
    return dm_skip(memory, at.channel);
}

static dm_view estimate_dsfm(dm_chain *c, const estimator *state, const dm_received *received,
                             dm_view memory)
{
    const layout at = layout_of(c->link);
    const size_t pilot_samples = c->link->pilots.count * word_samples(c->link);
    DM_CALL(c, DM_STAGE_DETECT, remap, .count = pilot_samples, .index = state->reordering,
            .scale = 1, .in = pilots_in(c, received), .out = dm_skip(memory, at.pilots));
    weigh_pilots(c, state, dm_skip(memory, at.pilots), dm_skip(memory, at.draws));
    dm_respond(c, c->link->pilots.count, dm_skip(memory, at.draws), dm_skip(memory, at.channel));
    return dm_skip(memory, at.channel);
}

static void decide(dm_chain *c, const dm_received *received, dm_detector_arrays arrays)
{
    estimator *state = c->detector_state;
    update_weights(c, state);
    const dm_view channel = c->link->ofdm ? estimate_dsfm(c, state, received, arrays.memory)
                                          : estimate_flat(c, state, received, arrays.memory);
    dm_decide_against(c, received, channel, arrays);
}

static bool find_kappas(const dm_link *link, double noise_variance, double *kappas)
{
    const dm_word_range words = dm_link_decided_words(link);
    if (!dm_pilot_errors(link, noise_variance, words, kappas))
        return false;
    for (size_t i = 0; i < words.count; i++)
        kappas[i] = dm_kappa_with_error(noise_variance, kappas[i]);
    return true;
}

const dm_detector dm_pilot_detector = {.name = "detection from pilots",
                                       .takes_plain_words = true,
                                       .state_bytes = sizeof(estimator),
                                       .open = open_estimator,
                                       .rows = rows_of,
                                       .decide = decide,
                                       .find_kappas = find_kappas};
