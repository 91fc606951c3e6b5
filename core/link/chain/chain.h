/* A chain runs a link as kernel calls on a tile of frames: draw, synthesise the channel, encode,
 * transmit, detect and count. The same code serves every back end. Each thread has its own
 * chain. */
#ifndef DM_CORE_LINK_CHAIN_CHAIN_H
#define DM_CORE_LINK_CHAIN_CHAIN_H

#include "core/code/families.h"
#include "core/link/frame/link.h"

enum {
    /* The purposes of draws. Each purpose has a stream of its own in every frame. */
    DM_DRAW_WORDS = 1,
    DM_DRAW_CHANNEL,
    DM_DRAW_NOISE,
    DM_DRAW_NEIGHBOURS,
    DM_DRAW_CONTEXT,
    DM_DRAW_TILTED,
    DM_DRAW_PHASE_NOISE,
    DM_DRAW_MESSAGES,
    DM_DRAW_PERMUTATION /* made on the host, once for a seed */
};

typedef enum {
    /* The stages whose times --stages reports. */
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
    DM_STAGE_TILTS, /* the host's set-up of importance sampling's trials */
    DM_STAGE_OSCILLATORS,
    DM_STAGE_LLRS,
    DM_STAGE_OUTER_ENCODE,
    DM_STAGE_OUTER_DECODE,
    DM_STAGES
} dm_stage;
extern const char *const dm_stage_names[DM_STAGES];

/* A tile of frames to simulate. The errors of block b go to tallies[(first_block + b) >> shift].
 * With an outer code, each lane is a trial, and the stream numbers the trials. */
typedef struct {
    size_t blocks;
    dm_stream stream;
    float noise_variance;
    dm_tally *tallies; /* in the device's memory */
    size_t first_block;
    int shift;
} dm_frames;

/* Whether a link runs as one kernel, on a back end that has one for it, or as several. */
typedef enum { DM_FORM_AUTO, DM_FORM_STAGED, DM_FORM_FUSED, DM_FORMS } dm_form;

/* What a chain needs to make LLRs. Only soft.c reads it. */
typedef struct {
    float *kappas;        /* on the device: one for each word that the receiver decides */
    float noise_variance; /* that `kappas` are for */
    dm_view metrics;
} dm_soft;

typedef struct {
    const dm_link *link;
    dm_form form; /* staged or fused, and never auto */
    dm_device device;
    size_t capacity; /* the most blocks in a tile */
    size_t filling;  /* the fewest blocks that keep the whole device at work, up to `capacity` */
    size_t segment;  /* the most steps of a flat frame that the tile holds at once */

    /* The link's tables, in memory that the device can read. */
    dm_codebook code;
    dm_channel_tile fading;
    const float *phasors;
    const uint8_t *active;
    const dm_path_filter *filters;
    const int32_t *to_bins, *from_bins;
    dm_fft_plan fft;
    const float *weight_quads, *group_phasors; /* only for a GPU's fused link */
    const dm_cell *own_gains;                  /* a user's gains, unless their file is mapped */
    /* Indices for the remap kernel: from the channel to what a coherent detector knows of it, from
     * a user's gains to DSFM's tones, and from a frame's symbols to the order that pilots give
     * them. */
    const int32_t *to_known, *to_tones, *to_taken_symbols;

    dm_view words, decided, errors, state, matrices, gains, channel, samples;
    dm_view bins, signal, received; /* only for --domain time */
    dm_view taps, spectra;          /* only for a frequency response by FFT */
    dm_view known;       /* what a coherent detector knows, where that is not `channel` itself */
    dm_view oscillators; /* their walk, their phasors, and the draws that those are made from */
    dm_view staging;     /* the way of a mapped file's gains onto a GPU */
    dm_touched touched;  /* the part of a mapped file that this chain has read lately */

    /* The rows that the detector and the payload keep for each frame. No other code reads them. */
    dm_view detector_memory, payload_memory;
    dm_view fused_memory;    /* the working memory of a fused link on the host */
    dm_backoff search_tries; /* what a search that starts from the sent words keeps between calls */
    void *detector_state;    /* on the host; what the detector keeps from tile to tile */
    void *payload_state;     /* on the host; what the payload keeps from tile to tile */
    dm_soft soft;

    dm_frames frames;      /* the tile that is being simulated */
    size_t frame_in_trial; /* which of a trial's frames each lane is at */

    bool timed;
    double lap_start, stage_seconds[DM_STAGES];
} dm_chain;

/* The number of rows that a block needs in each of a chain's arrays. */
typedef struct {
    size_t words, state, matrices, gains, channel, samples, bins, signal, received, taps;
    size_t known, oscillators, staging;
} dm_chain_rows;

/* A chain type is the order of the kernel calls for one kind of frame: flat or OFDM. */
typedef struct dm_chain_type {
    /* The rows of each array, if the tile holds `segment` steps of a frame at once. */
    dm_chain_rows (*rows)(const dm_chain *chain, size_t segment);
    /* Puts the type's own tables on the device, beyond the code's and the channel's. May be
     * NULL. */
    void (*share_tables)(dm_chain *chain);
    /* Takes a tile of frames from the payload's `send` to its `receive`. */
    void (*run)(dm_chain *chain);
    /* Adds the frame's shape and tables to the arguments of a fused link. It is called only for a
     * link that DM_FUSED models, so a chain type without such links leaves it NULL. */
    void (*describe_whole)(const dm_chain *chain, dm_link_args *whole);
} dm_chain_type;

/* The number of complex noise samples in one frame. */
size_t dm_chain_noise_samples(const dm_link *link);

/* ---- The steps, for the chain types and the detectors ---- */

/* A request for `count` Gaussian draws of one purpose, from draw `first` of each frame's stream. */
typedef struct {
    uint32_t purpose;
    size_t first, count;
    float variance;
    dm_view out;
} dm_draws;

void dm_chain_draw(dm_chain *chain, dm_draws draws);
/* The random stream of the tile's frames for one of the DM_DRAW purposes. A block of trials draws
 * from as many consecutive blocks of frames as its span. */
dm_stream dm_chain_stream(const dm_chain *chain, uint32_t purpose);

/* A request to pass `count` of chain->matrices, from matrix `first_matrix` on, through the channel,
 * with noise, into `samples`. */
typedef struct {
    size_t first_matrix, count;
    /* Makes the channel; `times` is 0 if chain->channel already holds it. */
    dm_synthesis_args synthesis;
    dm_view second_channel;
    size_t first_noise; /* the number of the first noise draw in the frame's stream */
    dm_grid grid;
    dm_view samples;
} dm_passage;

void dm_chain_propagate(dm_chain *chain, const dm_passage *passage);

/* Makes the first `count` of chain->matrices identities, as pilots are. chain->state must have room
 * for that many matrices. */
void dm_chain_encode_pilots(dm_chain *chain, size_t count);

/* Puts a table of `count` indices on the device, whose entry i is index_at(link, i). */
const int32_t *dm_chain_share_indices(dm_chain *chain, size_t count,
                                      size_t (*index_at)(const dm_link *link, size_t i));
/* Puts a table of `count` floats on the device. `fill` gets that table as zeros. */
const float *dm_chain_share_floats(dm_chain *chain, size_t count,
                                   void (*fill)(const dm_link *link, float *table));
/* Puts an FFT's plan on the device as chain->fft. The FFT takes its memory at once, so that the
 * tile is sized for what is left. */
void dm_chain_share_fft(dm_chain *chain, const dm_fft *fft);

/* Adds the time since the last call to the seconds of `stage`, if the chain is timed. */
void dm_chain_lap(dm_chain *chain, dm_stage stage);

/* Runs a kernel on the chain's present tile, and charges its time to `stage`. */
#define DM_CALL(chain, stage, kernel, ...)                                                         \
    do {                                                                                           \
        DM_RUN(&(chain)->device, kernel, .blocks = (chain)->frames.blocks, __VA_ARGS__);           \
        dm_chain_lap(chain, stage);                                                                \
    } while (0)

#endif
