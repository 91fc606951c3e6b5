/* The search for a code's best bit labels, and the writing of a code as a codebook. */
#ifndef DIFFMIMO_LABELS_H
#define DIFFMIMO_LABELS_H

#include "diffmimo/code.h"

enum { DM_MOST_LABELS = 1024 }; /* the most words of a code whose labels are searched for */

/* The labels are made for differential detection on Rayleigh gains that stand still. */
typedef struct {
    size_t size;
    double snr_db; /* Es/N0 at each receive antenna, from -100 to 100 dB; 15 by default */
    bool has_snr;  /* says that a zero in snr_db is meant, not the default */
    int rx;        /* the receive antennas, from 1 to 64; 1 by default */
    /* The search stops after this many seconds; 0 lets it run to its end, which is the same on
     * every run. */
    double max_seconds;
    /* Is called several times a second with the share of the work that is done, and returns false
     * to end the search with the best labels so far. May be NULL. */
    bool (*progress)(double done, void *user);
    void *user; /* is passed to `progress` */
} dm_label_options;

typedef struct {
    size_t size;
    double snr_db; /* the SNR and the receive antennas that the labels are for */
    int rx;
    /* The union bound on the BER with the code's own labels, and with those that were found. Both
     * are NaN if the search was stopped before it had compared all pairs of words. */
    double bound_before, bound_after;
    bool is_finished; /* neither the time limit nor `progress` has stopped the search */
} dm_label_design;

/* Searches for the bit labels that give `code` the least union bound on its BER. It stores in
 * words[label] the word of `code` that is to carry each label, in an array of dm_code_words
 * entries, and fills in *design, whose `size` the caller has set. The labels are never worse than
 * the code's own, but are not proven best.
 *
 * Errors: DM_INVALID if an option is out of range, or if the code has no bits, has more than
 * DM_MOST_LABELS words, or spans several subcarriers. Stopping early is no error. */
DM_API dm_status dm_design_labels(const dm_code *code, const dm_label_options *options,
                                  uint32_t *words, dm_label_design *design, dm_error *error);

/* Makes a codebook whose word i is the word words[i] of `code`, for each of dm_code_words entries.
 * It stores in *reordered a handle for the caller to give to dm_code_free.
 *
 * Errors: DM_INVALID if `words` does not name every word once, or if the code has more than 65536
 * words or spans several subcarriers. */
DM_API dm_status dm_code_reorder(const dm_code *code, const uint32_t *words, dm_code **reordered,
                                 dm_error *error);

/* Writes the matrices of `code` to `path` as the NumPy array [word][row][column] that dm_code_read
 * takes. It replaces any file at that path atomically, or else leaves that file as it was.
 *
 * Errors: DM_INVALID if the code has more than 65536 words or spans several subcarriers.
 * DM_WRITE_FAILED if the file cannot be written. */
DM_API dm_status dm_code_write(const dm_code *code, const char *path, dm_error *error);

#endif
