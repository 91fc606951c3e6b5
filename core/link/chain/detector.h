/* A detector decides which words were sent, from received matrices.
 *
 * A link has one detector. The flat chain, the OFDM chain and the importance sampler all reach it
 * through the dm_detector_* functions below, so none of them can leave out one of its hooks. */
#ifndef DM_CORE_LINK_CHAIN_DETECTOR_H
#define DM_CORE_LINK_CHAIN_DETECTOR_H

#include "core/link/chain/chain.h"

/* The received matrices of `count` consecutive words, in each frame of the tile. */
typedef struct {
    size_t count;
    size_t first_word;   /* the row of chain->words that holds the first of the words */
    size_t first_step;   /* the step of the frame that row 0 of chain->words belongs to */
    bool first_of_frame; /* no word of the frame has been received before these */
    dm_grid grid;        /* the layout of `samples` and of `earlier` */
    dm_view samples;     /* the matrix of each word */
    dm_view earlier;     /* the matrix that was received before each word's */
    dm_view channel;     /* each word's true channel; set only if the detector knows the channel */
    /* The words that were sent, or NULL rows. They may only speed a search up, and must change no
     * decision. */
    dm_view sent;
} dm_received;

/* The number in its frame of the first of the received words. */
static inline size_t dm_first_word_number(const dm_link *link, const dm_received *received)
{
    return received->first_step * dm_link_words_in_step(link) + received->first_word;
}

/* The arrays that a detector writes. */
typedef struct {
    dm_view memory; /* from dm_detector_memory; it lasts from one call to the next within a frame */
    dm_view decided; /* one row for each word */
    /* One row for each bit of each word, or NULL rows. Only a soft payload may ask for LLRs. */
    dm_view llrs;
    bool favours_sent; /* each LLR is to be negated where a 1 was sent */
    bool only_llrs;    /* `decided` need not be written */
} dm_detector_arrays;

typedef struct dm_detector {
    const char *name; /* how a shortcut's refusal names the detector */
    /* The shortcuts that model the detector. Importance sampling needs a decision to depend on
     * nothing but its two matrices. The union bound also needs it to maximise the usual metric. */
    dm_shortcuts shortcuts;
    bool takes_plain_words; /* the transmitter sends codewords as they are, and not as products */
    bool knows_channel;     /* the detector is given the true channel */

    /* The size of chain->detector_state, which starts as zeros; 0 if the detector has none. */
    size_t state_bytes;
    /* Puts the detector's tables on the chain's device, once. May be NULL. */
    void (*open)(dm_chain *chain);
    /* The rows of memory that a frame needs, if `decide` gets at most `words`. May be NULL. */
    size_t (*rows)(const dm_link *link, size_t words);
    /* Writes the decided words into arrays.decided, and any LLRs into arrays.llrs. */
    void (*decide)(dm_chain *chain, const dm_received *received, dm_detector_arrays arrays);
    /* Writes the kappa of each of dm_link_decided_words: a word's likelihood is exp(kappa metric).
     * Returns false if memory runs out. */
    bool (*find_kappas)(const dm_link *link, double noise_variance, double *kappas);
    /* Adds the detector's tables, for the chain's tile, to the arguments of a fused link. May be
     * NULL. */
    void (*describe_whole)(dm_chain *chain, dm_link_args *whole);
} dm_detector;

extern const dm_detector dm_differential_detector, dm_coherent_detector, dm_feedback_detector,
    dm_pilot_detector;

/* Gives a link its detector, which needs `references` matrices before the first word of data. */
static inline void dm_use_detector(dm_link *link, const dm_detector *detector, size_t references)
{
    link->detector = detector;
    link->references = references;
}

/* Makes the state and the tables of the chain's detector. A failure shows in dm_device_finish. */
void dm_detector_open(dm_chain *chain);
/* Frees the detector's state. Its tables go with the device. */
void dm_detector_close(dm_chain *chain);
/* The rows of a frame's memory for the link's detector, if it gets at most `words` at once. */
size_t dm_detector_rows(const dm_link *link, size_t words);
/* Allocates those rows for a tile of `blocks`, on the chain's device. */
dm_view dm_detector_memory(dm_chain *chain, size_t blocks, size_t words);
/* Runs the link's detector on the chain's tile. */
void dm_detector_decide(dm_chain *chain, const dm_received *received, dm_detector_arrays arrays);
/* Adds what a fused link needs of the link's detector to its arguments. */
void dm_detector_describe_whole(dm_chain *chain, dm_link_args *whole);

/* ---- For the detectors ---- */

/* Runs the code family's kernel: for each received matrix, it writes to arrays.decided the word V
 * that takes `reference` V nearest to the matrix. It also writes any LLRs that `arrays` ask for. */
void dm_decide_against(dm_chain *chain, const dm_received *received, dm_view reference,
                       dm_detector_arrays arrays);

/* The kappa of a receiver whose reference misses the channel by this mean square error. */
static inline double dm_kappa_with_error(double noise_variance, double error)
{
    return 2 / (noise_variance + error);
}

/* The least mean square error with which a flat link's gain at `step` can be predicted from the
 * noisy matrices that its detector looks back on. */
double dm_prediction_error(const dm_link *link, size_t step, double noise_variance);

#endif
