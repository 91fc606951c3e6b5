/* Estimates the error floor of a channel that moves within a matrix. A word's entry (s, t) makes
 * the detector compare slot t with what the channel was in slot s. If the channel moves between the
 * two, the difference acts as noise that no SNR removes. Chernoff's bound at that noise gives the
 * floor. A diagonal code has no such entries. */
#include "core/link/hidden_floor.h"
#include "core/code/families.h"
#include "core/link/chain/detector.h"
#include "core/link/frame/pilots.h"

#include <math.h>

enum { WORDS_TRIED = 256 };

static const double NEARLY_NO_NOISE = 1e-10;
/* Chernoff's bound, summed over the rivals, is about ten times a floor. */
static const double SHARE_OF_BOUND = 0.1;
/* A floor counts as hidden if it is this many times the held channel's own. */
static const double LEAST_RISE = 10;

const char dm_hidden_floor_warning[] =
    "the channel is held still within each matrix, which hides an error floor that this code and "
    "receiver have on a channel that moves; --fading symbol shows that floor, and --fading matrix "
    "holds the channel without this warning";

/* The mean square change of a gain from one symbol to the next, in the middle of the frame. */
static double change_in_a_symbol(const dm_link *link)
{
    const dm_channel *channel = &link->channel;
    const size_t later = dm_max(channel->fading->times / 2, 1), earlier = later - 1;
    const double scattered = dm_channel_covariance(channel, earlier, earlier) +
                             dm_channel_covariance(channel, later, later) -
                             2 * dm_channel_covariance(channel, earlier, later);
    return (1 - channel->profile.direct_share) * fmax(scattered, 0) / pow((double)link->tx, 2);
}

/* The mean of (s - t)^2 over the entries (s, t) of a word, weighted by their powers. */
static double spread_of_word(const dm_complex *word, size_t order)
{
    double sum = 0;
    for (size_t s = 0; s < order; s++)
        for (size_t t = 0; t < order; t++)
            sum += dm_power(word[s * order + t]) * pow((double)s - (double)t, 2);
    return sum / (double)order;
}

static uint32_t words_tried(const dm_link *link)
{
    return (uint32_t)dm_min(dm_word_count(&link->code->book), WORDS_TRIED);
}

static double spread_of_code(const dm_link *link)
{
    const dm_codebook *book = &link->code->book;
    dm_complex word[DM_MAX_MATRIX];
    double sum = 0;
    for (uint32_t i = 0; i < words_tried(link); i++) {
        dm_codeword(book, i, 0, word);
        sum += spread_of_word(word, link->tx);
    }
    return sum / words_tried(link);
}

/* The mean square error, without noise, of what the detector compares a held matrix with. */
static double held_mismatch(const dm_link *link)
{
    const size_t step = (link->references + link->steps) / 2;
    if (link->detector->knows_channel)
        return NEARLY_NO_NOISE;
    const double error = link->pilots.spacing ? dm_pilot_error(link, step, NEARLY_NO_NOISE)
                                              : dm_prediction_error(link, step, NEARLY_NO_NOISE);
    return fmax(error, NEARLY_NO_NOISE);
}

/* The floor of word 0, where the detector's comparison is off by this mean square. */
static double floor_at(const dm_link *link, double mismatch)
{
    const dm_codebook *book = &link->code->book;
    const size_t order = link->tx;
    dm_complex sent[DM_MAX_MATRIX], difference[DM_MAX_MATRIX], spread[DM_MAX_MATRIX];
    double sum = 0;
    dm_codeword(book, 0, 0, sent);
    for (uint32_t rival = 1; rival < words_tried(link); rival++) {
        dm_codeword(book, rival, 0, difference);
        dm_add_scaled(difference, -1, sent, order * order);
        dm_factor_spread(order, difference, 1 / (4 * mismatch), spread);
        double determinant_root = 1;
        for (size_t i = 0; i < order; i++)
            determinant_root *= creal(spread[i * order + i]);
        sum += pow(determinant_root, -2 * (double)link->rx);
    }
    return SHARE_OF_BOUND * sum;
}

double dm_hidden_floor(const dm_link *link)
{
    if (!link->is_held_by_default || link->channel.own_gains)
        return 0;
    const double change = change_in_a_symbol(link);
    const double within_matrix = change > 0 ? change * spread_of_code(link) : 0;
    if (within_matrix < NEARLY_NO_NOISE)
        return 0;
    const double held = held_mismatch(link), moving_floor = floor_at(link, held + within_matrix);
    return moving_floor > LEAST_RISE * floor_at(link, held) ? moving_floor : 0;
}
