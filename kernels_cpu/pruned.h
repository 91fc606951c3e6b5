/* Searches of large codes that start from the word that is expected to win. That word's metric is
 * one that nearly every rival can be shown to miss without being scored. These searches decide
 * exactly as the full ones do, whatever word they start from. */
#ifndef DM_PRUNED_H
#define DM_PRUNED_H

#include "kernels_cpu/simd.h"

/* Whether a cyclic code's full search takes long enough to pay for planning a shorter one. Only a
 * code whose every u is odd is pruned. */
INLINE bool is_worth_pruning(const dm_codebook *code)
{
    enum { LEAST_WORDS = 1024, LEAST_TERMS = 4096 };
    return code->size >= LEAST_WORDS && code->size * (uint32_t)code->entries >= LEAST_TERMS &&
           code->odd == code->entries;
}

/* After a try that has not paid, some searches go by before the next. Each such try doubles their
 * number, and each try that pays halves it. */
INLINE bool is_time_to_try(dm_backoff *b)
{
    if (!b->left)
        return true;
    b->left--;
    return false;
}

INLINE void note_outcome(dm_backoff *b, bool has_paid)
{
    enum { LONGEST_PAUSE = 255 };
    b->left = has_paid ? 0 : b->pause;
    b->pause = has_paid ? b->pause / 2 : (2 * b->pause + 1) & LONGEST_PAUSE;
}

/* search_cyclic returns what search_code returns, for a cyclic code of any shape.
 * search_cyclic_from returns the same, for a code that is worth pruning. */
PAGE_ALIGNED vu KERNEL(search_cyclic)(const dm_codebook *code, const vc *z);
PAGE_ALIGNED vu KERNEL(search_cyclic_from)(const dm_codebook *code, const vc *z, vu expected,
                                           dm_backoff *tries);

/* The detect kernels, for arguments that have `expected` words. The Weyl one takes only the code of
 * 65,536 words. */
PAGE_ALIGNED void KERNEL(pruned_cyclic)(const dm_detect_args *a);
PAGE_ALIGNED void KERNEL(pruned_alamouti)(const dm_detect_args *a);
PAGE_ALIGNED void KERNEL(pruned_weyl)(const dm_detect_args *a);

#endif
