/* The OFDM chain, a step at a time. Samples are [slot][tone][rx]; a link that is differential in
 * time keeps two steps of them, in turns. Noise is added on the subcarriers in both domains, which
 * is the same as adding it before the FFT, so the two see the same draws. */
#include "core/chain.h"

static size_t step_rows(const dm_link *link)
{
    return 2 * link->ofdm->slots * link->ofdm->tones * link->rx;
}

static size_t response_rows(const dm_link *link)
{
    return 2 * link->ofdm->response_groups * link->ofdm->response_width * link->rx;
}

static size_t gain_count(const dm_link *link)
{
    return link->ofdm->profile.count * link->tx * link->rx;
}

/* What the encoder counts in: a DSFM group, or else one subcarrier. */
static size_t matrix_count(const dm_link *link)
{
    return link->ofdm->response_groups;
}

static bool moves(const dm_link *link)
{
    return link->doppler > 0;
}

dm_chain_rows dm_ofdm_rows(const dm_link *link)
{
    const dm_ofdm *o = link->ofdm;
    const size_t sent = dm_matrix_rows(&link->code->book);
    dm_chain_rows rows = {.words = o->words,
                          .state = (o->along_time ? matrix_count(link) : 1) * sent,
                          .matrices = matrix_count(link) * sent,
                          .draws = 2 * gain_count(link) * link->fading->rank,
                          .gains = 2 * gain_count(link),
                          .channel = (moves(link) ? o->slots : 1) * response_rows(link),
                          .samples = (o->along_time ? 2 : 1) * step_rows(link)};
    if (o->time.fft) {
        rows.channel = o->coherent ? rows.channel : 0;
        rows.bins = 2 * dm_max(link->tx, link->rx) * o->fft;
        rows.signal = 2 * link->tx * (link->steps * o->slots + 2) * o->ticks;
        rows.received = 2 * link->rx * o->fft;
    }
    return rows;
}

static void encode(dm_chain *c, size_t step)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t count = matrix_count(c->link);
    dm_chain_draw_words(c, step * o->words, o->words);
    DM_CALL(c, DM_STAGE_ENCODE, encode, o->along_time ? 1 : count, o->along_time ? count : 1,
            o->words, c->code, step == 0, o->coherent, c->words, c->state, c->matrices);
}

/* The response in the middle of a symbol. A channel that does not move is its own draws. */
static void respond(dm_chain *c, size_t symbol, dm_view out)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t tick = symbol * o->ticks + (o->time.fft ? o->cp + o->fft / 2 : 0),
                 rank = link->fading->rank;
    if (moves(link))
        DM_CALL(c, DM_STAGE_CHANNEL, synthesis, 1, rank, gain_count(link), c->weights + tick * rank,
                c->draws, c->gains);
    DM_CALL(c, DM_STAGE_CHANNEL, response, o->response_groups, o->response_width, o->profile.count,
            link->tx, link->rx, c->phasors, moves(link) ? c->gains : c->draws, out);
}

static void pass_in_frequency(dm_chain *c, size_t step, dm_grid grid, dm_view samples)
{
    const dm_link *link = c->link;
    const size_t slots = link->ofdm->slots;
    const bool two = moves(link) && slots == 2;
    const dm_view second = dm_skip(c->channel, two ? response_rows(link) : 0);
    encode(c, step);
    if (step == 0 || moves(link))
        respond(c, step * slots, c->channel);
    if (two)
        respond(c, step * slots + 1, second);
    dm_chain_propagate(c, NULL, step * step_rows(link) / 2, matrix_count(link), grid, second,
                       samples);
}

/* Symbols reach into their neighbours, so the whole frame is on the air before any is received. */
static void pass_in_time(dm_chain *c, size_t step, dm_view samples)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    if (step == 0 && o->time.interference)
        dm_time_add_neighbours(c);
    for (size_t s = 0; step == 0 && s < link->steps; s++) {
        encode(c, s);
        dm_time_modulate(c, 1 + s * o->slots, o->slots);
    }
    if (step > 0)
        dm_chain_draw_words(c, step * o->words, o->words);
    dm_chain_draw(c, DM_DRAW_NOISE, step * step_rows(link) / 2, step_rows(link) / 2,
                  c->noise_variance, samples);
    for (size_t t = 0; t < o->slots; t++)
        dm_time_receive(c, step * o->slots + t, dm_skip(samples, 2 * t * o->tones * link->rx));
    if (o->coherent)
        respond(c, 0, c->channel);
}

void dm_ofdm_run(dm_chain *c)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t rx = link->rx, rows = step_rows(link);
    const dm_grid grid = o->slots == 2
                             ? (dm_grid){.item = rx, .entry = o->words * rx, .slot = o->tones * rx}
                             : dm_plain_grid(&c->code, rx);

    dm_chain_draw(c, DM_DRAW_CHANNEL, 0, gain_count(link) * link->fading->rank, 1, c->draws);
    for (size_t step = 0; step < link->steps; step++) {
        const dm_view samples = dm_skip(c->samples, step % 2 * rows);
        if (o->time.fft)
            pass_in_time(c, step, samples);
        else
            pass_in_frequency(c, step, grid, samples);

        if (o->coherent)
            dm_chain_decide(c, grid, c->channel, samples, 0, o->words, true);
        else if (!o->along_time)
            dm_chain_decide(c, grid, samples, dm_skip(samples, 2 * grid.item), 1, o->words - 1,
                            true);
        else if (step > 0)
            dm_chain_decide(c, grid, dm_skip(c->samples, (step - 1) % 2 * rows), samples, 0,
                            o->words, step == 1);
    }
}
