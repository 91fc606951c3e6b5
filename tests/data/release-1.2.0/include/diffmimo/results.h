/* The points of a BER run, and their files. docs/formats.md describes the files. */
#ifndef DIFFMIMO_RESULTS_H
#define DIFFMIMO_RESULTS_H

#include "diffmimo/base.h"

/* The points of one run, with its link, its seed and its limits. */
typedef struct dm_results dm_results;

/* The result of a run at one SNR. All of its strings are static. */
typedef struct {
    size_t size;
    double snr_db, ebn0_db; /* Es/N0 at each receive antenna, and Eb/N0, both in dB */
    /* The frames and the data bits that were sent, and how many of each were in error. All four are
     * 0 in a sampled point. */
    uint64_t frames, frame_errors, bits, bit_errors;
    /* The bit error rate, and the ends of its 95% interval. If no error was counted, ber and
     * ber_low are 0, and ber_high is still an upper bound. */
    double ber, ber_low, ber_high;
    double seconds; /* the time that the point has taken, over all of the runs that worked on it */
    /* The limit that ended the point: "frame_errors", "max_bits", "max_seconds", "min_ber" or
     * "precision". It is "unfinished" if none has. It is "underflow" if the BER is below 1e-300,
     * and `ber` then holds 1e-300. */
    const char *stop;

    const char *method;  /* "count" or "importance" */
    uint64_t trials;     /* the trials of a sampled point; 0 in a counted point */
    double union_bound;  /* an upper bound on the BER; 0 unless the run was asked for it */
    const char *warning; /* why the BER may be wrong; NULL if there is no reason to doubt it */

    /* A link that counts wrong words has the fields below in place of those named for bits, and its
     * union_bound and its limits are of the word error rate. The counts of the other kind are 0,
     * and its rates are NaN. */
    bool counts_words;
    uint64_t words, word_errors;
    double wer, wer_low, wer_high;

    /* The information in each bit's LLR, and the ends of its 95% interval. All three are NaN unless
     * the link measures it. */
    bool has_information;
    double information, information_low, information_high;

    /* A link with an outer code has its blocks, those with any wrong message bit, their rate with
     * its 95% interval, and the decoder's mean iterations on a block. Its frames are whole trials,
     * and its bits are the decoded message bits. Without an outer code the counts are 0, and the
     * rest NaN. */
    bool has_blocks;
    uint64_t blocks, block_errors;
    double bler, bler_low, bler_high, mean_iterations;
} dm_point;

/* Returns the number of points in `results`; 0 for NULL. */
DM_API size_t dm_results_count(const dm_results *results);

/* Copies point number `index`, from 0, of `results` into *point, whose `size` the caller has set.
 *
 * Errors: DM_INVALID if `index` is not below dm_results_count. */
DM_API dm_status dm_results_point(const dm_results *results, size_t index, dm_point *point,
                                  dm_error *error);

/* Frees `results`, which may be NULL. */
DM_API void dm_results_free(dm_results *results);

/* Reads the BER file at `path`, which may be a checkpoint or come from an earlier release. It
 * stores in *results a handle for the caller to give to dm_results_free.
 *
 * Errors: DM_INVALID if the file cannot be read, is over 16 MiB, is damaged, is no BER file, or is
 * of a newer format. */
DM_API dm_status dm_results_read(const char *path, dm_results **results, dm_error *error);

/* Writes `results` as a BER file to `path`, or to standard output for "-". It replaces any file at
 * that path atomically, or else leaves that file as it was.
 *
 * Errors: DM_WRITE_FAILED if the file cannot be written. */
DM_API dm_status dm_results_write_json(const dm_results *results, const char *path,
                                       dm_error *error);

/* Writes `results` as a CSV table to `path`, or to standard output for "-". It replaces any file at
 * that path atomically, or else leaves that file as it was.
 *
 * Errors: DM_WRITE_FAILED if the file cannot be written. */
DM_API dm_status dm_results_write_csv(const dm_results *results, const char *path, dm_error *error);

/* Writes `results` to `path` in the `format` "json" or "csv", and takes care not to destroy work.
 * Only with `overwrite` does it replace a file that holds an unfinished run or another kind of
 * result. It never replaces a file that a run is writing.
 *
 * Errors: DM_INVALID for another format, or for a file that may not be replaced. DM_WRITE_FAILED if
 * the file cannot be written. */
DM_API dm_status dm_results_save(const dm_results *results, const char *path, const char *format,
                                 bool overwrite, dm_error *error);

/* Stores in *text the JSON that a BER file of `results` would hold, as a string for the caller to
 * give to dm_text_free.
 *
 * Errors: only those that every call has. */
DM_API dm_status dm_results_to_text(const dm_results *results, char **text, dm_error *error);

/* Reads the JSON of a BER file from the string `text`. It stores in *results a handle for the
 * caller to give to dm_results_free.
 *
 * Errors: DM_INVALID if the text is damaged, is no BER file, or is of a newer format. */
DM_API dm_status dm_results_from_text(const char *text, dm_results **results, dm_error *error);

/* Frees a `text` from dm_results_to_text. `text` may be NULL. */
DM_API void dm_text_free(char *text);

/* Reads the `count` files at `paths`, which are all the shards of one run in any order, and adds
 * them up. It stores in *results a handle for the caller to give to dm_results_free.
 *
 * Errors: DM_INVALID if a file cannot be read, or if a shard is missing, repeated, unfinished or of
 * another run. */
DM_API dm_status dm_results_merge(const char *const *paths, size_t count, dm_results **results,
                                  dm_error *error);

#endif
