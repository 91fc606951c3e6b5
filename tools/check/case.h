/* A case is one kernel with its inputs, on one back end. `check` runs the same case on the
 * reference and compares the results, and `bench` times the case. So what is timed is what was
 * checked.
 *
 * A case's shape, such as "tx:8/rate:1/rx:8/batch:16", gives its sizes and names its benchmark. The
 * batch is the number of frames. */
#ifndef DM_TOOLS_CHECK_CASE_H
#define DM_TOOLS_CHECK_CASE_H

#include "core/code/code.h"

typedef enum {
    /* A buffer's role says what `check` demands of it after the kernel has run. */
    DM_INPUT,     /* the buffer must not change */
    DM_EXACT,     /* the buffer must equal the reference's */
    DM_CLOSE,     /* its floats must be within the kernel's tolerance of the reference's */
    DM_DECISIONS, /* its words may differ from the reference's where the kernel's judge allows */
    DM_PRIVATE,   /* the buffer may hold anything, but its guards must be intact */
} dm_role;

typedef struct {
    dm_role role;
    dm_cell *cells; /* on the device, between guard cells that show a write out of bounds */
    size_t count;
} dm_buffer;

/* The work of one run of a kernel. An operation is one SIMD lane of one arithmetic instruction of
 * the fast algorithm. In `flops`, a fused multiply-add counts twice. */
typedef struct {
    double items, bytes_read, bytes_written, operations, flops;
} dm_work;

#define DM_ARGS_MEMBER(name) dm_##name##_args name;

typedef struct {
    const struct dm_kernel *kernel;
    const char *shape;
    dm_device *device;
    uint64_t random; /* the state of the generator from which the inputs are drawn */
    bool guarded;    /* whether there are guard rows between blocks, and not only at both ends */
    size_t frames, blocks;

    union {
        DM_KERNELS(DM_ARGS_MEMBER)
        DM_ARGS_MEMBER(propagate)
        /* A back end that lacks a kernel for plain arrays runs the `tiled` arguments instead. */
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
    bool unbounded; /* as the kernel's `unbounded`, for this shape alone */
    dm_backoff search_tries;
    dm_buffer buffers[8];
    size_t buffer_count;
    dm_work per_frame;
} dm_case;

typedef struct dm_kernel {
    const char *name;
    void (*run)(const dm_case *c);
    void (*set_up)(dm_case *c);
    /* The greatest error that passes. The error is the greatest difference from the reference, or
     * with `rms` the RMS difference, divided by the RMS of the reference. */
    double tolerance;
    double device_tolerance; /* the tolerance on a GPU, if that needs another */
    bool rms;
    bool nominal_flops; /* the kernel's flops are a customary count, and not what it executes */
    bool unbounded; /* the kernel's work depends on its data, so it has no place on a roofline */
    /* Returns how much worse the decisions `got` are than the reference's. `got` has the layout of
     * the reference's buffer of decisions. */
    double (*judge)(const dm_case *reference, const dm_cell *got);
    /* The shapes that `check` compares, and then NULL. */
    const char *const *checks;
    /* The shapes that `bench` times, and then NULL. `bench --quick` takes only the first `quick` of
     * them. The very first shape is also timed at other batch sizes. */
    const char *const *timings;
    size_t quick;
} dm_kernel;

#define DM_OPTIONAL_KERNELS(X) X(propagate) X(plain_fft) X(plain_gaussian) X(plain_detect)
#define DM_DECLARE_CASES(name) extern const dm_kernel dm_##name##_cases;
DM_KERNELS(DM_DECLARE_CASES)
DM_OPTIONAL_KERNELS(DM_DECLARE_CASES)

/* Returns the cases of kernel number `index`, or NULL past the last kernel. */
const dm_kernel *dm_kernel_at(size_t index);

/* Makes the case of a kernel for one shape. The case's memory belongs to the device, and lasts
 * until dm_device_release. */
dm_status dm_case_set_up(dm_case *c, const dm_kernel *kernel, const char *shape, dm_device *device,
                         uint64_t seed, bool guarded, dm_error *error);
dm_work dm_case_work(const dm_case *c);

/* ---- For the kernels' set-ups ---- */

/* The value of a guard cell. It is a NaN, so that a kernel which reads a guard also spoils its
 * result. */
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

/* The number after `key:` in a shape, or `otherwise` if the shape has no such key. */
size_t dm_shape_value(const char *shape, const char *key, size_t otherwise);
uint32_t dm_case_random(dm_case *c);
/* A uniform float, with the variance 1/2 of a part of CN(0, 1). */
float dm_case_random_part(dm_case *c);
/* The generator that the case's shape names. The key fast:1 names the fast stream. */
dm_generator dm_case_generator(const dm_case *c);
/* A random stream whose frame numbers cross 2^32 between the first block and the second.  */
dm_stream dm_case_stream(dm_case *c);

/* The operations of one 32-bit output and of one complex Gaussian, as AVX-512 does them. */
double dm_output_operations(dm_generator generator);
double dm_gaussian_operations(dm_generator generator);

/* What a buffer is filled with. A `fill` may also be from 1 to 32, for random words of that many
 * bits. */
enum { DM_FILL_PAULIS = -3, DM_FILL_GUARDS = -2, DM_FILL_FLOATS = -1, DM_FILL_ZEROS = 0 };

/* dm_case_view makes an array of a tile, and dm_case_array a plain array. Both add their bytes to
 * the case's work. */
dm_view dm_case_view(dm_case *c, dm_role role, int fill, size_t rows);
dm_cell *dm_case_array(dm_case *c, dm_role role, int fill, size_t cells);
/* Makes an input of `count` random words of a code. */
dm_view dm_case_words(dm_case *c, const dm_codebook *code, size_t count);
/* Makes a table of random floats that all frames share. */
const float *dm_case_table(dm_case *c, size_t count);

dm_status dm_random_unitary_code(size_t words, size_t order, uint64_t seed, dm_code **code,
                                 dm_error *error);

/* Makes the code that the case's shape names. The keys `tx` and `rate` name a Weyl code, `psk`
 * names PSK, `order` and `words` name random unitary words, and `entries`, `words` and `even` name
 * a cyclic code. With the key alamouti:1, or if `alamouti` is set, the result is the Alamouti code
 * on that code. */
dm_codebook dm_case_code(dm_case *c, bool alamouti);

/* Makes a detector's later samples its earlier ones times random words, and gives it those words as
 * the expected ones. The samples must have the plain layout. What the later samples held stays as
 * noise, at the percentage of its amplitude that the shape's key `noise` gives. */
void dm_case_send_words(dm_case *c, dm_detect_args *a);

#endif
