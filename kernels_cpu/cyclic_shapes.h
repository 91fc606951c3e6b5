/* Specialises a detector on tiles for each of the usual shapes of a cyclic code. */
#ifndef DM_CYCLIC_SHAPES_H
#define DM_CYCLIC_SHAPES_H

#include "kernels_cpu/cyclic_search.h"

/* The detector's loop over a tile. The file that includes this header defines it. */
INLINE void detect_all(const dm_detect_args *a, known shape, size_t rx);

/* Runs the detector, specialised for `shape`, and returns true, if the code has that shape. */
INLINE bool detect_if(const dm_detect_args *a, const known shape)
{
    if (!is_known(&a->code, shape))
        return false;
    if (shape.size && a->rx == 1)
        detect_all(a, shape, 1);
    else if (shape.size && a->rx == 2 && REGISTERS > 16) /* fewer registers would spill */
        detect_all(a, shape, 2);
    else
        detect_all(a, shape, a->rx);
    return true;
}

/* A statement for each code of a list of tiny codes: if the arguments, which must be named `a`,
 * have that code, it runs the detector and returns from the kernel. */
#define DETECT_AND_RETURN_IF_TINY(entry_count, words)                                              \
    if (detect_if(&a, (known){.entries = (entry_count), .size = (words)}))                         \
        return;

#endif
