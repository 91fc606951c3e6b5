#include "core/sim/sampling/decision.h"
#include "core/link/chain/detector.h"
#include "core/sim/sampling/steering.h"

#include <math.h>
#include <string.h>

enum { MOST_TIMES = 2 * DM_MAX_ENTRIES }; /* the most times that one decision spans */

/* A time is one instant of the fading process. For a channel that a detector knows, it may be the
 * mean over several instants in a row. */
typedef struct {
    size_t first, count;
} span;

/* What the antennas send on one subcarrier, at one of the fading's times. */
typedef struct {
    size_t time; /* an index into the layout's `times` */
    size_t row;  /* the row of an OFDM link's phasors that gives the subcarrier */
    dm_complex sent[DM_MAX_ENTRIES];
} sample;

typedef struct {
    const dm_link *link;
    dm_words words;
    dm_rng *rng;
    uint32_t word;
    size_t size, earlier_times, later_times;
    span times[MOST_TIMES]; /* those of the earlier samples, and then those of the later */
    sample samples[2 * DM_MAX_SAMPLES];
} layout;

size_t dm_places(const dm_link *link)
{
    return link->words_per_frame;
}

bool dm_places_are_alike(const dm_link *link)
{
    const bool drifts_from_known_channel = !link->references && link->oscillators.offset != 0;
    return link->ofdm ? !link->ofdm->order.at
                      : !link->channel.is_interpolated && !drifts_from_known_channel;
}

/* Sets the times of the earlier and of the later matrix, which each take `instants` of the fading.
 * A detector that knows the channel has, as its earlier matrix, the mean over the later one's. */
static void set_times(layout *l, size_t earlier_step, size_t later_step, size_t instants)
{
    const bool is_known = l->link->detector->knows_channel;
    l->earlier_times = is_known ? 1 : instants;
    l->later_times = instants;
    for (size_t t = 0; t < l->earlier_times; t++)
        l->times[t] =
            (span){.first = earlier_step * instants + t, .count = is_known ? instants : 1};
    for (size_t t = 0; t < instants; t++)
        l->times[l->earlier_times + t] = (span){.first = later_step * instants + t, .count = 1};
}

/* Gives the earlier and the later sample number i their times, which are those of this slot. */
static void time_samples(layout *l, size_t i, size_t slot)
{
    l->samples[i].time = slot % l->earlier_times;
    l->samples[l->size + i].time = l->earlier_times + slot % l->later_times;
}

static void draw_state(const layout *l, dm_rng *rng, size_t words, size_t subcarrier, dm_complex *x)
{
    const dm_product product = {
        .link = l->link, .precise = l->words.precise, .words = words, .subcarrier = subcarrier};
    dm_draw_state(product, rng, x);
}

/* Sets what is sent in the earlier matrix, from the columns of the state X. It then advances X by
 * the sent word, and sets the later matrix likewise. */
static void send_pair(layout *l, size_t subcarrier, dm_complex *x)
{
    const size_t order = (size_t)l->link->code->book.slots;
    for (size_t half = 0; half < 2; half++) {
        if (half)
            dm_advance_state(l->words, l->word, subcarrier, x);
        sample *first = l->samples + half * l->size + subcarrier * order;
        for (size_t t = 0; t < order; t++)
            for (size_t m = 0; m < order; m++)
                first[t].sent[m] = x[m * order + t];
    }
}

/* Turns what is sent in each received symbol by the frequency offset, which is the same as turning
 * what is received. Only the differences of the phases count between two received matrices, but a
 * known channel has not been turned at all. */
static void turn_by_offset(layout *l, size_t place)
{
    const bool is_known = l->link->detector->knows_channel;
    const size_t first_sample = is_known ? l->size : 0,
                 first_symbol = is_known ? place * l->size : 0;
    for (size_t i = first_sample; i < 2 * l->size; i++) {
        const double symbols = (double)(first_symbol + i - first_sample + 1);
        const dm_complex phasor =
            cexp(2 * M_PI * I * fmod(l->link->oscillators.offset * symbols, 1));
        for (size_t m = 0; m < l->size; m++)
            l->samples[i].sent[m] = dm_times(l->samples[i].sent[m], phasor);
    }
}

static void lay_out_flat(layout *l, dm_decision_case which, dm_decision *d)
{
    const size_t references = l->link->references;
    dm_complex x[DM_MAX_MATRIX];
    const size_t steered = dm_is_steered(l->link) ? dm_min(which.state_place, DM_STEERED_WORDS) : 0;
    uint32_t last_words[DM_STEERED_WORDS];
    draw_state(l, l->rng, references ? which.state_place - steered : 0, 0, x);
    if (steered) {
        const dm_steering steering = {.link = l->link,
                                      .noise_variance = d->noise_variance,
                                      .state = x,
                                      .difference = d->difference,
                                      .count = steered};
        d->log_weight = dm_steer(&steering, l->rng, last_words);
    }
    for (size_t i = 0; i < steered; i++)
        dm_advance_state(l->words, last_words[i], 0, x);
    send_pair(l, 0, x);
    if (l->link->oscillators.offset != 0)
        turn_by_offset(l, which.place);
    const size_t instants = l->link->channel.instants_in_matrix;
    set_times(l, which.place, which.place + references, instants);
    for (size_t slot = 0; slot < l->size; slot++) {
        time_samples(l, slot, slot);
        l->samples[slot].row = l->samples[l->size + slot].row = 0;
    }
}

static size_t group_with_data(const dm_link *link, size_t place)
{
    const uint8_t *active = link->ofdm->active;
    if (!active)
        return place + link->references;
    size_t group = 0;
    for (size_t seen = active[0]; seen <= place; seen += active[group])
        group++;
    return group;
}

static void lay_out_lanes(layout *l, size_t place)
{
    const dm_link *link = l->link;
    const size_t lanes = l->size, group = group_with_data(link, place);
    dm_complex v[DM_MAX_MATRIX];
    dm_codeword(&link->code->book, l->word, 0, v);
    set_times(l, 0, 0, 1);
    for (size_t k = 0; k < lanes; k++) {
        const size_t antenna = k / (lanes / link->tx);
        l->samples[k] = (sample){.row = (group - link->references) * lanes + k};
        l->samples[k].sent[antenna] = 1;
        l->samples[lanes + k] = (sample){.row = group * lanes + k};
        l->samples[lanes + k].sent[antenna] = v[k * lanes + k];
    }
}

/* Sets the tones and the times of the samples, for a link on which every antenna sends on every
 * subcarrier. */
static void place_words(layout *l, size_t group, size_t later_step)
{
    const dm_ofdm *o = l->link->ofdm;
    const size_t lag = l->link->references;
    set_times(l, o->along_time ? later_step - lag : later_step, later_step, o->slots);
    for (size_t i = 0; i < l->size; i++) {
        const size_t tone = group + i / o->slots * o->words;
        const size_t earlier_tone = o->along_time ? tone : tone - lag;
        time_samples(l, i, i % o->slots);
        l->samples[i].row = earlier_tone * o->response_width;
        l->samples[l->size + i].row = tone * o->response_width;
    }
}

/* Lays out a decision of a link on which every antenna sends on every subcarrier, and which sends
 * its words as they are. */
static void lay_out_plain_words(layout *l, size_t place)
{
    const dm_ofdm *o = l->link->ofdm;
    for (size_t k = 0; k < l->size / o->slots; k++) {
        dm_complex x[4];
        dm_matrix_identity(o->slots, x);
        send_pair(l, k, x);
    }
    place_words(l, place % o->words, place / o->words);
}

static void lay_out_along_time(layout *l, size_t place)
{
    const dm_ofdm *o = l->link->ofdm;
    for (size_t k = 0; k < l->size / o->slots; k++) {
        dm_complex x[4];
        /* A copy, since all subcarriers of a word have carried the same words. */
        dm_rng rng = *l->rng;
        draw_state(l, &rng, place / o->words, k, x);
        send_pair(l, k, x);
    }
    place_words(l, place % o->words, 1 + place / o->words);
}

/* Lays out a decision of a link whose one differential sequence runs along all subcarriers. That
 * sequence meets every word once for each of the word's entries. */
static void lay_out_along_frequency(layout *l, size_t place)
{
    const dm_ofdm *o = l->link->ofdm;
    const size_t own = 1 + place, entries = l->size / o->slots;
    dm_complex x[4];
    dm_matrix_identity(o->slots, x);
    for (size_t k = 0; k < entries; k++) {
        dm_rng rng = *l->rng;
        for (size_t group = 0; group < (k + 1 < entries ? o->words : own + 1); group++) {
            const uint32_t word = dm_random_word(l->link->code, &rng);
            if (group == own)
                send_pair(l, k, x);
            else if (k > 0 || group > 0)
                dm_advance_state(l->words, word, k, x);
        }
    }
    place_words(l, own, 0);
}

static dm_complex phasor_of(const dm_link *link, size_t row, size_t path)
{
    if (!link->ofdm)
        return 1;
    const float *pair = link->ofdm->phasors + 2 * (row * link->channel.profile.count + path);
    return dm_complex_of(pair[0], pair[1]);
}

static dm_complex covariance_of_tones(const dm_link *link, size_t row, size_t other_row)
{
    const dm_profile *profile = &link->channel.profile;
    dm_complex sum = 0;
    for (size_t p = 0; p < profile->count; p++)
        sum += (p == profile->direct_path ? 1 - profile->direct_share : 1) *
               dm_times_conj(phasor_of(link, row, p), phasor_of(link, other_row, p));
    return sum;
}

static dm_complex direct_part_over(const dm_channel *channel, span time)
{
    dm_complex sum = 0;
    for (size_t t = time.first; t < time.first + time.count; t++)
        sum += dm_channel_direct(channel, t);
    return sum / (double)time.count;
}

static double covariance_between(const dm_channel *channel, span a, span b)
{
    double sum = 0;
    for (size_t s = a.first; s < a.first + a.count; s++)
        for (size_t t = b.first; t < b.first + b.count; t++)
            sum += dm_channel_covariance(channel, s, t);
    return sum / (double)(a.count * b.count);
}

static dm_complex mean_of(const layout *l, const sample *s)
{
    const dm_channel *channel = &l->link->channel;
    if (!channel->shaping)
        return 0;
    dm_complex sum = 0;
    for (size_t m = 0; m < channel->tx; m++)
        sum += s->sent[m];
    const dm_complex turn = dm_times(direct_part_over(channel, l->times[s->time]),
                                     phasor_of(l->link, s->row, channel->profile.direct_path));
    return sqrt(channel->profile.direct_share) * dm_times(turn, sum);
}

static void take_moments(layout *l, dm_decision *d)
{
    const dm_channel *channel = &l->link->channel;
    const size_t dimension = 2 * l->size;
    double in_time[MOST_TIMES][MOST_TIMES];
    for (size_t a = 0; a < l->earlier_times + l->later_times; a++)
        for (size_t b = 0; b <= a; b++)
            in_time[a][b] = in_time[b][a] = covariance_between(channel, l->times[a], l->times[b]);
    for (size_t i = 0; i < dimension; i++) {
        sample *s = &l->samples[i];
        d->mean[i] = mean_of(l, s);
        dm_channel_uncolour(channel, s->sent);
        for (size_t k = 0; k <= i; k++) {
            const sample *other = &l->samples[k];
            const dm_complex overlap =
                in_time[s->time][other->time] * dm_inner(s->sent, other->sent, channel->tx);
            d->covariance[i * dimension + k] =
                overlap == 0 ? 0
                             : dm_times(overlap, covariance_of_tones(l->link, s->row, other->row));
        }
    }
}

static void take_difference(dm_words words, dm_rivalry pair, dm_decision *d)
{
    const dm_codebook *book = &words.code->book;
    const size_t order = (size_t)book->slots;
    memset(d->difference, 0, d->size * d->size * sizeof *d->difference);
    for (size_t k = 0; k < (size_t)book->subcarriers; k++) {
        dm_complex sent[DM_MAX_MATRIX], rival[DM_MAX_MATRIX];
        dm_load_word(words, pair.sent, k, sent);
        dm_load_word(words, pair.rival, k, rival);
        dm_complex *corner = d->difference + k * order * (d->size + 1);
        for (size_t i = 0; i < order; i++)
            for (size_t j = 0; j < order; j++)
                corner[i * d->size + j] = rival[i * order + j] - sent[i * order + j];
    }
}

void dm_decision_at(const dm_link *link, dm_decision_case which, dm_rng *rng, dm_decision *decision)
{
    layout l;
    l.link = link;
    l.words = (dm_words){.code = link->code, .precise = which.precise};
    l.rng = rng;
    l.word = which.pair.sent;
    l.size = decision->size = dm_decision_size(link);
    decision->log_weight = 0;
    take_difference(l.words, which.pair, decision);
    if (!link->ofdm)
        lay_out_flat(&l, which, decision);
    else if (link->ofdm->order.at)
        lay_out_lanes(&l, which.place);
    else if (link->detector->takes_plain_words)
        lay_out_plain_words(&l, which.place);
    else if (link->ofdm->along_time)
        lay_out_along_time(&l, which.place);
    else
        lay_out_along_frequency(&l, which.place);
    take_moments(&l, decision);
}
