/* Cyclic diagonal codes, of which PSK is one. */
#ifndef DM_CORE_CODE_CYCLIC_H
#define DM_CORE_CODE_CYCLIC_H

#include "core/code/code.h"
#include "core/io/json.h"

typedef struct {
    uint32_t size, u[DM_MAX_ENTRIES];
    int entries;
} dm_cyclic_numbers;

/* dm_cyclic_read reads the numbers of a text such as "16:1,3,5,7", and dm_code_parse makes its
 * code. */
dm_status dm_cyclic_read(const char *text, dm_cyclic_numbers *code, dm_error *error);
dm_status dm_code_parse(const char *text, dm_code **code, dm_error *error);
/* Writes a cyclic code as a text such as "16:1,3,5,7". */
void dm_code_text(uint32_t size, const uint32_t *u, int entries, char *text, size_t capacity);
void dm_cyclic_describe(const dm_code *code, dm_json into);

/* Returns the word of a cyclic code whose index l is `steps` more than that of `word`. */
uint32_t dm_cyclic_advance(const dm_codebook *book, uint32_t word, uint32_t steps);
/* One diagonal entry of a word's matrix. */
dm_complex dm_cyclic_symbol(const dm_codebook *book, uint32_t word, size_t entry);
void dm_cyclic_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                        dm_complex *matrix);

/* Returns the text of the built-in cyclic code with this many entries and `rate` bits for each
 * entry, or NULL if there is none. */
const char *dm_known_code(int entries, int rate);
/* Returns the text of good code number `index`, or NULL past the last. The good codes are the
 * built-in ones, and those that are known to beat them. */
const char *dm_good_code(size_t index);

double dm_diversity_product(uint32_t size, const uint32_t *u, int entries);

#endif
