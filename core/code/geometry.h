/* Measures how far apart a code's words lie. The public dm_code_measure is also defined here. */
#ifndef DM_CORE_CODE_GEOMETRY_H
#define DM_CORE_CODE_GEOMETRY_H

#include "core/code/code.h"

/* The number of pairs of this code's words that can be compared in about a tenth of a second. */
double dm_code_pairs_in_a_moment(const dm_code *code);

/* Estimates the least singular value of the difference of any two words. It returns 0 for a code
 * without full diversity, and for a code with more pairs than dm_code_pairs_in_a_moment. */
double dm_code_least_singular_value(const dm_code *code);

#endif
