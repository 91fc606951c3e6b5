/* What the fused cyclic and Alamouti links share: their shapes, and the search of a cyclic code. */
#ifndef DM_LINK_SHAPES_H
#define DM_LINK_SHAPES_H

#include "kernels_cpu/link.h"

#include "kernels_cpu/correlate.h"
#include "kernels_cpu/cyclic_search.h"
#include "kernels_cpu/encode.h"
#include "kernels_cpu/pruned.h"

typedef struct {
    known code; /* as far as it is known */
    size_t rx;
} shape;

typedef struct {
    tiny_table table;
    dm_codebook code;
    size_t rx;
    dm_backoff *tries;
} coder;

INLINE void open_coder(coder *c, const dm_link_args *a, const shape s)
{
    c->code = a->code;
    c->rx = a->rx;
    c->tries = a->tries;
    if (s.code.size) { /* as constants, these choose the fastest lookups of encode.h */
        c->code.size = s.code.size;
        c->code.gray &= s.code.entries == 1;
    }
    spread_table(&c->code, &c->table, s.code);
}

/* The search of a code of unknown shape takes long enough to be worth a call. */
INLINE vu search(const coder *c, const vc *z, vu expected, const shape s)
{
    if (!s.code.size && is_worth_pruning(&c->code))
        return KERNEL(search_cyclic_from)(&c->code, z, expected, c->tries);
    if (s.code.entries)
        return search_code(&c->code, &c->table, z, s.code);
    return KERNEL(search_cyclic)(&c->code, z);
}

/* Defines the link of one shape of code. Each is a function of its own, so that the compiler
 * allocates its registers apart from the others'. Only a tiny code has a loop for one receive
 * antenna, since a larger one's time is its search. */
#define DEFINE_LINK(entry_count, words)                                                            \
    __attribute__((noinline)) static void run_##entry_count##_##words(const dm_link_args *a)       \
    {                                                                                              \
        const known code = {.entries = (entry_count), .size = (words)};                            \
        if (code.size && a->rx == 1)                                                               \
            run_frames(a, (shape){.code = code, .rx = 1});                                         \
        else                                                                                       \
            run_frames(a, (shape){.code = code});                                                  \
    }

/* A statement for each of a list of shapes: if the code of the arguments, which must be named `a`,
 * has that shape, it runs their link and returns true. */
#define RUN_AND_RETURN_IF_KNOWN(entry_count, words)                                                \
    if (is_known(&a->code, (known){.entries = (entry_count), .size = (words)})) {                  \
        run_##entry_count##_##words(a);                                                            \
        return true;                                                                               \
    }

#endif
