/* A user's words are held twice. The kernels' table is made from the words rounded to single
 * precision, so that a code is the same link from either precision. The union bound and the
 * distances use the words in double precision. In both, a word that was printed to a few digits is
 * moved to the nearest unitary matrix. */
#include "core/code/unitary.h"
#include "core/io/npy.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* UNITARY_TOLERANCE is the most that an entry of V V^H - I may be, and words with four decimals
 * meet it. Two words that are closer than LEAST_DISTANCE count as the same word. */
static const double UNITARY_TOLERANCE = 1e-3, LEAST_DISTANCE = 1e-5;
/* The size of an entry of V V^H - I that rounding alone causes, in each precision. */
static const double SINGLE_ROUNDING = 2e-7, DOUBLE_ROUNDING = 1e-15;

void dm_unitary_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                         dm_complex *matrix)
{
    const dm_cell *cells = dm_unitary_word(book, word);
    for (size_t i = 0; i < dm_matrix_rows(book) / 2; i++)
        matrix[i] = dm_complex_of(cells[2 * i].f, cells[2 * i + 1].f);
}

static void store_word(dm_code *code, size_t word, const dm_complex *matrix)
{
    dm_cell *cells = code->table + word * dm_word_cells(&code->book);
    for (size_t i = 0; i < dm_matrix_rows(&code->book); i++) {
        const double part = i % 2 ? cimag(matrix[i / 2]) : creal(matrix[i / 2]);
        /* What rounding has left of an exact zero is cleared, since it would lead to slow
         * denormals. */
        cells[i].f = fabs(part) < 1e-12 ? 0 : (float)fmax(fmin(part, 1e30), -1e30);
    }
}

/* Writes V V^H / scale - I to `excess`, and returns the magnitude of its greatest entry. */
static double excess_of(size_t order, const dm_complex *v, double scale, dm_complex *excess)
{
    double worst = 0;
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++) {
            excess[i * order + j] =
                dm_inner(v + i * order, v + j * order, order) / scale - (i == j);
            worst = fmax(worst, dm_power(excess[i * order + j]));
        }
    return sqrt(worst);
}

static dm_status refuse_word(const dm_codebook *book, uint32_t word, double error_found,
                             dm_error *error)
{
    const size_t order = (size_t)book->slots;
    dm_complex v[DM_MAX_MATRIX], excess[DM_MAX_MATRIX];
    dm_unitary_codeword(book, word, 0, v);
    const double power = creal(dm_inner(v, v, order * order)) / (double)order;
    bool common = power > 0;
    for (uint32_t other = 0; common && other < book->size; other++) {
        dm_unitary_codeword(book, other, 0, v);
        common = excess_of(order, v, power, excess) <= UNITARY_TOLERANCE;
    }
    if (common)
        return DM_REFUSE(error,
                         "word %u is not unitary, but a common scale would mend it: every V V^H is "
                         "%.6g I, so divide all of the words by %.6g",
                         word, power, sqrt(power));
    return DM_REFUSE(error,
                     "word %u is not unitary: an entry of V V^H is %.3g from the identity's, where "
                     "%g is allowed",
                     word, error_found, UNITARY_TOLERANCE);
}

static dm_status check_unitary(const dm_codebook *book, dm_error *error)
{
    dm_complex v[DM_MAX_MATRIX], excess[DM_MAX_MATRIX];
    for (uint32_t word = 0; word < book->size; word++) {
        dm_unitary_codeword(book, word, 0, v);
        const double worst = excess_of((size_t)book->slots, v, 1, excess);
        if (worst > UNITARY_TOLERANCE)
            return refuse_word(book, word, worst, error);
    }
    return DM_OK;
}

/* Takes Newton's steps toward the polar factor of `v`, until no entry of V V^H - I is above
 * `tolerance`. Returns the greatest entry before the first step. */
static double polish(size_t order, dm_complex *v, double tolerance)
{
    /* Each step doubles the correct digits, of which there are three at first. */
    enum { MOST_STEPS = 6 };
    dm_complex excess[DM_MAX_MATRIX], correction[DM_MAX_MATRIX];
    const double first_error = excess_of(order, v, 1, excess);
    double error = first_error;
    for (int step = 0; step < MOST_STEPS && error > tolerance; step++) {
        dm_matrix_multiply(order, excess, v, correction);
        dm_add_scaled(v, -0.5, correction, order * order);
        error = excess_of(order, v, 1, excess);
    }
    return first_error;
}

static void polish_word(dm_code *code, uint32_t word)
{
    const size_t order = (size_t)code->book.slots;
    dm_complex single[DM_MAX_MATRIX];
    dm_unitary_codeword(&code->book, word, 0, single);
    polish(order, single, SINGLE_ROUNDING);
    store_word(code, word, single);
    const double given_error = polish(order, dm_precise_word(code, word), DOUBLE_ROUNDING);
    code->given_error = fmax(code->given_error, given_error);
}

typedef struct {
    double coordinate; /* the word's coordinate along a direction that no code favours */
    uint32_t word;
} projection;

static int by_coordinate(const void *left, const void *right)
{
    const projection *a = left, *b = right;
    if (a->coordinate != b->coordinate)
        return a->coordinate < b->coordinate ? -1 : 1;
    return (a->word > b->word) - (a->word < b->word);
}

static bool are_one(const dm_codebook *book, uint32_t a, uint32_t b)
{
    double squares = 0;
    for (size_t i = 0; i < dm_matrix_rows(book) && squares < 1; i++)
        squares += pow(dm_unitary_word(book, a)[i].f - dm_unitary_word(book, b)[i].f, 2);
    return squares < LEAST_DISTANCE * LEAST_DISTANCE;
}

/* Refuses a code with a repeated word. Words that are close have close coordinates along any
 * direction, so only neighbours in the order of that coordinate are compared. */
static dm_status check_distinct(const dm_codebook *book, dm_error *error)
{
    const size_t words = book->size, cells = dm_matrix_rows(book);
    projection *sorted = calloc(words, sizeof *sorted);
    if (!sorted)
        return DM_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < cells; i++) {
        const double direction = sin((double)((i + 1) * (i + 1))) / sqrt((double)cells);
        for (uint32_t word = 0; word < words; word++)
            sorted[word] = (projection){.coordinate = sorted[word].coordinate +
                                                      direction * dm_unitary_word(book, word)[i].f,
                                        .word = word};
    }
    qsort(sorted, words, sizeof *sorted, by_coordinate);
    dm_status status = DM_OK;
    for (const projection *a = sorted, *end = sorted + words; a < end && status == DM_OK; a++)
        for (const projection *b = a + 1;
             b < end && b->coordinate - a->coordinate < LEAST_DISTANCE && status == DM_OK; b++)
            if (are_one(book, a->word, b->word))
                status = DM_REFUSE(
                    error, "a word is repeated: words %" PRIu64 " and %" PRIu64 " are the same",
                    dm_min(a->word, b->word), dm_max(a->word, b->word));
    free(sorted);
    return status;
}

/* Fills the table of dm_unitary_bytes. The scale is limited in two ways: two bytes times 255 must
 * add up within 16 bits, and a scaled word's norm must be about the root of 2^15 at most. */
static void fill_bytes(dm_code *code)
{
    dm_codebook *book = &code->book;
    const size_t entries = dm_matrix_rows(book) / 2;
    uint16_t *shorts = (uint16_t *)(code->table + (dm_word_cells(book) << book->bits));
    book->byte_scale = (float)fmin(180 / sqrt(book->slots), 89);
    for (size_t word = 0; word < (size_t)1 << book->bits; word++) {
        uint16_t *column =
            shorts + word / DM_BYTE_GROUP * (1 + entries) * DM_BYTE_GROUP + word % DM_BYTE_GROUP;
        double lost = 0;
        long sum = 0;
        for (size_t i = 0; i < 2 * entries; i++) {
            const double exact = (double)book->byte_scale * dm_unitary_word(book, word)[i].f;
            const long rounded = lround(exact);
            column[(1 + i / 2) * DM_BYTE_GROUP] |= (uint16_t)((uint8_t)rounded << i % 2 * 8);
            lost += pow(exact - (double)rounded, 2);
            sum += rounded;
        }
        column[0] = (uint16_t)(-128 * sum);
        book->byte_rounding = fmaxf(book->byte_rounding, (float)sqrt(lost));
    }
}

static uint64_t fingerprint_of(const dm_codebook *book)
{
    uint64_t hash = DM_HASH_START;
    for (const dm_cell *cell = book->table; cell < dm_unitary_bytes(book); cell++) {
        hash = (hash ^ cell->u) * UINT64_C(0x100000001B3);
        hash ^= hash >> 29;
    }
    return hash;
}

static dm_status allocate(size_t words, size_t order, dm_code **code, dm_error *error)
{
    if (order < 1 || order > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "a word is 1 by 1 to %d by %d, not %zu by %zu", DM_MAX_ENTRIES,
                         DM_MAX_ENTRIES, order, order);
    if (words < 2 || words > DM_MAX_CODE_SIZE)
        return DM_REFUSE(error, "there are %zu words, which is not from 2 to %d", words,
                         DM_MAX_CODE_SIZE);
    dm_codebook book = {.family = DM_FAMILY_UNITARY,
                        .slots = (int)order,
                        .bits = dm_bits_for(words),
                        .size = (uint32_t)words,
                        .subcarriers = 1,
                        .matrix_rows = (int)(2 * order * order)};
    const size_t padded = (size_t)1 << book.bits;
    book.table_cells = padded * dm_word_cells(&book);
    if (book.bits >= DM_LEAST_BITS_FOR_BYTES)
        book.table_cells += padded / DM_BYTE_GROUP * (1 + order * order) * DM_LANES;
    return dm_code_allocate(&book, code, error);
}

/* Fills the table up to a power of two with copies of word 0, which no search prefers to word 0. */
static void pad_table(dm_code *code)
{
    const size_t cells = dm_word_cells(&code->book);
    for (size_t word = code->book.size; word < (size_t)1 << code->book.bits; word++)
        memcpy(code->table + word * cells, code->table, cells * sizeof(dm_cell));
}

static dm_status finish(dm_code *code, dm_error *error)
{
    code->fingerprint = fingerprint_of(&code->book);
    DM_TRY(check_unitary(&code->book, error));
    for (uint32_t word = 0; word < code->book.size; word++)
        polish_word(code, word);
    DM_TRY(check_distinct(&code->book, error));
    pad_table(code);
    if (code->book.bits >= DM_LEAST_BITS_FOR_BYTES)
        fill_bytes(code);
    return DM_OK;
}

dm_status dm_code_unitary(const double *matrices, size_t words, size_t order, dm_code **code,
                          dm_error *error)
{
    if (code)
        *code = NULL;
    if (!code || !matrices)
        return DM_NULL_ARGUMENT(error);
    dm_code *made;
    DM_TRY(allocate(words, order, &made, error));
    dm_status status = DM_OK;
    for (size_t i = 0; i < 2 * words * order * order && status == DM_OK; i++)
        if (!isfinite(matrices[i]))
            status = DM_REFUSE(error, "word %zu has a number that is not finite",
                               i / (2 * order * order));
    for (size_t word = 0; word < words && status == DM_OK; word++)
        store_word(made, word, (const dm_complex *)matrices + word * order * order);
    memcpy(made->precise_words, matrices, words * order * order * sizeof(dm_complex));
    if (status == DM_OK)
        status = finish(made, error);
    if (status == DM_OK)
        *code = made;
    else
        dm_code_free(made);
    return status;
}

static dm_status from_array(const dm_array *array, dm_code **code, dm_error *error)
{
    const size_t *shape = array->shape;
    if (array->axes == 3 && shape[1] == shape[2])
        return dm_code_unitary((const double *)array->numbers, shape[0], shape[1], code, error);
    const bool words_last = array->axes == 3 && shape[0] == shape[1];
    return DM_REFUSE(
        error, "its shape is %s, and a codebook's is (words, M, M)%s", array->shape_text,
        words_last ? "; if the words are along the last axis, save numpy.moveaxis(v, -1, 0)" : "");
}

dm_status dm_unitary_read(dm_input input, dm_code **code, dm_error *error)
{
    dm_array array;
    dm_status status = dm_npy_read(input, &array, error);
    if (status == DM_OK)
        status = dm_blame(input.name, from_array(&array, code, error), error);
    free(array.numbers);
    return status;
}

dm_status dm_code_read(const char *path, dm_code **code, dm_error *error)
{
    if (code)
        *code = NULL;
    if (!code || !path)
        return DM_NULL_ARGUMENT(error);
    return dm_unitary_read((dm_input){.name = path}, code, error);
}

static dm_fingerprint as_text(uint64_t hash)
{
    dm_fingerprint fingerprint;
    dm_format(fingerprint.text, sizeof fingerprint.text, "%016" PRIx64, hash);
    return fingerprint;
}

dm_fingerprint dm_unitary_polished_fingerprint(const dm_code *code)
{
    return as_text(fingerprint_of(&code->book));
}

void dm_unitary_describe(const dm_code *code, dm_json into)
{
    dm_json_text(into, "codebook_fingerprint", as_text(code->fingerprint).text);
}
