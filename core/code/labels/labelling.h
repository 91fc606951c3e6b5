/* A labelling gives each word of a code its bits. Its cost is the sum, over all pairs of words, of
 * the pair's confusion times the bits in which their labels differ. */
#ifndef DM_CORE_CODE_LABELS_LABELLING_H
#define DM_CORE_CODE_LABELS_LABELLING_H

#include "core/base/util.h"
#include "diffmimo/labels.h"

enum { DM_MOST_LABEL_BITS = 10 };
_Static_assert(1 << DM_MOST_LABEL_BITS == DM_MOST_LABELS, "the bits of the most labels");

typedef struct {
    size_t words;
    int bits;
    const double *confusions; /* [word][word]: symmetric, and 0 on the diagonal */
    uint32_t labels[DM_MOST_LABELS];
    /* [bit][word]: the word's confusions with the words that have a 0 in that bit, less those with
     * the words that have a 1. With these, the change that a swap would make takes one step for
     * each bit. */
    double pulls[DM_MOST_LABEL_BITS][DM_MOST_LABELS];
} dm_labelling;

/* Gives each word its own number as its label. The caller has set `words`, `bits` and `confusions`.
 */
void dm_labelling_reset(dm_labelling *labelling);
double dm_labelling_cost(const dm_labelling *labelling);

/* Anneals a labelling by swaps of two labels, from `seed`, and ends where no swap lowers the cost.
 * It calls `goes_on` now and then with the share of its work that is done. If that returns false,
 * it returns false at once, and leaves some labelling. */
typedef struct {
    uint64_t seed, swaps;
    bool (*goes_on)(void *context, double done);
    void *context;
} dm_annealing;

bool dm_labelling_anneal(dm_labelling *labelling, dm_annealing annealing);

#endif
