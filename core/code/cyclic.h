#ifndef DM_CORE_CODE_CYCLIC_H
#define DM_CORE_CODE_CYCLIC_H

#include "core/code/code.h"
#include "core/io/json.h"

/* From "16:1,3,5,7", and back. */
dm_status dm_code_parse(const char *text, dm_code **code, dm_error *error);
void dm_code_text(uint32_t size, const uint32_t *u, int entries, char *text, size_t capacity);
void dm_cyclic_describe(const dm_code *code, dm_json into);

/* The word that lies `steps` further round the circle. */
uint32_t dm_cyclic_advance(const dm_codebook *book, uint32_t word, uint32_t steps);
dm_complex dm_cyclic_symbol(const dm_codebook *book, uint32_t word, size_t entry);
void dm_cyclic_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                        dm_complex *matrix);

/* The best cyclic code that we know of with this many entries and bits per entry, or NULL. */
const char *dm_known_code(int entries, int rate);

double dm_diversity_product(uint32_t size, const uint32_t *u, int entries);

#endif
