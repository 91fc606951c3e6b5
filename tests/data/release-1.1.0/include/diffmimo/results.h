/* The points of a BER run, and their files. docs/formats.md describes the files. */
#ifndef DIFFMIMO_RESULTS_H
#define DIFFMIMO_RESULTS_H

#include "diffmimo/base.h"

typedef struct dm_results dm_results;

typedef struct {
    size_t size;
    double snr_db, ebn0_db;
    uint64_t frames, frame_errors, bits, bit_errors;
    double ber, ber_low, ber_high; /* a 95% interval; with no errors, only ber_high informs */
    double seconds;
    /* "frame_errors", "max_bits", "max_seconds", "min_ber", "precision" or "unfinished"; or
     * "underflow", for a BER below the 1e-300 that it then holds. A static string. */
    const char *stop;

    /* "count" or "importance". A sampled point has trials, and its four counters above are 0. */
    const char *method;
    uint64_t trials;
    double union_bound;  /* 0 unless it was asked for */
    const char *warning; /* why the BER may be off, or NULL; a static string */
} dm_point;

DM_API size_t dm_results_count(const dm_results *results);
/* Set point->size first. */
DM_API dm_status dm_results_point(const dm_results *results, size_t index, dm_point *point,
                                  dm_error *error);
DM_API void dm_results_free(dm_results *results);

DM_API dm_status dm_results_read(const char *path, dm_results **results, dm_error *error);
/* Both replace the file atomically, or leave it as it was. */
DM_API dm_status dm_results_write_json(const dm_results *results, const char *path,
                                       dm_error *error);
DM_API dm_status dm_results_write_csv(const dm_results *results, const char *path, dm_error *error);

/* The same, but a file that holds an unfinished run, or another kind of result, or that a run is
 * writing, is refused. The format is "json" or "csv". */
DM_API dm_status dm_results_save(const dm_results *results, const char *path, const char *format,
                                 bool overwrite, dm_error *error);

/* A result file's JSON in memory. Give the text to dm_text_free. */
DM_API dm_status dm_results_to_text(const dm_results *results, char **text, dm_error *error);
DM_API dm_status dm_results_from_text(const char *text, dm_results **results, dm_error *error);
DM_API void dm_text_free(char *text);

/* Reads every shard of one run, and adds them up. */
DM_API dm_status dm_results_merge(const char *const *paths, size_t count, dm_results **results,
                                  dm_error *error);

#endif
