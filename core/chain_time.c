/* The time domain of an OFDM chain: IFFT, prefix, multipath and FFT. Each antenna's signal is the
 * frame's symbols between two more, which stand for the frames before and after it. */
#include "core/chain.h"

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
        DM_CALL(c, DM_STAGE_FFT, remap, tx * o->fft, c->to_bins + t * tx * o->fft, 1, false,
                c->matrices, c->bins);
        DM_CALL(c, DM_STAGE_FFT, fft, tx, c->fft, true, c->bins, dm_skip(symbol, 2 * o->cp), pitch);
        for (size_t m = 0; m < tx && o->cp; m++)
            DM_CALL(c, DM_STAGE_FFT, copy, 2 * o->cp, dm_skip(symbol, 2 * (m * pitch + o->fft)),
                    dm_skip(symbol, 2 * m * pitch));
    }
}

/* Frames share no draws, so the neighbours are Gaussian symbols of the right power. */
void dm_time_add_neighbours(dm_chain *c)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t count = o->tones * o->slots * o->slots;
    for (size_t side = 0; side < 2; side++) {
        dm_chain_draw(c, DM_DRAW_NEIGHBOURS, side * count, count, 1.0F / (float)o->slots,
                      c->matrices);
        dm_time_modulate(c, side * (c->link->steps * o->slots + 1), 1);
    }
}

/* `count` samples from `tick` of the frame on, into the FFT's input at `offset`. */
static void listen(dm_chain *c, size_t tick, size_t count, size_t offset)
{
    const dm_link *link = c->link;
    const dm_ofdm *o = link->ofdm;
    const size_t rank = link->fading->rank;
    DM_CALL(c, DM_STAGE_TRANSMIT, multipath, count, o->profile.count, link->tx, link->rx, rank,
            c->filters, c->weights + tick * rank, c->draws,
            dm_skip(c->signal, 2 * (o->ticks + tick)), dm_skip(c->received, 2 * offset),
            signal_pitch(link), o->fft);
}

/* What the window takes from the prefix goes to the end, so its early start turns no phases. */
void dm_time_receive(dm_chain *c, size_t symbol, dm_view samples)
{
    const dm_ofdm *o = c->link->ofdm;
    const size_t body = symbol * o->ticks + o->cp, early = o->time.advance, rx = c->link->rx;
    listen(c, body, o->fft - early, 0);
    if (early)
        listen(c, body - early, early, o->fft - early);
    DM_CALL(c, DM_STAGE_FFT, fft, rx, c->fft, false, c->received, c->bins, o->fft);
    DM_CALL(c, DM_STAGE_FFT, remap, o->tones * rx, c->from_bins, 1.0F / (float)o->fft, true,
            c->bins, samples);
}
