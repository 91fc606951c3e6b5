/* A case is one kernel with its inputs, on one back end. `check` runs the same case on the
 * reference and compares; `bench` times it. So what is timed is what was checked.
 *
 * A shape such as "tx:8/rate:1/rx:8/batch:16" gives its sizes, and names its benchmark. The batch
 * is the number of frames. */
#ifndef DM_TOOLS_CHECK_CASE_H
#define DM_TOOLS_CHECK_CASE_H

#include "core/code/code.h"

typedef enum {
    DM_INPUT,     /* must not change */
    DM_EXACT,     /* must equal the reference's */
    DM_CLOSE,     /* floats within the kernel's tolerance of the reference's */
    DM_DECISIONS, /* may differ from the reference's where the kernel's judge allows */
    DM_PRIVATE,   /* anything, within its bounds */
} dm_role;

typedef struct {
    dm_role role;
    dm_cell *cells; /* on the device, with guards */
    size_t count;
} dm_buffer;

/* What one run of a kernel does. An operation is one lane of one arithmetic instruction of the
 * fast algorithm; as flops, a fused multiply-add counts twice. */
typedef struct {
    double items, bytes_read, bytes_written, operations, flops;
} dm_work;

#define DM_ARGS_MEMBER(name) dm_##name##_args name;

typedef struct {
    const struct dm_kernel *kernel;
    const char *shape;
    dm_device *device;
    uint64_t random; /* the state from which inputs are drawn */
    bool guarded;    /* whether there are guard rows between blocks as well */
    size_t frames, blocks;

    union {
        DM_KERNELS(DM_ARGS_MEMBER)
        DM_ARGS_MEMBER(propagate)
        /* A back end without a kernel for plain arrays goes through a tile. */
        struct {
            dm_plain_fft_args direct;
            dm_fft_split split;
            dm_fft_args tiled;
        } plain_fft;
        struct {
            dm_plain_gaussian_args direct;
            dm_gaussian_args tiled;
        } plain_gaussian;
        struct {
            dm_plain_detect_args direct;
            dm_detect_args tiled;
        } plain_detect;
    } args;
    dm_buffer buffers[8];
    size_t buffer_count;
    dm_work per_frame;
} dm_case;

typedef struct dm_kernel {
    const char *name;
    void (*run)(const dm_case *c);
    void (*set_up)(dm_case *c);
    /* The error is the greatest difference over the reference's RMS; with `rms`, the RMS one. */
    double tolerance;
    double device_tolerance; /* where a device needs another */
    bool rms;
    bool nominal_flops; /* a customary count, and not what it does */
    bool unbounded;     /* its work depends on its data, so it has no place on a roofline */
    /* How much worse than the reference's are the decisions `got`, which lie as in its buffer? */
    double (*judge)(const dm_case *reference, const dm_cell *got);
    const char *const *checks;
    /* The first `quick` are in `bench --quick`, and the very first is swept over the batch. */
    const char *const *timings;
    size_t quick;
} dm_kernel;

#define DM_OPTIONAL_KERNELS(X) X(propagate) X(plain_fft) X(plain_gaussian) X(plain_detect)
#define DM_DECLARE_CASES(name) extern const dm_kernel dm_##name##_cases;
DM_KERNELS(DM_DECLARE_CASES)
DM_OPTIONAL_KERNELS(DM_DECLARE_CASES)

/* Every kernel; NULL past the last. */
const dm_kernel *dm_kernel_at(size_t index);

/* The case's memory is the device's, until dm_device_release. */
dm_status dm_case_set_up(dm_case *c, const dm_kernel *kernel, const char *shape, dm_device *device,
                         uint64_t seed, bool guarded, dm_error *error);
dm_work dm_case_work(const dm_case *c);

/* ---- For the kernels' set-ups ---- */

/* A NaN, so that reading a guard spoils the result too. */
#define DM_GUARD 0x7FC5A5A5U

#define DM_CASE_RUNNER(name)                                                                       \
    static void run_##name(const dm_case *c)                                                       \
    {                                                                                              \
        c->device->backend->name(c->device->queue, &c->args.name);                                 \
    }
#define DM_SHAPES(...)                                                                             \
    (const char *const[])                                                                          \
    {                                                                                              \
        __VA_ARGS__, NULL                                                                          \
    }

size_t dm_shape_value(const char *shape, const char *key, size_t otherwise);
uint32_t dm_case_random(dm_case *c);
/* Its frames cross 2^32 between the first block and the second. */
dm_stream dm_case_stream(dm_case *c);

/* The operations of one Philox call and of one complex Gaussian, as AVX-512 does them. */
enum { DM_PHILOX_OPERATIONS = 102, DM_GAUSSIAN_OPERATIONS = DM_PHILOX_OPERATIONS / 2 + 34 };

/* Beside these, a fill of 1 to 32 gives random words of that many bits. */
enum { DM_FILL_PAULIS = -3, DM_FILL_GUARDS = -2, DM_FILL_FLOATS = -1, DM_FILL_ZEROS = 0 };

/* These count their bytes into the case's work. */
dm_view dm_case_view(dm_case *c, dm_role role, int fill, size_t rows);
dm_cell *dm_case_array(dm_case *c, dm_role role, int fill, size_t cells);
/* Random floats that every frame shares. */
const float *dm_case_table(dm_case *c, size_t count);

dm_status dm_random_unitary_code(size_t words, size_t order, uint64_t seed, dm_code **code,
                                 dm_error *error);

/* The code that the shape names with tx and rate; psk; order and words; or entries, words and even.
 * With alamouti:1, or if `alamouti`, the Alamouti code on it. */
dm_codebook dm_case_code(dm_case *c, bool alamouti);

#endif
