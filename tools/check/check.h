/* Holds a back end to the reference. */
#ifndef DM_TOOLS_CHECK_CHECK_H
#define DM_TOOLS_CHECK_CHECK_H

#include "core/link/chain/open.h"
#include "tools/check/case.h"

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
    size_t random_words; /* of a unitary link's codebook */
    double noisy_snr_db; /* where about a tenth of the bits are wrong */
    /* The blocks of one timed run on a GPU; a CPU thread's is one. A row's work never changes. */
    size_t device_blocks;
    bool quick;
    bool fused; /* whether CUDA has it as one kernel */
} dm_link_case;

/* NULL past the last. */
const dm_link_case *dm_link_case_at(size_t index);
dm_status dm_link_case_create(const dm_link_case *c, dm_link **link, dm_error *error);
/* The same frames on both sides must have the same errors, but for the odd near-tie. The staged
 * form is held to the reference, and the fused form to the staged one. */
void dm_check_link(const dm_device *device, const dm_link_case *c, dm_form form, uint64_t seed,
                   dm_verdict *verdict);

/* Notes one case; NaN fails. `what` says where the error lies. */
void dm_verdict_add(dm_verdict *verdict, const char *shape, double error, double tolerance,
                    const char *what);

#endif
