/* LDPC codes, and their encoding and decoding on plain arrays. A bit is one byte that holds 0 or 1.
 * An LLR is a natural logarithm, and is positive if its bit is more likely 0. The caller owns every
 * array, and all of them are in the host's memory. */
#ifndef DIFFMIMO_LDPC_H
#define DIFFMIMO_LDPC_H

#include "diffmimo/context.h"

enum {
    /* The limits of a parity-check matrix: its columns, which is also the limit of its rows, and
     * its ones. */
    DM_MOST_LDPC_BITS = 1 << 18,
    DM_MOST_LDPC_ONES = 1 << 21,
    DM_MOST_ITERATIONS = 1000,
};

/* A code of k message bits in a codeword of n bits. It never changes once it is made, so any number
 * of threads and contexts may share it. */
typedef struct dm_ldpc dm_ldpc;

/* Makes the code that `name` stands for: the 5G code "nr:K,N" of 3GPP TS 38.212, or else the path
 * of an alist file. It stores in *ldpc a handle for the caller to give to dm_ldpc_free.
 *
 * Errors: DM_INVALID if there is no such 5G code. DM_INVALID, with the line, if the file cannot be
 * read, is cut off or contradicts itself, and for all that dm_ldpc_from_checks refuses. */
DM_API dm_status dm_ldpc_create(const char *name, dm_ldpc **ldpc, dm_error *error);

/* Does what dm_ldpc_create does, for an alist file whose contents are in `input`.
 *
 * Errors: those of dm_ldpc_create. */
DM_API dm_status dm_ldpc_from_input(const dm_input *input, dm_ldpc **ldpc, dm_error *error);

/* Makes the code of `n` bits that has these `checks` parity checks, which may be redundant. Check i
 * is on the bits, numbered from 0, that stand in bits[starts[i]] up to before bits[starts[i + 1]].
 * That is the compressed sparse row form of the parity-check matrix, in which starts[0] is 0. The
 * call stores in *ldpc a handle for the caller to give to dm_ldpc_free.
 *
 * Errors: DM_INVALID if the matrix is beyond the limits above, if a check names a bit twice or
 * names one that the code lacks, or if the checks leave no message bit or are too dense to encode.
 */
DM_API dm_status dm_ldpc_from_checks(size_t n, size_t checks, const uint32_t *starts,
                                     const uint32_t *bits, dm_ldpc **ldpc, dm_error *error);

/* Frees `ldpc`, which may be NULL. */
DM_API void dm_ldpc_free(dm_ldpc *ldpc);

/* Returns k, the number of bits in a message of `ldpc`; 0 for NULL. */
DM_API size_t dm_ldpc_message_bits(const dm_ldpc *ldpc);

/* Returns n, the number of bits in a codeword of `ldpc`; 0 for NULL. */
DM_API size_t dm_ldpc_codeword_bits(const dm_ldpc *ldpc);

/* Returns what is valid in the file of `ldpc` but may not be meant, as a string that the code owns.
 * It is NULL if there is nothing of the kind. */
DM_API const char *dm_ldpc_warning(const dm_ldpc *ldpc);

/* Fills places[k] with the bit of the codeword at which each message bit of `ldpc` stands, or with
 * -1 for a bit that is not sent. A code whose last n - k bits can be its parity bits has the places
 * 0 to k - 1, unless it is long and those bits' checks are far from a triangle.
 *
 * Errors: only those that every call has. */
DM_API dm_status dm_ldpc_message_places(const dm_ldpc *ldpc, int32_t *places, dm_error *error);

/* Encodes the bits messages[count][k] with `ldpc`, on the back end of `context`, and fills
 * codewords[count][n].
 *
 * Errors: DM_INVALID if a bit is neither 0 nor 1. DM_DEVICE_FAILED if the GPU fails. */
DM_API dm_status dm_ldpc_encode(dm_context *context, const dm_ldpc *ldpc, const uint8_t *messages,
                                size_t count, uint8_t *codewords, dm_error *error);

typedef struct {
    size_t size;
    int iterations; /* the most iterations, up to DM_MOST_ITERATIONS; 20 by default */
    bool runs_on;   /* run every iteration, and do not stop when all checks hold */
    /* An array [count] that gets the iterations that each codeword took. May be NULL. */
    uint32_t *iterations_run;
} dm_decode_options;

/* Decodes llrs[count][n] with `ldpc`, on the back end of `context`, and fills messages[count][k].
 * Decoding is layered. The back end "ref" does the exact sum-product, and the others work in bytes
 * and agree to the bit. An LLR may be infinite. `options` may be NULL.
 *
 * Errors: DM_INVALID if an option is out of range, or if an LLR is NaN. DM_DEVICE_FAILED if the GPU
 * fails. */
DM_API dm_status dm_ldpc_decode(dm_context *context, const dm_ldpc *ldpc, const float *llrs,
                                size_t count, const dm_decode_options *options, uint8_t *messages,
                                dm_error *error);

#endif
