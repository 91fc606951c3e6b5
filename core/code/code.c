/* What the codebooks of every family share. */
#include "core/code/code.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t precise_bytes(const dm_codebook *book)
{
    const size_t entries = (size_t)book->slots * (size_t)book->slots;
    return book->family == DM_FAMILY_UNITARY ? entries * sizeof(dm_complex) * book->size : 0;
}

/* A unitary code's precise words lie behind its table, in the same allocation. */
dm_status dm_code_allocate(const dm_codebook *book, dm_code **code, dm_error *error)
{
    const size_t table_rows =
        dm_divide_up(sizeof **code + book->table_cells * sizeof(dm_cell), sizeof(dm_row));
    const size_t precise_rows = dm_divide_up(precise_bytes(book), sizeof(dm_row));
    dm_row *rows = aligned_alloc(sizeof(dm_row), (table_rows + precise_rows) * sizeof(dm_row));
    *code = (dm_code *)rows;
    if (!*code)
        return DM_OUT_OF_MEMORY(error);
    memset(rows, 0, table_rows * sizeof(dm_row));
    (*code)->book = *book;
    (*code)->book.table = (*code)->table;
    (*code)->precise_words = precise_rows ? (dm_complex *)(rows + table_rows) : NULL;
    return DM_OK;
}

dm_status dm_code_copy(const dm_code *code, dm_code **copy, dm_error *error)
{
    DM_TRY(dm_code_allocate(&code->book, copy, error));
    (*copy)->fingerprint = code->fingerprint;
    (*copy)->given_error = code->given_error;
    memcpy((*copy)->table, code->table, code->book.table_cells * sizeof(dm_cell));
    if ((*copy)->precise_words)
        memcpy((*copy)->precise_words, code->precise_words, precise_bytes(&code->book));
    return DM_OK;
}

void dm_code_free(dm_code *code)
{
    free(code);
}

int dm_code_bits(const dm_code *code)
{
    return code && dm_has_bits(&code->book) ? code->book.bits : 0;
}

uint64_t dm_code_words(const dm_code *code)
{
    return code ? dm_word_count(&code->book) : 0;
}

double dm_word_information(const dm_codebook *book)
{
    return dm_has_bits(book) ? book->bits : dm_to_twelve_digits(log2((double)dm_word_count(book)));
}

int dm_code_slots(const dm_code *code)
{
    return code ? code->book.slots : 0;
}

int dm_code_subcarriers(const dm_code *code)
{
    return code ? code->book.subcarriers : 0;
}

dm_codebook dm_code_on(dm_device *device, const dm_code *code)
{
    dm_codebook book = code->book;
    book.table = dm_device_share(device, code->table, book.table_cells * sizeof(dm_cell));
    return book;
}

dm_grid dm_plain_grid(const dm_codebook *book, size_t rx)
{
    const size_t matrix = (size_t)book->slots * rx;
    return (dm_grid){.item = (size_t)book->subcarriers * matrix, .entry = matrix, .slot = rx};
}
