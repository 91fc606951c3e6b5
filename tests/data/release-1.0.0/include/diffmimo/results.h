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
    /* "frame_errors", "max_bits", "max_seconds", "min_ber" or "unfinished"; a static string */
    const char *stop;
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

/* Reads every shard of one run, and adds them up. */
DM_API dm_status dm_results_merge(const char *const *paths, size_t count, dm_results **results,
                                  dm_error *error);

#endif
