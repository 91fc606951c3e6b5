/* The costs of the two ways to pass a signal through a multipath channel: filtering path by path,
 * or summing the paths into one filter first. A back end takes the cheaper way. */
#ifndef DM_BACKEND_MULTIPATH_H
#define DM_BACKEND_MULTIPATH_H

#include "backend/kernels.h"

typedef struct {
    ptrdiff_t first, taps; /* the first delay and the length of one filter that holds all paths */
    size_t path_taps;      /* the taps of all the paths' own filters, added up */
} dm_tap_span;

static inline dm_tap_span dm_tap_span_of(const dm_path_filter *filters, size_t paths)
{
    ptrdiff_t first = PTRDIFF_MAX, end = PTRDIFF_MIN;
    size_t path_taps = 0;
    for (const dm_path_filter *f = filters; f < filters + paths; f++) {
        first = f->first < first ? f->first : first;
        end = f->first + f->taps > end ? f->first + f->taps : end;
        path_taps += (size_t)f->taps;
    }
    return (dm_tap_span){.first = first, .taps = end - first, .path_taps = path_taps};
}

/* The multiply-adds that one frame takes in each of the two ways. */
typedef struct {
    size_t by_path, summed;
} dm_multipath_costs;

static inline dm_multipath_costs dm_multipath_costs_of(const dm_multipath_args *a, dm_tap_span span)
{
    const size_t gains = a->paths * a->rx * (2 * a->rank + 4);
    const size_t one_tap = 2 * a->rank + 2 * ((a->rank + 3) / 4);
    const size_t one_pair = 2 * span.path_taps * a->rank + a->samples * (size_t)span.taps * one_tap;
    return (dm_multipath_costs){.by_path = a->samples * a->tx * (2 * span.path_taps + gains),
                                .summed = a->tx * a->rx * one_pair};
}

#endif
