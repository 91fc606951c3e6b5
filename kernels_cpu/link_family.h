/* What a code family gives the loop of a fused link, which is in link_frame.h.
 *
 * A family's file first defines three types. A `shape` is what is known of the link at compile
 * time, with a member `rx` that is 0 if unknown. A `coder` holds the link's `code` and `rx`, and
 * any tables that the family prepares. A `product` is a product of codewords. The file then
 * includes link_frame.h, and defines the functions that are declared here. */
#ifndef DM_LINK_FAMILY_H
#define DM_LINK_FAMILY_H

#include "kernels_cpu/link.h"
#include "kernels_cpu/transmit.h"

enum { MOST_PRODUCT_ROWS = 2 * DM_MAX_ENTRIES };

/* What the wrong bits of a word depend on, beside H + W, if the noise is turned. */
typedef enum {
    ON_NOTHING,       /* the wrong bits are those of the decision relative to the sent word */
    ON_THE_WORD,      /* the wrong bits follow from the relative decision and the sent word */
    ON_EARLIER_WORDS, /* the wrong bits also depend on the XOR of the words that were sent before */
    ON_THE_SAMPLES,   /* the wrong bits depend on the samples, so the words must be sent */
} dependence;

INLINE void open_coder(coder *c, const dm_link_args *a, shape s);
/* The order of a word, and its bits. */
INLINE size_t slots_of(const coder *c, shape s);
INLINE int bits_of(const coder *c, shape s);

INLINE product empty_product(const coder *c, shape s);
INLINE product times_word(const coder *c, product x, vu word, shape s);
/* Writes to y the samples h X, with the noise that y holds. y may be h. */
INLINE void pass(const coder *c, product x, const vrow *h, vrow *y, noise_path path, shape s);
INLINE vu decide(const coder *c, const vrow *earlier, const vrow *later, vu expected, shape s);

INLINE dependence errors_depend(const coder *c, bool has_feedback, shape s);
/* Returns a bit for each of `count` matrices from `first` on that needs no search, since it would
 * be decided as the identity. A family may always return 0. */
INLINE uint64_t screen(const dm_link_args *a, const vrow *first, size_t count, shape s);
/* The word that a group code decides on, if it decides on `relative` when nothing is sent.
 * `before` is the XOR of the words that were sent before `sent`. */
INLINE vu absolute_word(const coder *c, vu relative, vu sent, vu before, shape s);

/* Decision feedback's decision: the word V that takes `predicted` times *x times V nearest to
 * `received`. It multiplies *x by V, and may overwrite `predicted`. */
INLINE vu follow(const coder *c, product *x, vrow *predicted, const vrow *received, vu expected,
                 shape s);
/* Multiplies a received matrix by the adjoint of x, in place. */
INLINE void take_off(const coder *c, product x, vrow *received, shape s);

INLINE size_t rx_of(const coder *c, const shape s)
{
    return s.rx ? s.rx : c->rx;
}

/* `follow`, for a family whose search needs the predicted matrix as a reference. */
INLINE vu follow_by_reference(const coder *c, product *x, vrow *predicted, const vrow *received,
                              vu expected, const shape s)
{
    pass(c, *x, predicted, predicted, NOISELESS, s);
    const vu word = decide(c, predicted, received, expected, s);
    *x = times_word(c, *x, word, s);
    return word;
}

#endif
