/* Rewrites the notations in which programs print a matrix as a plain table. */
#ifndef DM_CORE_IO_MATRIX_TEXT_H
#define DM_CORE_IO_MATRIX_TEXT_H

#include "core/base/matrix.h"
#include "core/io/table.h"

/* If `text` is a matrix in brackets, such as R = [1 0.5; 0.5 1]; or np.array([[1, 0.5], [0.5, 1]]),
 * rewrites it in place with a line for each row and blanks between the numbers. Every character
 * keeps its offset. A statement that does more than name the matrix is refused. */
dm_status dm_open_brackets(const char *name, char *text, dm_error *error);

/* Closes up each complex number of a line into one word, and removes parentheses that only group.
 * The parentheses around a real number become braces, which dm_split passes through, so that
 * dm_is_parenthesised can still find them. */
void dm_tidy_entries(char *line, size_t order);
/* Whether a field is a real number that stood in parentheses, which is how a spreadsheet may show a
 * negative number. */
bool dm_is_parenthesised(const char *field);

/* Reads 0.5, 0.2i, 0.5-0.2j, 0.5+0.2im, or 0.5+-0.2j as numpy.savetxt writes it. */
bool dm_read_complex(const char *text, dm_complex *z);

#endif
