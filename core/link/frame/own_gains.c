/* Fits a user's gains to a link. The link's options fix every axis but the frames and a flat link's
 * times, so an array whose axes are in another order is refused and not misread. */
#include "core/link/frame/frame.h"

#include <math.h>

/* A mean power outside these is probably a path loss, or another normalisation. */
static const double LEAST_USUAL_POWER = 0.5, MOST_USUAL_POWER = 2;

/* The shape that the link takes, with these frames and times. */
static dm_array shape_for(const dm_link *link, size_t frames, size_t times)
{
    if (link->ofdm)
        return (dm_array){.axes = 5,
                          .shape = {frames, times, link->ofdm->subcarriers, link->tx, link->rx}};
    return (dm_array){.axes = 4, .shape = {frames, times, link->tx, link->rx}};
}

static size_t ofdm_symbols(const dm_link *link)
{
    return link->steps * link->ofdm->slots;
}

static bool fits(const dm_link *link, dm_array given)
{
    /* dm_link_draw_channel gives a flat link's gains with an axis of one path. */
    if (!link->ofdm && given.axes == 5 && given.shape[2] == 1)
        given = (dm_array){
            .axes = 4, .shape = {given.shape[0], given.shape[1], given.shape[3], given.shape[4]}};
    const size_t times = link->ofdm ? ofdm_symbols(link) : given.shape[1];
    const dm_array wanted = shape_for(link, given.shape[0], times);
    bool same = given.axes == wanted.axes && given.shape[0] > 0;
    for (size_t axis = 0; axis < wanted.axes; axis++)
        same &= given.shape[axis] == wanted.shape[axis];
    return same;
}

static dm_status refuse_shape(const dm_link *link, const dm_gains *gains, dm_error *error)
{
    if (link->ofdm)
        return DM_REFUSE(error,
                         "%s has the shape %s; expected (frames, %zu, %zu, %zu, %zu), which is "
                         "[frame][symbol][subcarrier][tx][rx] for this link's --subcarriers, --tx "
                         "and --rx",
                         gains->name, gains->array.shape_text, ofdm_symbols(link),
                         link->ofdm->subcarriers, link->tx, link->rx);
    return DM_REFUSE(error,
                     "%s has the shape %s; expected (frames, times, %zu, %zu), which is "
                     "[frame][time][tx][rx] for this flat link's --tx and --rx",
                     gains->name, gains->array.shape_text, link->tx, link->rx);
}

static dm_status check_flat_times(const dm_link *link, const dm_gains *gains, dm_error *error)
{
    const size_t times = gains->array.shape[1], each = link->channel.instants_in_matrix;
    const size_t least = (link->references + 1) * each, most = DM_MAX_COHERENCE + each;
    if (times % each)
        return DM_REFUSE(
            error,
            "%s has the shape %s; with --fading symbol a time is a symbol, so expected "
            "(frames, a multiple of %zu, %zu, %zu)",
            gains->name, gains->array.shape_text, each, link->tx, link->rx);
    if (times < least || times > most)
        return DM_REFUSE(error,
                         "%s has the shape %s; expected (frames, %zu to %zu times, %zu, %zu)",
                         gains->name, gains->array.shape_text, least, most, link->tx, link->rx);
    return DM_OK;
}

static dm_status take_gains(dm_link *link, const dm_link_options *o, dm_error *error)
{
    dm_gains **gains = &link->channel.own_gains;
    const dm_array shape = shape_for(link, o->gain_frames, o->gain_times);
    DM_TRY(o->gain_array ? dm_gains_of_array(o->gain_array, &shape, gains, error)
                         : dm_gains_open(dm_link_input(o, o->gains), gains, error));
    if (!fits(link, (*gains)->array))
        return refuse_shape(link, *gains, error);
    if (!link->ofdm)
        DM_TRY(check_flat_times(link, *gains, error));
    DM_TRY(dm_gains_load(*gains, error));
    if ((*gains)->mean_power == 0)
        return DM_REFUSE(error, "every gain of %s is 0", (*gains)->name);
    return DM_OK;
}

dm_status dm_set_own_gains(dm_link *link, const dm_link_options *options, dm_error *error)
{
    DM_TRY(dm_blame("--gains", take_gains(link, options, error), error));
    const double power = link->channel.own_gains->mean_power;
    if (power < LEAST_USUAL_POWER || power > MOST_USUAL_POWER)
        dm_warn(&link->warnings,
                "the mean power of the gains is %.3g, far from 1. They are not rescaled, so the "
                "receiver's mean SNR is %.1f dB %s the one that is stated; divide them by %.4g to "
                "compare with other channels",
                power, fabs(10 * log10(power)), power < 1 ? "below" : "above", sqrt(power));
    return DM_OK;
}
