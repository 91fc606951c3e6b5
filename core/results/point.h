/* One point of a run: its sums, and why it ended. */
#ifndef DM_CORE_RESULTS_POINT_H
#define DM_CORE_RESULTS_POINT_H

#include "backend/kernels.h"
#include "core/base/statistics.h"
#include "core/base/util.h"
#include "core/results/caveats.h"
#include "core/results/measures.h"

typedef enum {
    /* The limit that ended a point. dm_stop_names has their names in this order, and then NULL. */
    DM_UNFINISHED,
    DM_FRAME_ERRORS,
    DM_MAX_BITS,
    DM_MAX_SECONDS,
    DM_MIN_BER,
    DM_PRECISION,
    DM_UNDERFLOW
} dm_stop;
extern const char *const dm_stop_names[];

/* How a BER is found. DM_EITHER_METHOD is only ever a run's method: it gives each point of the run
 * DM_COUNTING or DM_IMPORTANCE. */
typedef enum { DM_COUNTING, DM_IMPORTANCE, DM_EITHER_METHOD } dm_method;
/* The name of a method, as --method and result files have it; NULL past the last method. */
const char *dm_method_name(size_t method);

/* Whether the points of a method hold the scores of trials, and not the errors of frames. Code that
 * depends on that difference asks here, so that a new method has to say which kind it is. */
static inline bool dm_is_sampled(dm_method method)
{
    switch (method) {
    case DM_IMPORTANCE: return true;
    case DM_COUNTING:
    case DM_EITHER_METHOD: return false;
    }
    __builtin_unreachable();
}

/* Whether a run by this method may sample any of its points. */
static inline bool dm_may_sample(dm_method method)
{
    return dm_is_sampled(method) || method == DM_EITHER_METHOD;
}

/* The least BER that a point can hold. */
#define DM_LEAST_BER 1e-300
enum { DM_SAMPLES_IN_TRIAL = 32 };
/* A sampled point's interval is not trusted with fewer trials than this, because the share of
 * trials that the plan spreads evenly has not yet reached every pair. */
enum { DM_LEAST_TRIALS = 2048 };

/* A sampled point has trials in place of frames, and its tally adds their scores in place of
 * errors. A score is held in fixed point, as a multiple of 2^(exponent - DM_SCORE_BITS). */
enum { DM_SCORE_BITS = 20 };

typedef struct {
    double snr_db;
    uint64_t blocks;
    dm_tally tally;
    double seconds;
    dm_stop stop;

    dm_method method;
    int exponent;
    double union_bound; /* 0 unless the run asked for the bound */
    unsigned caveats;   /* a set of dm_caveat */
} dm_point_counts;

/* The point's BER, and the ends of its 95% interval. `most_errors` are those that a frame can have.
 * If a run counts wrong words, the word error rate takes the place of the BER here and in all of
 * core/sim. */
dm_interval dm_point_interval(const dm_point_counts *counts, uint64_t most_errors);
/* Half the width of the point's 95% interval, over its BER. It is infinite while the BER is 0. */
double dm_point_precision(const dm_point_counts *counts, uint64_t most_errors);
/* The precision that --precision stops on. It is that of the block error rate if there is an outer
 * code, that of the information if that is measured, the worse of the two if both are, and
 * otherwise that of the BER. */
double dm_point_measured_precision(const dm_point_counts *counts, uint64_t most_errors,
                                   dm_measures measures);
/* Whether a sampled BER is below DM_LEAST_BER. */
bool dm_point_underflows(const dm_point_counts *counts);
/* Why the point's BER may be wrong, as a static string; NULL if there is no reason to doubt it. */
const char *dm_point_warning(const dm_point_counts *counts);

/* What only some links measure. */
typedef enum { DM_OF_EVERY_LINK, DM_OF_BLOCKS, DM_OF_INFORMATION } dm_measure;

/* A counter is a field of dm_tally. Each is a whole number, so that the parts of a run add up
 * exactly and in any order. */
typedef struct {
    const char *name;      /* the counter's key in a counted point of a BER file */
    const char *word_name; /* its key in place of `name` if words are counted; NULL for the same */
    const char *sampled_name; /* its key in a sampled point's "sums"; NULL if those lack it */
    size_t offset;            /* the offset of the counter's field in dm_tally */
    /* The version of the BER file that brought the counter. A file of an older version is read and
     * written without it, and so is every file if this is left at 0. */
    uint64_t since;
    dm_measure only_for; /* a file has the counter only if its link measures this */
    bool is_maximum;     /* parts are joined by their maximum, and not by their sum */
} dm_counter;

/* Every counter, in the order of the checksum, so a new one goes last. A NULL name ends the list.
 */
extern const dm_counter dm_counters[];

/* The key under which a BER file of this version holds the counter for a point of this method, or
 * NULL if it does not hold the counter there. */
const char *dm_counter_key(const dm_counter *counter, dm_method method, uint64_t file_version);
uint64_t dm_counter_get(const dm_counter *counter, const dm_tally *tally);
void dm_counter_set(const dm_counter *counter, dm_tally *tally, uint64_t value);

void dm_tally_add(dm_tally *sum, const dm_tally *part);
/* Adds the score of one trial to a tally. `score` is in units of the point's 2^exponent. */
void dm_tally_add_score(dm_tally *sum, double score);
/* Whether any counter of the tally is at least 2^bits. */
bool dm_tally_reaches(const dm_tally *tally, int bits);

#endif
