/* The OFDM chain, which works on one step of the frame at a time. Samples are [slot][tone][rx]. A
 * link that is differential in time keeps the samples of two steps, and overwrites the older. Noise
 * is added on the subcarriers in both domains, which is the same as adding it before the FFT, so
 * both domains see the same draws. */
#include "core/link/chain/oscillators.h"
#include "core/link/chain/own_gains.h"
#include "core/link/chain/response.h"
#include "core/link/chain/time_domain.h"
#include "core/link/chain/types.h"

static size_t step_rows(const dm_link *link)
{
    return 2 * link->ofdm->slots * link->ofdm->tones * link->rx;
}

static size_t response_rows(const dm_link *link)
{
    return 2 * link->ofdm->response_groups * link->ofdm->response_width * link->rx;
}

/* The number of matrices in a step: one for each DSFM group, or else for each subcarrier. */
static size_t matrix_count(const dm_link *link)
{
    return link->ofdm->response_groups;
}

/* Whether the symbols of a frame may differ in their channels. */
static bool moves(const dm_link *link)
{
    return link->channel.doppler > 0 || link->channel.own_gains;
}

/* The gains from which one symbol's response is made: of every path, or of every subcarrier. */
static size_t gains_of_symbol(const dm_link *link)
{
    const dm_gains *own = link->channel.own_gains;
    return own ? link->ofdm->subcarriers * link->tx * link->rx : dm_channel_gains(&link->channel);
}

/* Whether the detector knows the mean of the channels of an Alamouti matrix's two symbols. */
static bool knows_mean(const dm_link *link)
{
    return link->detector->knows_channel && link->ofdm->slots == 2;
}

static dm_chain_rows rows_of(const dm_chain *c, size_t segment)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t sent = dm_matrix_rows(&link->code->book);
    const size_t sequences = o->along_time ? matrix_count(link) : dm_max(link->pilots.count, 1);
    dm_chain_rows rows = {.words = o->words,
                          .state = sequences * sent,
                          .matrices = matrix_count(link) * sent,
                          .gains = moves(link) ? 2 * gains_of_symbol(link) : 0,
                          .channel = (moves(link) ? o->slots : 1) * response_rows(link),
                          .samples = (o->along_time ? 2 : 1) * step_rows(link),
                          .taps = dm_response_rows_of_taps(c),
                          .known = knows_mean(link) ? response_rows(link) : 0,
                          .oscillators = dm_oscillator_rows(link, o->ticks),
                          .staging = dm_own_gains_staging_rows(c, gains_of_symbol(link))};
    if (o->time.fft) {
        rows.channel = link->detector->knows_channel ? rows.channel : 0;
        rows.bins = 2 * dm_max(link->tx, link->rx) * o->fft;
        rows.signal = 2 * link->tx * (link->steps * o->slots + 2) * o->ticks;
        rows.received = 2 * link->rx * o->fft;
    }
    return rows;
}

/* The place, in a response [tone][tx][rx], of gain i of the samples' layout [tx][tone][rx]. */
static size_t gain_by_antenna(const dm_link *link, size_t i)
{
    const size_t rx = link->rx, tones = link->ofdm->tones;
    return (i / rx % tones * link->tx + i / rx / tones) * rx + i % rx;
}

/* The place, in a user's gains [subcarrier][tx][rx], of gain i of DSFM's response [tone][rx]. */
static size_t gain_of_lane(const dm_link *link, size_t i)
{
    const dm_order *order = &link->ofdm->order;
    const size_t rx = link->rx, tone = i / rx, antenna = tone % order->lanes / order->gamma;
    return (dm_ofdm_subcarrier(link, tone) * link->tx + antenna) * rx + i % rx;
}

static void share_tables(dm_chain *c)
{
    dm_device *d = &c->device;
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t paths = link->channel.profile.count;
    if (!link->channel.own_gains)
        dm_response_share_tables(c);
    else if (o->order.at)
        c->to_tones = dm_chain_share_indices(c, response_rows(link) / 2, gain_of_lane);
    if (knows_mean(link))
        c->to_known = dm_chain_share_indices(c, response_rows(link) / 2, gain_by_antenna);
    c->active = dm_device_share(d, o->active, o->words);
    if (!o->time.fft)
        return;
    dm_chain_share_fft(c, o->time.fft);
    c->filters = dm_device_share(d, o->time.filters, paths * sizeof *c->filters);
    c->to_bins =
        dm_device_share(d, o->time.to_bins, o->slots * link->tx * o->fft * sizeof(int32_t));
    c->from_bins = dm_device_share(d, o->time.from_bins, o->tones * link->rx * sizeof(int32_t));
}

static void encode(dm_chain *c, size_t step)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t count = matrix_count(c->link);
    c->link->payload->send(c, step * o->words, o->words);
    DM_CALL(c, DM_STAGE_ENCODE, encode, .steps = o->along_time ? 1 : count,
            .chains = o->along_time ? count : 1, .groups = o->words, .code = c->code,
            .restart = step == 0, .coherent = c->link->detector->takes_plain_words,
            .words = c->words, .state = c->state, .matrices = c->matrices);
    if (c->link->pilots.count)
        dm_chain_encode_pilots(c, c->link->pilots.count);
}

/* A user's gains are a response already, except that DSFM takes one antenna's on each subcarrier.
 */
static void replay(dm_chain *c, size_t symbol, dm_view out)
{
    const size_t count = gains_of_symbol(c->link);
    dm_own_gains_replay(c, symbol * count, count, c->to_tones ? c->gains : out);
    if (c->to_tones)
        DM_CALL(c, DM_STAGE_CHANNEL, remap, .count = response_rows(c->link) / 2,
                .index = c->to_tones, .scale = 1, .in = c->gains, .out = out);
}

/* Writes the frequency response at the middle of a symbol. The gains of a channel that does not
 * move are simply its draws. */
static void respond(dm_chain *c, size_t symbol, dm_view out)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t tick = symbol * o->ticks + (o->time.fft ? o->cp + o->fft / 2 : 0);
    if (link->channel.own_gains) {
        replay(c, symbol, out);
        return;
    }
    if (moves(link)) {
        const dm_synthesis_args gains =
            dm_channel_synthesis(&c->fading, c->frames.blocks, tick, 1, c->gains);
        c->device.backend->synthesis(c->device.queue, &gains);
    }
    dm_respond(c, 0, moves(link) ? c->gains : c->fading.draws, out);
}

/* The response in a step's last symbol. */
static dm_view last_response(const dm_chain *c)
{
    const dm_link *link = c->link;
    return dm_skip(c->channel, moves(link) ? (link->ofdm->slots - 1) * response_rows(link) : 0);
}

/* Writes the responses of a step's symbols to chain->channel, and any mean of them that the
 * detector knows to chain->known. */
static void make_channel(dm_chain *c, size_t step)
{
    const dm_link *link = c->link;
    const size_t slots = link->ofdm->slots;
    if (step > 0 && !moves(link))
        return;
    respond(c, step * slots, c->channel);
    if (moves(link) && slots == 2)
        respond(c, step * slots + 1, last_response(c));
    for (size_t slot = 0; slot < slots && knows_mean(link); slot++)
        DM_CALL(c, DM_STAGE_CHANNEL, remap, .count = response_rows(link) / 2, .index = c->to_known,
                .scale = 0.5F, .add = slot > 0, .in = slot ? last_response(c) : c->channel,
                .out = c->known);
}

static dm_grid grid_of(const dm_chain *c)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t rx = c->link->rx;
    if (o->slots == 1)
        return dm_plain_grid(&c->code, rx);
    return (dm_grid){.item = rx, .entry = o->words * rx, .slot = o->tones * rx};
}

static dm_view samples_of(const dm_chain *c, size_t step)
{
    return dm_skip(c->samples, step % 2 * step_rows(c->link));
}

/* The number of a step's first noise draw. On the fast stream each step begins a new run, which
 * saves skipping through part of one. */
static size_t first_noise_of(const dm_chain *c, size_t step)
{
    const size_t unit = c->frames.stream.generator == DM_FAST ? DM_RUN_OUTPUTS : 1;
    return step * dm_divide_up(step_rows(c->link) / 2, unit) * unit;
}

static void pass_in_frequency(dm_chain *c, size_t step)
{
    encode(c, step);
    make_channel(c, step);
    dm_chain_propagate(c, &(dm_passage){.count = matrix_count(c->link),
                                        .second_channel = last_response(c),
                                        .first_noise = first_noise_of(c, step),
                                        .grid = grid_of(c),
                                        .samples = samples_of(c, step)});
}

/* Symbols reach into their neighbours, so the whole frame is sent before any is received. */
static void send_frame_in_time(dm_chain *c)
{
    const dm_ofdm *o = c->link->ofdm;
    if (o->time.interference)
        dm_time_add_neighbours(c);
    for (size_t step = 0; step < c->link->steps; step++) {
        encode(c, step);
        dm_time_modulate(c, 1 + step * o->slots, o->slots);
    }
}

/* Leaves a step's noise W in the samples, or W X if the stream turns the noise. The transmit kernel
 * turns noise as (H + W) X, so it is given W / 2 as both H and W. */
static void draw_noise_alone(dm_chain *c, size_t step, dm_view samples)
{
    const bool turns = dm_turns_noise(&c->code, c->frames.stream.generator);
    dm_chain_draw(c, (dm_draws){.purpose = DM_DRAW_NOISE,
                                .first = first_noise_of(c, step),
                                .count = step_rows(c->link) / 2,
                                .variance = c->frames.noise_variance / (turns ? 4.0F : 1.0F),
                                .out = samples});
    if (!turns)
        return;
    encode(c, step);
    DM_CALL(c, DM_STAGE_NOISE, transmit, .count = matrix_count(c->link), .rx = c->link->rx,
            .code = c->code, .grid = grid_of(c), .turns_noise = true, .matrices = c->matrices,
            .channel = samples, .second_channel = samples, .samples = samples);
}

static void pass_in_time(dm_chain *c, size_t step)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const dm_view samples = samples_of(c, step);
    if (step == 0)
        send_frame_in_time(c);
    if (link->steps > 1) /* sending the frame has left the words of its last step */
        c->link->payload->send(c, step * o->words, o->words);
    draw_noise_alone(c, step, samples);
    for (size_t t = 0; t < o->slots; t++)
        dm_time_receive(c, step * o->slots + t, dm_skip(samples, 2 * t * o->tones * link->rx));
    if (link->detector->knows_channel)
        make_channel(c, step);
}

static void receive(dm_chain *c, size_t step)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t references = c->link->references;
    dm_received received = {.count = o->words,
                            .first_step = step,
                            .first_of_frame = true,
                            .grid = grid_of(c),
                            .samples = samples_of(c, step),
                            .channel = knows_mean(c->link) ? c->known : c->channel};
    if (o->along_time) {
        if (step < references)
            return;
        received.first_of_frame = step == references;
        /* The half of the samples that the next step will fill still holds the previous step. */
        received.earlier = samples_of(c, step + 1);
    } else {
        received.first_word = references;
        received.count -= references;
        received.earlier = received.samples;
        received.samples = dm_skip(received.samples, 2 * received.grid.item * references);
    }
    received.sent = dm_skip(c->words, received.first_word);
    c->link->payload->receive(c, &received);
}

static void run(dm_chain *c)
{
    for (size_t step = 0; step < c->link->steps; step++) {
        if (c->link->ofdm->time.fft)
            pass_in_time(c, step);
        else
            pass_in_frequency(c, step);
        receive(c, step);
    }
}

/* The only OFDM scheme that claims DM_FUSED is DSFM, whose frame is one symbol. */
static void describe_whole(const dm_chain *c, dm_link_args *whole)
{
    const dm_ofdm *o = c->link->ofdm;
    whole->steps = o->words;
    whole->paths = c->link->channel.profile.count;
    whole->phasors = c->phasors;
}

const dm_chain_type dm_ofdm_chain = {
    .describe_whole = describe_whole, .rows = rows_of, .share_tables = share_tables, .run = run};
