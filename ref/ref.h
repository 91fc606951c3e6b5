/* The reference back end has each kernel in double precision, written as its formula reads. It
 * shares no arithmetic and no table with the fast kernels, and its detectors try every codeword. */
#ifndef DM_REF_H
#define DM_REF_H

#include "backend/backend.h"
#include "ref/philox.h"

#include <complex.h>
#include <math.h>

#define DM_REF_DECLARE(name) void dm_ref_##name(dm_queue *queue, const dm_##name##_args *a);
DM_KERNELS(DM_REF_DECLARE)

extern const dm_backend dm_ref_backend;

/* Returns the next output of SFC32, whose state is a, b, c and the counter. */
uint32_t dm_ref_sfc32(uint32_t state[4]);
/* The Gaussian that the fast stream makes of an output that is not far. */
double complex dm_ref_lattice_gaussian(uint32_t output, double variance);

/* Symbol `entry` of a cyclic or PSK word. */
double complex dm_ref_symbol(const dm_codebook *code, uint32_t word, size_t entry);
/* The 2x2 factors of a Weyl word, each row-major. */
void dm_ref_weyl_factors(const dm_codebook *code, uint32_t word, double complex factors[3][4]);
/* The row-major Kronecker product of `count` factors. */
void dm_ref_kronecker(int count, double complex factors[3][4], double complex product[64]);
enum { DM_REF_MATRIX = DM_MAX_ENTRIES * DM_MAX_ENTRIES };
/* The matrix that a word puts on its first subcarrier, in full and row-major. */
void dm_ref_codeword(const dm_codebook *code, uint32_t word, double complex matrix[DM_REF_MATRIX]);
/* The Alamouti matrix, row-major, that a word puts on one entry. */
void dm_ref_alamouti_matrix(const dm_codebook *code, uint32_t word, size_t entry,
                            double complex matrix[4]);

/* Re tr(later^H earlier V(word)), by which a fast decision is judged. */
double dm_ref_metric(const dm_detect_args *a, size_t frame, size_t item, uint32_t word);
/* The cost of a job's code when it ends in these two entries. */
double dm_ref_search_cost(const dm_search_args *a, const dm_search_job *job, size_t next_to_last,
                          size_t last);

static inline double complex ref_get(dm_view view, size_t frame, size_t index)
{
    return dm_at(view, frame, 2 * index)->f + I * (double)dm_at(view, frame, 2 * index + 1)->f;
}

static inline void ref_put(dm_view view, size_t frame, size_t index, double complex value)
{
    dm_at(view, frame, 2 * index)->f = (float)creal(value);
    dm_at(view, frame, 2 * index + 1)->f = (float)cimag(value);
}

/* exp(j 2 pi turns) */
static inline double complex ref_turn(double turns)
{
    return cos(2 * M_PI * turns) + I * sin(2 * M_PI * turns);
}

/* Re(a b) */
static inline double ref_real_product(double complex a, double complex b)
{
    return creal(a) * creal(b) - cimag(a) * cimag(b);
}

/* For each lane, the word that maximises Re sum over k of z[lane][k] symbol(word, k). */
void dm_ref_best_symbols(const dm_codebook *code, double complex z[DM_LANES][DM_MAX_ENTRIES],
                         uint32_t words[DM_LANES]);

#endif
