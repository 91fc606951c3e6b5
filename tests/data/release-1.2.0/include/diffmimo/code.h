/* Codebooks, and the search for good cyclic ones.
 *
 * A codebook is a list of unitary matrices V, each M by M for M transmit antennas. A word is the
 * index of one of them, and the binary digits of that index are the bits that it carries. A code
 * whose number of words is no power of two has no bits. */
#ifndef DIFFMIMO_CODE_H
#define DIFFMIMO_CODE_H

#include "diffmimo/context.h"

/* A codebook never changes once it is made, so any number of threads may share it. */
typedef struct dm_code dm_code;

/* Makes the Weyl group code for `tx` antennas, which is 2, 4 or 8, at a `rate` of 1 or 2 bits per
 * channel use. It stores in *code a handle for the caller to give to dm_code_free.
 *
 * Errors: DM_INVALID for any other tx or rate. */
DM_API dm_status dm_code_weyl(int tx, int rate, dm_code **code, dm_error *error);

/* Makes the cyclic code whose word l is diag(exp(j 2 pi u[k] l / size)). `size` is the number of
 * words, from 2 to 65536, and `u` has from 1 to 16 `entries`. The call stores in
 * *code a handle for the caller to give to dm_code_free.
 *
 * Errors: DM_INVALID if size or entries is out of range, if an entry is not below the size, or if
 * the size and all entries have a common factor, since words would then repeat. */
DM_API dm_status dm_code_cyclic(uint32_t size, const uint32_t *u, int entries, dm_code **code,
                                dm_error *error);

/* Makes Gray-labelled PSK for one antenna, with from 1 to 8 `bits` in a symbol. It stores in *code
 * a handle for the caller to give to dm_code_free.
 *
 * Errors: DM_INVALID for any other number of bits. */
DM_API dm_status dm_code_psk(int bits, dm_code **code, dm_error *error);

/* Makes the Alamouti code whose matrix carries two words of `inner`, the first in the high bits. If
 * `inner` is a cyclic code of D entries, a word has D matrices, one for each of D subcarriers. The
 * call stores in *code a handle for the caller to give to dm_code_free, and does not keep `inner`.
 *
 * Errors: DM_INVALID if `inner` is neither PSK nor a cyclic code, or has no bits. */
DM_API dm_status dm_code_alamouti(const dm_code *inner, dm_code **code, dm_error *error);

/* Makes a codebook from a copy of matrices[words][order][order], in which each number is two
 * doubles, the real part first. `words` is from 2 to 65536, and `order` is from 1
 * to 16. The matrices multiply from the right. The call stores in *code a handle for the caller to
 * give to dm_code_free.
 *
 * Errors: DM_INVALID if words or order is out of range, if a number is not finite, if two matrices
 * are the same, or if a matrix is not unitary to within 1e-3. */
DM_API dm_status dm_code_unitary(const double *matrices, size_t words, size_t order, dm_code **code,
                                 dm_error *error);

/* Makes a codebook from the NumPy .npy file at `path`, which holds an array [word][row][column]. It
 * stores in *code a handle for the caller to give to dm_code_free.
 *
 * Errors: DM_INVALID if the file cannot be read or has another shape, and for all that
 * dm_code_unitary refuses. */
DM_API dm_status dm_code_read(const char *path, dm_code **code, dm_error *error);

/* Frees `code`, which may be NULL. */
DM_API void dm_code_free(dm_code *code);

/* Returns the number of bits in a word of `code`; 0 for NULL, and for a code without bits. */
DM_API int dm_code_bits(const dm_code *code);

/* Returns the number of words of `code`; 0 for NULL. */
DM_API uint64_t dm_code_words(const dm_code *code);

/* Returns the order M of the matrices of `code`, which is both its number of transmit antennas and
 * the number of time slots in a matrix; 0 for NULL. */
DM_API int dm_code_slots(const dm_code *code);

/* Returns the number D of subcarriers that a word of `code` is spread over; 0 for NULL. D is above
 * 1 only for an Alamouti code on a cyclic code. */
DM_API int dm_code_subcarriers(const dm_code *code);

/* Copies `count` words of `code`, from word `first` on, into the caller's matrices[count][D][M][M],
 * in which each number is two doubles, the real part first. A user's matrices come as they are
 * sent: moved to the nearest unitary matrices, and rounded to single precision.
 *
 * Errors: DM_INVALID if the range goes past the code's last word. */
DM_API dm_status dm_code_matrices(const dm_code *code, uint32_t first, size_t count,
                                  double *matrices, dm_error *error);

/* How far apart the words V and V' of a code lie, at the least. */
typedef struct {
    size_t size;
    double rate;              /* the code's bits per channel use */
    double diversity_product; /* the least |det(V - V')|^(1/M) / 2 */
    double least_distance;    /* the least Frobenius norm of V - V' */
    uint32_t weakest_pair[2]; /* two words that have the least diversity product */
    /* The share of all pairs that were compared, from 0 to 1. If it is below 1, diversity_product
     * and least_distance are only upper bounds. */
    double covered;
} dm_code_geometry;

/* Compares pairs of the words of `code` in double precision, and fills in *geometry, whose `size`
 * the caller has set. It stops soon after `max_pairs` pairs, or compares all pairs if that is 0.
 *
 * Errors: only those that every call has. */
DM_API dm_status dm_code_measure(const dm_code *code, double max_pairs, dm_code_geometry *geometry,
                                 dm_error *error);

typedef struct {
    size_t size;
    double max_pairs, max_seconds; /* the comparison stops soon after either; 0 is no limit */
    /* Is called several times a second with the share of the pairs that are done, and returns false
     * to stop the comparison. May be NULL. */
    bool (*progress)(double covered, void *user);
    void *user; /* is passed to `progress` */
} dm_measure_options;

/* Measures `code` as dm_code_measure does, until it is done or `options` stop it, and fills in
 * *geometry, whose `size` the caller has set.
 *
 * Errors: only those that every call has. Stopping early is none: geometry->covered is then
 * below 1. */
DM_API dm_status dm_code_measure_within(const dm_code *code, const dm_measure_options *options,
                                        dm_code_geometry *geometry, dm_error *error);

/* What one GPU has done in a search. */
typedef struct {
    int device;      /* the number of the GPU */
    bool has_failed; /* the other GPUs have taken over its work */
    uint64_t jobs;   /* the pieces of the search that it has done */
    char name[96];
} dm_design_gpu;

/* The best cyclic code that a search has found. */
typedef struct {
    size_t size;
    uint32_t u[16];           /* the code's entries, as many as the search was asked for */
    double diversity_product; /* from 0 to 1; a greater one is better */
    bool proven;              /* no code with as many entries and words is better */
    double covered;           /* the share of the exhaustive search that is done, from 0 to 1 */
    double seconds;           /* the time that the search has taken */
    const char *backend;      /* the name of the back end that has searched, as a static string */
    size_t gpu_count;         /* the number of `gpus`; 0 on a CPU */
    dm_design_gpu gpus[DM_MOST_GPUS];
} dm_code_design;

typedef struct {
    size_t size;
    int entries;    /* the entries of the code, from 1 to 16 */
    uint32_t words; /* the words of the code, from 2 to 65536; it need not be a power of two */
    /* The search stops after this many seconds; 0 lets it run until its code is proven. */
    double max_seconds;
    const char *backend; /* a name from dm_backend_name, or "auto" or NULL for the fastest */
    int device, threads; /* the number of the GPU; and the CPU threads, with 0 for all cores */
    /* Is called several times a second with the best code so far, and returns false to end the
     * search with that code. May be NULL. */
    bool (*progress)(const dm_code_design *best, void *user);
    void *user; /* is passed to `progress` and to `warn` */
    /* The GPUs, in place of `device`: a number such as "1", a list such as "0,2,3", or "all". Each
     * is driven from a thread of its own, and a proven code is that of one GPU. NULL goes by
     * `device`. */
    const char *devices;
    /* Is called on the calling thread, with the reason for each GPU that is passed over or fails.
     * The message lasts only for the call. May be NULL. */
    void (*warn)(const char *message, void *user);
} dm_design_options;

/* Searches for the cyclic code of greatest diversity product that has the shape in `options`, on
 * threads that end with the call. It fills in *best, whose `size` the caller has set.
 *
 * Errors: DM_INVALID if an option is out of range. DM_UNAVAILABLE if the back end cannot run here.
 * DM_DEVICE_FAILED if every GPU fails. Stopping early is no error: best->proven is then false. */
DM_API dm_status dm_design_code(const dm_design_options *options, dm_code_design *best,
                                dm_error *error);

#endif
