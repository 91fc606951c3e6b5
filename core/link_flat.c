/* The channel and the frame of a flat-fading link. */
#include "core/link.h"

#include <math.h>

enum { DEFAULT_COHERENCE = 200, DEFAULT_HALF_WIDTH = 30 };

/* Errors depend on neighbouring matrices alone, so a Clarke frame can end wherever it likes. It
 * ends by this many Doppler cycles, which keeps the draws per frame few. */
static const double CLARKE_CYCLES = 2;

static dm_status settle_channel(dm_link *link, const dm_link_options *o, dm_error *error)
{
    const bool by_speed = o->has_speed || o->speed_m_s != 0;
    const bool moving = by_speed || o->has_doppler || o->doppler != 0;
    int channel = moving ? DM_CLARKE : DM_SINC;
    if (o->channel)
        DM_TRY(dm_choose("--channel", o->channel, dm_channel_names, &channel, error));
    link->channel = (dm_channel)channel;
    if (o->half_width && channel != DM_SINC)
        return DM_REFUSE(error, "--half-width only applies to --channel sinc");
    if (moving && channel != DM_CLARKE)
        return DM_REFUSE(error, "%s only applies to --channel clarke",
                         by_speed ? "--speed" : "--doppler");
    if (!moving && channel == DM_CLARKE)
        return DM_REFUSE(
            error, "--channel clarke needs --doppler, or --speed with --carrier and --symbol-time");
    link->coherence = o->coherence ? o->coherence : DEFAULT_COHERENCE;
    link->half_width = o->half_width ? o->half_width : DEFAULT_HALF_WIDTH;
    if (link->coherence < 2 * (int)link->tx || link->coherence > DM_MAX_COHERENCE)
        return DM_REFUSE(error, "--coherence: %d is not from %zu (two matrices) to %d symbols",
                         link->coherence, 2 * link->tx, DM_MAX_COHERENCE);
    return dm_link_settle_doppler(link, o, 0, error);
}

dm_status dm_link_settle_flat(dm_link *link, const dm_link_options *options, dm_error *error)
{
    DM_TRY(settle_channel(link, options, error));
    const size_t matrices = (size_t)link->coherence / link->tx;
    const double per_matrix = link->doppler * (double)link->tx;
    /* A continuous stream's frame begins with the last matrix of the interval before it. */
    size_t data = link->channel == DM_STEP ? matrices - 1 : matrices;
    if (per_matrix * (double)data > CLARKE_CYCLES)
        data = (size_t)ceil(CLARKE_CYCLES / per_matrix);
    link->steps = data + 1;
    link->bits_per_frame = data * (size_t)link->code->book.bits;
    link->rate = (double)link->bits_per_frame /
                 (double)((link->channel == DM_STEP ? matrices : data) * link->tx);
    if (link->channel == DM_SINC)
        return dm_fading_sinc(link->steps, link->half_width, &link->fading, error);
    return dm_fading_clarke(link->steps, per_matrix, &link->fading, error);
}
