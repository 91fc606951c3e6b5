/* A link with every default filled in, and the tables that its chain needs. */
#ifndef DM_CORE_LINK_FRAME_LINK_H
#define DM_CORE_LINK_FRAME_LINK_H

#include "core/backend/fft_plan.h"
#include "core/base/shortcut.h"
#include "core/channel/channel.h"
#include "core/code/code.h"
#include "core/io/json.h"
#include "core/link/order/order.h"
#include "core/outer/ldpc.h"
#include "diffmimo/link.h"

enum { DM_MAX_SUBCARRIERS = DM_MAX_FFT, DM_MAX_SPACING_FFT = 1 << 20 };

/* The tables that a link needs for --domain time. */
typedef struct {
    dm_fft *fft;
    dm_path_filter *filters;
    size_t advance;    /* the samples by which the receiver's FFT window starts inside the prefix */
    bool interference; /* whether neighbouring symbols reach into the FFT window */
    /* [slot][tx][bin]: the entry of the sent matrices that a bin carries, or -1. */
    int32_t *to_bins;
    /* [tone][rx]: the place of a received sample in the FFT's output [rx][bin]. */
    int32_t *from_bins;
} dm_time_domain;

/* The tables with which an FFT gives a channel's frequency response. */
typedef struct {
    dm_fft *fft;
    float *amplitudes; /* [path], complex */
    /* [tx][rx][tap]: the place of a tap's gain among the gains [path][tx][rx], or -1. */
    int32_t *to_taps;
    /* [row][rx]: the place of a row's response in the FFT's output [tx][rx][bin]. */
    int32_t *from_bins;
} dm_tap_response;

/* The layout of an OFDM frame. A frame is a series of steps, and each step is `slots` OFDM symbols
 * that carry `words` words. The tones are the subcarriers in use, in the order in which they are
 * encoded. */
typedef struct {
    size_t subcarriers, fft, cp;
    double bandwidth_hz;
    dm_order order;        /* DSFM's order; without one, `at` is NULL and the tones ascend */
    const uint8_t *active; /* [words]: which words of a step carry data; NULL if all do */

    size_t slots, words, tones;
    bool along_time; /* the encoding is differential from step to step, and not within a step */
    size_t ticks;    /* the instants of the fading process in one symbol: 1, or its samples */
    /* The channel's frequency response has `response_groups` groups of `response_width` rows, each
     * row being one tone from one antenna. A group is a subcarrier with a row for each transmit
     * antenna, or in DSFM a group of the order with a row for each of its lanes. */
    size_t response_groups, response_width;
    /* [row][path], complex: the path's amplitude times its delay's phase at the row's tone. */
    float *phasors;
    dm_tap_response taps; /* its `fft` is NULL unless it applies, and is faster than the phasors */
    dm_time_domain time;  /* only for --domain time; otherwise its `fft` is NULL */
} dm_ofdm;

/* A frame's pilots, which are whole matrices of a flat link, or groups of DSFM. The one at every
 * multiple of `spacing` is a pilot. A link without pilots has only zeros here.
 *
 * A chain takes all of a frame's pilots first, as its references, and then its data. So the
 * receiver has its estimate before the first word, and keeps no word waiting. */
typedef struct {
    size_t spacing, count;
} dm_pilots;

/* What the oscillators add to the phase from one symbol to the next, or in OFDM from one sample to
 * the next, in turns. */
typedef struct {
    double offset;
    double deviation; /* the standard deviation of the random part */
} dm_oscillators;

/* A link's outer code. A trial is the link's `span` frames, over whose bits the codewords are
 * spread. A run counts trials in place of frames, and decoded bits in place of the frames' bits. */
typedef struct {
    dm_ldpc *code;    /* NULL for a link without an outer code */
    size_t codewords; /* in one trial */
    uint32_t iterations;
    bool in_bytes; /* `check` sets this, to have the reference decode as the fast back ends do */
} dm_outer;

struct dm_link {
    const struct dm_scheme *scheme;
    const struct dm_chain_type *chain_type;
    const struct dm_detector *detector;
    const struct dm_payload *payload;
    size_t references; /* the first matrices that a chain takes, which carry no data */
    size_t tx, rx;
    dm_code *code;
    dm_channel channel;
    dm_oscillators oscillators;
    dm_pilots pilots;
    dm_ofdm *ofdm; /* NULL for a flat link */
    dm_outer outer;
    size_t span; /* the frames in a trial, which is 1 without an outer code */
    bool measures_information;

    size_t steps; /* the steps in a frame, with those of the references */
    /* The symbols of a Clarke frame, if fewer than --coherence; or else 0. */
    size_t shortened_symbols;
    /* The data in a frame. A code without bits has the information of its words, rounded down. With
     * an outer code, bits_per_frame and the rate are those of a trial's messages. */
    uint64_t words_per_frame, bits_per_frame;
    double rate;
    bool counts_words; /* an error is a wrong word, and not a wrong bit */

    /* The channel is held still in each matrix because the link was given no --fading. */
    bool is_held_by_default;
    /* A rough figure for the error floor that holding the channel hides. It is 0 if there is no
     * such floor, or if the link has already warned of it. */
    double hidden_floor;

    /* For each shortcut, the first part of the link that it does not model; NULL if it models all.
     * Read it through dm_link_obstacle. */
    const char *obstacles[DM_SHORTCUT_COUNT];

    int file_version;         /* the oldest BER format that can record this link */
    json_object *description; /* the link's settings, as result files record them */
    const char *json;         /* the text of `description`, which owns it */
    char channel_label[320];  /* the channel in a few words */
    char title[352];          /* the scheme, the antennas and channel_label */
    char summary[480];
    dm_warnings warnings;
};

/* Records that only these shortcuts model a part of the link. `part` names it in refusals, and must
 * be a static string. */
static inline void dm_link_allow_only(dm_link *link, dm_shortcuts allowed, const char *part)
{
    for (size_t bit = 0; bit < DM_SHORTCUT_COUNT; bit++)
        if (!(allowed >> bit & 1) && !link->obstacles[bit])
            link->obstacles[bit] = part;
}

/* The name of a part of the link that the shortcut does not model, or NULL if it models them all.
 */
static inline const char *dm_link_obstacle(const dm_link *link, dm_shortcut shortcut)
{
    return link->obstacles[dm_log2(shortcut)];
}

/* Records that a BER file older than this version cannot hold the link. */
static inline void dm_link_needs_file_version(dm_link *link, int version)
{
    if (version > link->file_version)
        link->file_version = version;
}

/* The most errors that a frame can have, which are its data words or its data bits. */
static inline uint64_t dm_link_most_errors(const dm_link *link)
{
    return link->counts_words ? link->words_per_frame : link->bits_per_frame;
}

/* A chain numbers the words of a frame in the order in which it takes them, with those of the
 * references first. These three give the words in one step, in the references, and in all. */
static inline size_t dm_link_words_in_step(const dm_link *link)
{
    return link->ofdm ? link->ofdm->words : 1;
}

static inline size_t dm_link_reference_words(const dm_link *link)
{
    return link->references * (link->ofdm && link->ofdm->along_time ? link->ofdm->words : 1);
}

static inline size_t dm_link_all_words(const dm_link *link)
{
    return link->steps * dm_link_words_in_step(link);
}

/* Some consecutive words of a frame, by those numbers. */
typedef struct {
    size_t first, count;
} dm_word_range;

/* The words that a receiver decides, which are all but those of the references. */
static inline dm_word_range dm_link_decided_words(const dm_link *link)
{
    const size_t first = dm_link_reference_words(link);
    return (dm_word_range){.first = first, .count = dm_link_all_words(link) - first};
}

/* Whether the word of this number carries data. */
static inline bool dm_link_is_data(const dm_link *link, size_t word)
{
    const uint8_t *active = link->ofdm ? link->ofdm->active : NULL;
    return word >= dm_link_reference_words(link) && (!active || active[word]);
}

/* The bits that the data words of one frame carry, whether or not they are of an outer code. */
static inline size_t dm_link_channel_bits(const dm_link *link)
{
    return link->words_per_frame * (size_t)link->code->book.bits;
}

static inline bool dm_link_oscillates(const dm_link *link)
{
    return link->oscillators.offset != 0 || link->oscillators.deviation != 0;
}

/* The position in its frame of the matrix, or the DSFM group, that a chain takes as number `taken`.
 */
static inline size_t dm_link_position(const dm_link *link, size_t taken)
{
    const dm_pilots pilots = link->pilots;
    if (!pilots.spacing)
        return taken;
    if (taken < pilots.count)
        return taken * pilots.spacing;
    const size_t word = taken - pilots.count;
    return word + word / (pilots.spacing - 1) + 1;
}

/* The subcarrier of one of an OFDM link's tones, counted from 0. */
static inline size_t dm_ofdm_subcarrier(const dm_link *link, size_t tone)
{
    const dm_order *order = &link->ofdm->order;
    if (!order->at)
        return tone;
    const size_t group = dm_link_position(link, tone / order->lanes);
    return (size_t)order->at[group * order->lanes + tone % order->lanes];
}

/* The subcarrier of a tone, counted from the centre of the band. */
static inline int dm_ofdm_frequency(const dm_link *link, size_t tone)
{
    return (int)dm_ofdm_subcarrier(link, tone) - (int)link->ofdm->subcarriers / 2;
}

#endif
