#include "core/link/frame/moments.h"

enum { MEASURED_GAINS = 1 << 20 };

/* E[h h'*] for a path of power 1, between two instants of the fading. */
static dm_complex moment_in_time(const dm_channel *channel, double direct_share, size_t time,
                                 size_t other_time)
{
    dm_complex moment = (1 - direct_share) * dm_channel_covariance(channel, time, other_time);
    if (direct_share > 0)
        moment += direct_share * dm_times_conj(dm_channel_direct(channel, time),
                                               dm_channel_direct(channel, other_time));
    return moment;
}

dm_complex dm_flat_moment(const dm_link *link, size_t step, size_t other_step)
{
    const dm_channel *channel = &link->channel;
    const size_t each = channel->instants_in_matrix;
    return moment_in_time(channel, channel->profile.direct_share, step * each, other_step * each);
}

/* Where the two matrices of one entry of a word are sent. A flat link has only the tone 0. */
typedef struct {
    size_t step, earlier_step;
    size_t tone, earlier_tone;
} pair;

static size_t entries_in_word(const dm_link *link)
{
    return link->ofdm ? link->ofdm->tones / link->ofdm->words : 1;
}

static pair pair_of(const dm_link *link, size_t word, size_t entry)
{
    const dm_ofdm *o = link->ofdm;
    if (!o)
        return (pair){.step = word, .earlier_step = word - 1};
    const size_t step = word / o->words, group = word % o->words, lanes = o->order.lanes;
    const size_t tone = o->order.at ? group * lanes + entry : entry * o->words + group;
    if (o->along_time)
        return (pair){.step = step, .earlier_step = step - 1, .tone = tone, .earlier_tone = tone};
    return (pair){.tone = tone, .earlier_tone = tone - (o->order.at ? lanes : 1)};
}

static dm_complex phasor_of(const dm_link *link, size_t tone, size_t path)
{
    const dm_ofdm *o = link->ofdm;
    const size_t row = tone * (o->response_groups * o->response_width / o->tones);
    const float *phasor = o->phasors + 2 * (row * link->channel.profile.count + path);
    return dm_complex_of(phasor[0], phasor[1]);
}

static double ofdm_moment(const dm_link *link, pair p)
{
    const dm_channel *channel = &link->channel;
    const size_t ticks = link->ofdm->slots * link->ofdm->ticks;
    const size_t time = p.step * ticks, earlier_time = p.earlier_step * ticks;
    const dm_complex scattered = moment_in_time(channel, 0, time, earlier_time);
    const dm_complex with_direct =
        moment_in_time(channel, channel->profile.direct_share, time, earlier_time);
    double sum = 0;
    for (size_t path = 0; path < channel->profile.count; path++) {
        const dm_complex in_frequency =
            dm_times_conj(phasor_of(link, p.tone, path), phasor_of(link, p.earlier_tone, path));
        sum += creal(
            dm_times(in_frequency, path == channel->profile.direct_path ? with_direct : scattered));
    }
    return sum;
}

static double moment_of(const dm_link *link, pair p)
{
    return link->ofdm ? ofdm_moment(link, p) : creal(dm_flat_moment(link, p.step, p.earlier_step));
}

static pair with_itself(size_t step, size_t tone)
{
    return (pair){.step = step, .earlier_step = step, .tone = tone, .earlier_tone = tone};
}

static dm_pair_moments mean_of(dm_pair_moments sums, size_t count)
{
    return (dm_pair_moments){.power = sums.power / (double)count,
                             .earlier_power = sums.earlier_power / (double)count,
                             .correlation = sums.correlation / (double)count};
}

dm_pair_moments dm_drawn_moments(const dm_link *link, size_t word)
{
    dm_pair_moments sums = {0};
    for (size_t entry = 0; entry < entries_in_word(link); entry++) {
        const pair p = pair_of(link, word, entry);
        sums.power += moment_of(link, with_itself(p.step, p.tone));
        sums.earlier_power += moment_of(link, with_itself(p.earlier_step, p.earlier_tone));
        sums.correlation += moment_of(link, p);
    }
    return mean_of(sums, entries_in_word(link));
}

/* Reads the gains between all antennas, at the first symbol of a step and at one tone. */
static void read_gains(const dm_link *link, size_t entry, size_t step, size_t tone, dm_cell *cells,
                       dm_touched *touched)
{
    const dm_gains *gains = link->channel.own_gains;
    const dm_ofdm *o = link->ofdm;
    const size_t count = 2 * link->tx * link->rx;
    const size_t place = o ? step * o->slots * o->subcarriers + dm_ofdm_subcarrier(link, tone)
                           : step * link->channel.instants_in_matrix;
    const size_t first = entry * gains->entry_cells + place * count;
    if (!gains->cells)
        dm_gains_read(gains, first, count, cells, touched);
    for (size_t i = 0; gains->cells && i < count; i++)
        cells[i] = gains->cells[first + i];
}

static void add_pair(const dm_link *link, size_t entry, pair p, dm_pair_moments *sums,
                     dm_touched *touched)
{
    dm_cell later[2 * DM_MAX_ENTRIES * DM_MAX_RX], earlier[2 * DM_MAX_ENTRIES * DM_MAX_RX];
    read_gains(link, entry, p.earlier_step, p.earlier_tone, earlier, touched);
    read_gains(link, entry, p.step, p.tone, later, touched);
    for (size_t i = 0; i < 2 * link->tx * link->rx; i++) {
        sums->power += (double)later[i].f * later[i].f;
        sums->earlier_power += (double)earlier[i].f * earlier[i].f;
        sums->correlation += (double)later[i].f * earlier[i].f;
    }
}

dm_pair_moments dm_measured_moments(const dm_link *link)
{
    const dm_gains *gains = link->channel.own_gains;
    const size_t in_entry = link->words_per_frame * entries_in_word(link) * link->tx * link->rx;
    const size_t taken = dm_min(dm_divide_up(MEASURED_GAINS, in_entry), gains->entries);
    dm_pair_moments sums = {0};
    dm_touched touched = {0};
    for (size_t i = 0; i < taken; i++)
        for (size_t word = dm_link_reference_words(link); word < dm_link_all_words(link); word++)
            for (size_t k = 0; k < entries_in_word(link); k++)
                add_pair(link, i * gains->entries / taken, pair_of(link, word, k), &sums, &touched);
    return mean_of(sums, taken * in_entry);
}
