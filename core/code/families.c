#include "core/code/families.h"
#include "core/code/alamouti.h"
#include "core/code/cyclic.h"
#include "core/code/unitary.h"
#include "core/code/weyl.h"

#include <inttypes.h>
#include <string.h>

dm_detect_kernel *dm_detect_kernel_of(const dm_backend *backend, const dm_codebook *book)
{
    switch (book->family) {
    case DM_FAMILY_CYCLIC: return backend->cyclic;
    case DM_FAMILY_ALAMOUTI: return backend->alamouti;
    case DM_FAMILY_WEYL: return backend->weyl;
    case DM_FAMILY_UNITARY: return backend->unitary;
    }
    __builtin_unreachable();
}

void dm_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier, dm_complex *matrix)
{
    switch (book->family) {
    case DM_FAMILY_CYCLIC: dm_cyclic_codeword(book, word, subcarrier, matrix); break;
    case DM_FAMILY_ALAMOUTI: dm_alamouti_codeword(book, word, subcarrier, matrix); break;
    case DM_FAMILY_WEYL: dm_weyl_codeword(book, word, subcarrier, matrix); break;
    case DM_FAMILY_UNITARY: dm_unitary_codeword(book, word, subcarrier, matrix); break;
    }
}

void dm_precise_codeword(const dm_code *code, uint32_t word, size_t subcarrier, dm_complex *matrix)
{
    const size_t entries = (size_t)code->book.slots * (size_t)code->book.slots;
    if (code->precise_words)
        memcpy(matrix, dm_precise_word(code, word), entries * sizeof *matrix);
    else
        dm_codeword(&code->book, word, subcarrier, matrix);
}

dm_status dm_code_matrices(const dm_code *code, uint32_t first, size_t count, double *matrices,
                           dm_error *error)
{
    if (!code || !matrices)
        return DM_NULL_ARGUMENT(error);
    const dm_codebook *book = &code->book;
    const uint64_t words = dm_word_count(book);
    if (first > words || count > words - first)
        return DM_REFUSE(error, "a code of %" PRIu64 " words has no %zu words from %u on", words,
                         count, first);
    dm_complex *to = (dm_complex *)matrices;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < (size_t)book->subcarriers; k++) {
            dm_codeword(book, dm_word_at(book, first + i), k, to);
            to += (size_t)book->slots * (size_t)book->slots;
        }
    return DM_OK;
}

void dm_code_describe(const dm_code *code, dm_json into)
{
    if (dm_has_bits(&code->book))
        dm_json_count(into, "bits_per_word", (uint64_t)code->book.bits);
    else
        dm_json_count(into, "code_size", dm_word_count(&code->book));
    switch (code->book.family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI: dm_cyclic_describe(code, into); break;
    case DM_FAMILY_WEYL: break; /* a Weyl code's antennas and bits identify it */
    case DM_FAMILY_UNITARY: dm_unitary_describe(code, into); break;
    }
}
