/* Checks a back end's kernels and links against the reference. */
#ifndef DM_TOOLS_CHECK_CHECK_H
#define DM_TOOLS_CHECK_CHECK_H

#include "core/backend/generator.h"
#include "core/link/chain/open.h"
#include "tools/check/case.h"

typedef struct {
    size_t cases;
    double error, tolerance; /* the worst error; infinite for a NaN or a touched guard */
    bool failed;
    dm_error reason; /* the reason for the first failure */
} dm_verdict;

/* dm_check_shape checks one shape of a kernel, and dm_check_kernel all of its shapes. Both add to a
 * verdict that starts as zeros, and both release all of the device's memory. */
void dm_check_shape(dm_device *device, const dm_kernel *kernel, const char *shape, uint64_t seed,
                    dm_verdict *verdict);
void dm_check_kernel(dm_device *device, const dm_kernel *kernel, uint64_t seed,
                     dm_verdict *verdict);

/* The back ends that have a link as one fused kernel. */
typedef enum { DM_FUSED_BY_NONE, DM_FUSED_BY_CPUS, DM_FUSED_BY_ALL } dm_fusers;

/* A whole link, as `check` and `bench` run it. */
typedef struct {
    const char *shape;
    dm_link_options options;
    size_t random_words; /* the words of a unitary link's random codebook */
    double noisy_snr_db; /* an SNR at which about a tenth of the bits are wrong */
    /* The blocks of one timed run on a GPU. A CPU thread's run is one block. The number must never
     * change, so that a row's times stay comparable. */
    size_t device_blocks;
    /* Whether `bench --quick` times the link. */
    bool quick;
    dm_fusers fused_by;
    /* If this is not 0, the link is too slow for the reference, and is checked on a single block of
     * frames of this many symbols or subcarriers. */
    int checked_length;
} dm_link_case;

#define DM_LINK_OPTIONS(...)                                                                       \
    {                                                                                              \
        .size = sizeof(dm_link_options), __VA_ARGS__                                               \
    }

/* Returns link case number `index`, or NULL past the last. */
const dm_link_case *dm_link_case_at(size_t index);
/* Returns link number `index` of those that `check` runs only to reach all of a GPU's fused
 * kernels, or NULL past the last. */
const dm_link_case *dm_fused_shape_at(size_t index);
dm_status dm_link_case_create(const dm_link_case *c, dm_link **link, dm_error *error);
bool dm_link_case_is_fused(const dm_link_case *c, const dm_backend *backend);

/* A way in which to run a link. */
typedef struct {
    dm_form form;
    dm_generator generator;
} dm_link_way;

enum { DM_LINK_CASES = 27, DM_MOST_CHECKED_BLOCKS = 64 };

/* What the reference counts on one link case, for one seed and one stream. It starts as zeros. */
typedef struct {
    bool is_counted;
    dm_tally tallies[DM_MOST_CHECKED_BLOCKS];
} dm_link_answer;

/* Checks that a link has the same errors in the same frames as the reference's staged chain has on
 * the same stream, except for a few near-ties. The form must not be auto. The reference is slow, so
 * its counts are kept in `answer`, and taken from there by later calls. */
void dm_check_link(const dm_device *device, const dm_link_case *c, dm_link_way way, uint64_t seed,
                   dm_link_answer *answer, dm_verdict *verdict);

/* Adds one case to a verdict. The case fails if `error` is above `tolerance`, or is NaN. `what`
 * says what was compared, for the message. */
void dm_verdict_add(dm_verdict *verdict, const char *shape, double error, double tolerance,
                    const char *what);

#endif
