/* Holds a back end to the reference. */
#ifndef DM_CORE_CHECK_CHECK_H
#define DM_CORE_CHECK_CHECK_H

#include "core/check/case.h"
#include "diffmimo/link.h"

typedef struct {
    size_t cases;
    double error, tolerance; /* the worst error; infinite for a NaN or a touched guard */
    bool failed;
    dm_error reason; /* of the first failure */
} dm_verdict;

/* These add to a verdict that starts zeroed. They use all of the device's memory. */
void dm_check_shape(dm_device *device, const dm_kernel *kernel, const char *shape, uint64_t seed,
                    dm_verdict *verdict);
void dm_check_kernel(dm_device *device, const dm_kernel *kernel, uint64_t seed,
                     dm_verdict *verdict);

/* Whole links, for `check` and `bench`. */
typedef struct {
    const char *shape;
    dm_link_options options;
    double noisy_snr_db; /* where about a tenth of the bits are wrong */
    bool quick;
} dm_link_case;

/* NULL past the last. */
const dm_link_case *dm_link_case_at(size_t index);
/* The same frames on both sides must have the same errors, but for the odd near-tie. */
void dm_check_link(const dm_backend *backend, int device, const dm_link_case *c, uint64_t seed,
                   dm_verdict *verdict);

/* Notes one case; NaN fails. `what` says where the error lies. */
void dm_verdict_add(dm_verdict *verdict, const char *shape, double error, double tolerance,
                    const char *what);

#endif
