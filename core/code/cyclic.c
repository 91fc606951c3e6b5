/* Cyclic codebooks, of which PSK is one. */
#include "core/code/cyclic.h"

#include <math.h>

static dm_status check_cyclic(uint32_t size, const uint32_t *u, int entries, dm_error *error)
{
    if (size < 2 || size > DM_MAX_CODE_SIZE)
        return DM_REFUSE(error, "--code: the size %u is not from 2 to %d", size, DM_MAX_CODE_SIZE);
    if (entries < 1 || entries > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--code: a code has 1 to %d entries", DM_MAX_ENTRIES);
    uint32_t divisor = size;
    for (int k = 0; k < entries; k++) {
        if (u[k] >= size)
            return DM_REFUSE(error, "--code: the entry %u is not below the size %u", u[k], size);
        divisor = dm_common_divisor(divisor, u[k]);
    }
    if (divisor % 2 == 0)
        return DM_REFUSE(error,
                         "--code: every entry is even, so the code has repeated words (0 and "
                         "%u are the same); make one entry odd",
                         size / 2);
    if (divisor > 1)
        return DM_REFUSE(error,
                         "--code: the size and every entry are multiples of %u, so the code has "
                         "repeated words (0 and %u are the same); make one entry 1",
                         divisor, size / divisor);
    return DM_OK;
}

static void fill_cyclic_table(dm_code *code)
{
    const dm_codebook *book = &code->book;
    const size_t circle = dm_circle_cells(book), entries = (size_t)book->entries;
    dm_cell *cosines = code->table, *sines = cosines + circle, *rows = sines + circle;
    for (size_t i = 0; i < circle; i++) {
        const double angle = 2 * M_PI * (double)(i % book->size) / book->size;
        /* Zeros are made exact: products of their residues would be denormals, which are slow. */
        cosines[i].f = fabs(cos(angle)) < 1e-9 ? 0 : (float)cos(angle);
        sines[i].f = fabs(sin(angle)) < 1e-9 ? 0 : (float)sin(angle);
    }
    for (size_t l = 0; l < dm_code_row_count(book); l++)
        for (size_t k = 0; k < entries; k++) {
            dm_cell *pair = rows + 2 * (l * entries + book->place[k]);
            pair[0] = cosines[book->u[k] * l % book->size];
            pair[1] = sines[book->u[k] * l % book->size];
        }
}

dm_status dm_code_cyclic(uint32_t size, const uint32_t *u, int entries, dm_code **code,
                         dm_error *error)
{
    if (code)
        *code = NULL;
    if (!code || !u)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(check_cyclic(size, u, entries, error));
    dm_codebook book = {.family = DM_FAMILY_CYCLIC,
                        .slots = entries,
                        .bits = dm_bits_for(size),
                        .subcarriers = 1,
                        .matrix_rows = 2 * entries,
                        .entries = entries,
                        .size = size};
    const uint32_t odd_mask = dm_has_bits(&book) ? 1 : 0;
    for (int k = 0; k < entries; k++) {
        book.u[k] = u[k];
        book.odd += (int)(u[k] & odd_mask);
    }
    for (int k = 0, odd = 0, even = book.odd; k < entries; k++)
        book.place[k] = (uint8_t)(u[k] & odd_mask ? odd++ : even++);
    book.table_cells = 2 * dm_circle_cells(&book) + 2 * (size_t)entries * dm_code_row_count(&book);
    DM_TRY(dm_code_allocate(&book, code, error));
    fill_cyclic_table(*code);
    return DM_OK;
}

dm_status dm_code_psk(int bits, dm_code **code, dm_error *error)
{
    if (!code)
        return DM_NULL_ARGUMENT(error);
    *code = NULL;
    if (bits < 1 || bits > DM_MAX_PSK_BITS)
        return DM_REFUSE(error, "--rate: PSK takes 1 to %d bits, not %d", DM_MAX_PSK_BITS, bits);
    DM_TRY(dm_code_cyclic(1U << bits, &(uint32_t){1}, 1, code, error));
    (*code)->book.gray = true;
    return DM_OK;
}

static bool may_follow_number(char next, bool number_is_size)
{
    if (number_is_size)
        return next == ':';
    return next == ',' || next == '\0';
}

dm_status dm_cyclic_read(const char *text, dm_cyclic_numbers *code, dm_error *error)
{
    *code = (dm_cyclic_numbers){0};
    int count = 0;
    for (const char *at = text;; at++) {
        double value;
        at = dm_read_number(at, &value);
        const bool whole = at && value >= 0 && value <= UINT32_MAX && value == floor(value);
        if (!whole || !may_follow_number(*at, count == 0))
            return DM_REFUSE(error,
                             "--code: '%.60s' is not SIZE:u1,u2,... in whole numbers, such "
                             "as 16:1,3,5,7",
                             text);
        if (count > DM_MAX_ENTRIES)
            return DM_REFUSE(error, "--code: a code has 1 to %d entries", DM_MAX_ENTRIES);
        *(count ? &code->u[count - 1] : &code->size) = (uint32_t)value;
        code->entries = count++;
        if (!*at)
            return DM_OK;
    }
}

dm_status dm_code_parse(const char *text, dm_code **code, dm_error *error)
{
    dm_cyclic_numbers numbers;
    DM_TRY(dm_cyclic_read(text, &numbers, error));
    return dm_code_cyclic(numbers.size, numbers.u, numbers.entries, code, error);
}

void dm_code_text(uint32_t size, const uint32_t *u, int entries, char *text, size_t capacity)
{
    dm_format(text, capacity, "%u", size);
    for (int k = 0; k < entries; k++)
        dm_append(text, capacity, "%c%u", k ? ',' : ':', u[k]);
}

double dm_diversity_product(uint32_t size, const uint32_t *u, int entries)
{
    double least = 1;
    for (uint64_t l = 1; l <= size / 2; l++) {
        double product = 1;
        for (int k = 0; k < entries; k++)
            product *= sin(M_PI * (double)(u[k] * l % size) / size);
        least = fmin(least, product);
    }
    return pow(least, 1.0 / entries);
}

/* Returns the index l of the codeword that carries the bits `word`. It undoes PSK's Gray labels. */
static uint32_t unlabel(const dm_codebook *book, uint32_t word)
{
    for (uint32_t shift = 1; book->gray && book->size >> shift > 1; shift *= 2)
        word ^= word >> shift;
    return word;
}

uint32_t dm_cyclic_advance(const dm_codebook *book, uint32_t word, uint32_t steps)
{
    const uint32_t l = (unlabel(book, word) + steps) % book->size;
    return book->gray ? l ^ l >> 1 : l;
}

dm_complex dm_cyclic_symbol(const dm_codebook *book, uint32_t word, size_t entry)
{
    const double angle =
        2 * M_PI * (book->u[entry] * unlabel(book, word) % book->size) / book->size;
    return dm_complex_of(fabs(cos(angle)) < 1e-9 ? 0 : cos(angle),
                         fabs(sin(angle)) < 1e-9 ? 0 : sin(angle));
}

void dm_cyclic_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                        dm_complex *matrix)
{
    const size_t order = (size_t)book->slots;
    dm_matrix_identity(order, matrix);
    for (size_t k = 0; k < order; k++)
        matrix[k * order + k] = dm_cyclic_symbol(book, word, k);
}

void dm_cyclic_describe(const dm_code *code, dm_json into)
{
    const dm_codebook *book = &code->book;
    char text[128];
    dm_code_text(book->size, book->u, book->entries, text, sizeof text);
    if (!book->gray)
        dm_json_text(into, "code", text);
}
