/* The time domain of an OFDM chain: IFFT, prefix, multipath and FFT. Each antenna's signal is the
 * frame's symbols between two more, which stand for the frames before and after it. */
#include "core/link/chain/time_domain.h"
#include "core/link/chain/oscillators.h"

static size_t signal_pitch(const dm_link *link)
{
    return (link->steps * link->ofdm->slots + 2) * link->ofdm->ticks;
}

void dm_time_modulate(dm_chain *c, size_t first, size_t slots)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t tx = c->link->tx, pitch = signal_pitch(c->link);
    for (size_t t = 0; t < slots; t++) {
        const dm_view symbol = dm_skip(c->signal, 2 * (first + t) * o->ticks);
        DM_CALL(c, DM_STAGE_FFT, remap, .count = tx * o->fft, .index = c->to_bins + t * tx * o->fft,
                .scale = 1, .in = c->matrices, .out = c->bins);
        DM_CALL(c, DM_STAGE_FFT, fft, .count = tx, .plan = c->fft, .inverse = true, .in = c->bins,
                .out = dm_skip(symbol, 2 * o->cp), .out_pitch = pitch);
        for (size_t m = 0; m < tx && o->cp; m++)
            DM_CALL(c, DM_STAGE_FFT, copy, .rows = 2 * o->cp,
                    .in = dm_skip(symbol, 2 * (m * pitch + o->fft)),
                    .out = dm_skip(symbol, 2 * m * pitch));
    }
}

/* Frames share no draws, so the neighbours are Gaussian symbols of the right power. */
void dm_time_add_neighbours(dm_chain *c)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t count = o->tones * o->slots * o->slots;
    for (size_t side = 0; side < 2; side++) {
        dm_chain_draw(c, (dm_draws){.purpose = DM_DRAW_NEIGHBOURS,
                                    .first = side * count,
                                    .count = count,
                                    .variance = 1.0F / (float)o->slots,
                                    .out = c->matrices});
        dm_time_modulate(c, side * (c->link->steps * o->slots + 1), 1);
    }
}

/* Turns the samples of the FFT window that starts at this tick. The phase also walks on through the
 * samples between the previous window and this one. */
static void mix_in_oscillators(dm_chain *c, size_t tick)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t gap = dm_min(tick, o->cp), early = o->time.advance, rx = c->link->rx;
    const dm_view window = dm_skip(dm_oscillate(c, tick - gap, gap + o->fft), 2 * gap);
    DM_CALL(c, DM_STAGE_OSCILLATORS, mix, .count = o->fft - early, .rx = rx, .instant_pitch = 1,
            .antenna_pitch = o->fft, .phasors = dm_skip(window, 2 * early), .samples = c->received);
    DM_CALL(c, DM_STAGE_OSCILLATORS, mix, .count = early, .rx = rx, .instant_pitch = 1,
            .antenna_pitch = o->fft, .phasors = window,
            .samples = dm_skip(c->received, 2 * (o->fft - early)));
}

/* The samples that the FFT window takes from the prefix are moved to its end, so that starting
 * early turns no phases. */
void dm_time_receive(dm_chain *c, size_t symbol, dm_view samples)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t rx = link->rx, rank = link->channel.fading->rank;
    const size_t tick = symbol * o->ticks + o->cp - o->time.advance;
    DM_CALL(c, DM_STAGE_TRANSMIT, multipath, .samples = o->fft, .early = o->time.advance,
            .paths = link->channel.profile.count, .tx = link->tx, .rx = rx, .rank = rank,
            .filters = c->filters, .weights = c->fading.weights + tick * rank,
            .draws = c->fading.draws, .signal = dm_skip(c->signal, 2 * (o->ticks + tick)),
            .out = c->received, .signal_pitch = signal_pitch(link), .out_pitch = o->fft);
    if (dm_link_oscillates(link))
        mix_in_oscillators(c, tick);
    DM_CALL(c, DM_STAGE_FFT, fft, .count = rx, .plan = c->fft, .in = c->received, .out = c->bins,
            .out_pitch = o->fft);
    DM_CALL(c, DM_STAGE_FFT, remap, .count = o->tones * rx, .index = c->from_bins,
            .scale = 1.0F / (float)o->fft, .add = true, .in = c->bins, .out = samples);
}
