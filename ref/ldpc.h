/* The two arithmetics with which the reference can run its LDPC decoder. */
#ifndef DM_REF_LDPC_H
#define DM_REF_LDPC_H

#include "ref/ref.h"

typedef struct {
    /* The decoder's form of an LLR from the channel, which may be infinite. */
    double (*take)(const dm_byte_scale *scale, double llr);
    /* The sum of two LLRs. */
    double (*add)(double a, double b);
    /* Writes what a check tells each of its `degree` nodes, from what each of them has told it. */
    void (*answer)(const dm_byte_scale *scale, const double *told, size_t degree, double *answers);
} dm_ref_arithmetic;

/* The arithmetic of the fast decoders, in which every LLR is a whole number of steps. */
extern const dm_ref_arithmetic dm_ref_byte_arithmetic;

#endif
