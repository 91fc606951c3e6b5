/* A code is a codebook together with the tables that it owns. */
#ifndef DM_CORE_CODE_CODE_H
#define DM_CORE_CODE_CODE_H

#include "core/backend/device.h"
#include "core/base/matrix.h"
#include "diffmimo/code.h"

enum { DM_MAX_RX = 64, DM_MAX_PSK_BITS = 8, DM_MAX_MATRIX = DM_MAX_ENTRIES * DM_MAX_ENTRIES };

static inline dm_status dm_check_antennas(int rx, dm_error *error)
{
    if (rx < 1 || rx > DM_MAX_RX)
        return DM_REFUSE(error, "--rx: %d is not from 1 to %d", rx, DM_MAX_RX);
    return DM_OK;
}

struct dm_code {
    dm_codebook book;
    /* Only a unitary code has a fingerprint, precise words and a given error. */
    uint64_t fingerprint;      /* a hash of the words as they were given, in single precision */
    dm_complex *precise_words; /* [word][row][column], unitary to double precision */
    double given_error;        /* the greatest entry of any V V^H - I, as the words were given */
    dm_cell table[] __attribute__((aligned(sizeof(dm_row))));
};

static inline uint64_t dm_word_count(const dm_codebook *book)
{
    const uint64_t in_a_list = dm_list_words(book);
    return dm_metric_lists(book) == 2 ? in_a_list * in_a_list : in_a_list;
}

/* Whether some numbers below a code's last word are no words. Only an Alamouti code without bits
 * has such gaps, because each half of its word takes whole bits. */
static inline bool dm_words_have_gaps(const dm_codebook *book)
{
    return !dm_has_bits(book) && dm_metric_lists(book) == 2;
}

/* Word number `index` of those that dm_word_count counts. */
static inline uint32_t dm_word_at(const dm_codebook *book, uint64_t index)
{
    if (!dm_words_have_gaps(book))
        return (uint32_t)index;
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every code has words */
    return (uint32_t)(index / book->size << dm_list_bits(book) | index % book->size);
}

/* The information in a word, in bits: the base-2 logarithm of the number of words. */
double dm_word_information(const dm_codebook *book);

/* Allocates a code with a copy of `book`, and with a zeroed table of book->table_cells cells. */
dm_status dm_code_allocate(const dm_codebook *book, dm_code **code, dm_error *error);

dm_status dm_code_copy(const dm_code *code, dm_code **copy, dm_error *error);

/* Returns the code's codebook, with its table in memory that the device can read. */
dm_codebook dm_code_on(dm_device *device, const dm_code *code);

/* The grid of samples that lie as [word][subcarrier][slot][antenna], as those of flat links and of
 * the public kernels do. */
dm_grid dm_plain_grid(const dm_codebook *book, size_t rx);

#endif
