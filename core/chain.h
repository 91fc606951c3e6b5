/* A link as kernel calls on a tile of frames: draw, synthesise the channel, encode, transmit,
 * detect, count. One chain serves every back end; each thread has its own. */
#ifndef DM_CORE_CHAIN_H
#define DM_CORE_CHAIN_H

#include "core/link.h"

/* The version of docs/formats.md's random stream: what is drawn, where, and in which frames. */
enum { DM_STREAM_VERSION = 1 };
enum { DM_DRAW_WORDS = 1, DM_DRAW_CHANNEL, DM_DRAW_NOISE, DM_DRAW_NEIGHBOURS };

typedef enum {
    DM_STAGE_WORDS,
    DM_STAGE_CHANNEL_DRAWS,
    DM_STAGE_CHANNEL,
    DM_STAGE_ENCODE,
    DM_STAGE_NOISE,
    DM_STAGE_TRANSMIT,
    DM_STAGE_FUSED,
    DM_STAGE_FFT,
    DM_STAGE_DETECT,
    DM_STAGE_COUNT,
    DM_STAGES
} dm_stage;
extern const char *const dm_stage_names[DM_STAGES];

typedef struct {
    const dm_link *link;
    dm_device device;
    size_t capacity; /* blocks in a tile */
    size_t segment;  /* steps of a flat frame that are held at once */

    /* The link's tables, where the device can read them. */
    dm_codebook code;
    const float *weights, *phasors;
    const uint8_t *active;
    const dm_path_filter *filters;
    const int32_t *to_bins, *from_bins;
    dm_fft_plan fft;

    dm_view words, decided, errors, state, matrices, draws, gains, channel, samples;
    dm_view bins, signal, received; /* of the time domain */

    /* The tile at hand. */
    size_t blocks;
    dm_stream stream;
    float noise_variance;

    bool timed;
    double lap_start, stage_seconds[DM_STAGES];
} dm_chain;

/* Takes over an open device. No tile will be larger than `max_blocks`. Close the chain whatever
 * this returns. */
dm_status dm_chain_open(dm_chain *chain, const dm_link *link, dm_device device, size_t max_blocks,
                        dm_error *error);
void dm_chain_close(dm_chain *chain);

/* Queues the tile at hand, and adds its errors to `tallies` as the tally kernel does. */
void dm_chain_run(dm_chain *chain, dm_tally *tallies, size_t first_block, int shift);

/* Complex noise samples in one frame. */
size_t dm_chain_noise_samples(const dm_link *link);

/* ---- Between the chain_*.c files ---- */

/* Rows per block of each array, in the order in which dm_chain has them. */
typedef struct {
    size_t words, state, matrices, draws, gains, channel, samples, bins, signal, received;
} dm_chain_rows;

dm_chain_rows dm_flat_rows(const dm_link *link, size_t segment);
dm_chain_rows dm_ofdm_rows(const dm_link *link);
void dm_flat_run(dm_chain *chain);
void dm_ofdm_run(dm_chain *chain);

/* Puts the matrices at hand on the air, as symbols `first` onward; the frame's own begin at 1. */
void dm_time_modulate(dm_chain *chain, size_t first, size_t slots);
void dm_time_add_neighbours(dm_chain *chain);
/* Adds what arrives of the frame's `symbol` to `samples`. */
void dm_time_receive(dm_chain *chain, size_t symbol, dm_view samples);

void dm_chain_draw_words(dm_chain *chain, size_t first, size_t count);
void dm_chain_draw(dm_chain *chain, uint32_t purpose, size_t first, size_t count, float variance,
                   dm_view out);
/* The samples of `count` of the matrices at hand, with the frame's noise from `first_noise` on. The
 * channel is synthesised with `weights`, unless that is NULL. */
void dm_chain_propagate(dm_chain *chain, const float *weights, size_t first_noise, size_t count,
                        dm_grid grid, dm_view second_channel, dm_view samples);
/* Detects `count` words and counts their errors against the sent words from `first_word` on. */
void dm_chain_decide(dm_chain *chain, dm_grid grid, dm_view earlier, dm_view later,
                     size_t first_word, size_t count, bool restart);

/* Charges the time since the last lap to a stage, if the chain is timed. */
void dm_chain_lap(dm_chain *chain, dm_stage stage);

/* Runs a kernel on the tile at hand. */
#define DM_CALL(chain, stage, kernel, ...)                                                         \
    (DM_RUN(&(chain)->device, kernel, (chain)->blocks, __VA_ARGS__), dm_chain_lap(chain, stage))

#endif
