/* The Weyl codebooks as tables over the 192-element group.
 *
 * Every real or imaginary part in the group is one of seven levels, so an element is named
 * exactly by eight 3-bit digits. Element 96 e + 16 k + 4 a + p is eta^e A_k alpha_a P_p. */
#include "core/code/weyl.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double complex at[4];
} matrix;

static const double LEVELS[8] = {0, 0.5, M_SQRT1_2, 1, 0, -0.5, -M_SQRT1_2, -1};

static matrix product(matrix a, matrix b)
{
    matrix c;
    for (int i = 0; i < 4; i++)
        c.at[i] = a.at[i & 2] * b.at[i & 1] + a.at[i | 1] * b.at[i | 2];
    return c;
}

static matrix element(uint32_t index)
{
    static const matrix pauli[4] = {
        {{1, 0, 0, 1}}, {{1, 0, 0, -1}}, {{0, 1, 1, 0}}, {{0, 1, -1, 0}}};
    static const matrix leader[6] = {{{1, 0, 0, 1}},  {{1, 0, 0, I}},  {{1, 1, 1, -1}},
                                     {{1, 1, I, -I}}, {{1, I, 1, -I}}, {{1, I, I, 1}}};
    static const double complex alpha[4] = {1, -1, I, -I};
    const uint32_t k = index / 16 % 6;
    matrix m = product(leader[k], pauli[index % 4]);
    const double norm = k < 2 ? 1 : M_SQRT1_2;
    const double complex eta = index < 96 ? 1 : (1 + I) * M_SQRT1_2;
    for (int i = 0; i < 4; i++)
        m.at[i] *= alpha[index / 4 % 4] * norm * eta;
    return m;
}

static uint32_t digits(matrix m)
{
    uint32_t all = 0;
    for (uint32_t i = 0; i < 8; i++) {
        const double part = i % 2 ? cimag(m.at[i / 2]) : creal(m.at[i / 2]), size = fabs(part);
        uint32_t level = 0;
        while (level < 3 && size > (LEVELS[level] + LEVELS[level + 1]) / 2)
            level++;
        all |= (level && part < 0 ? 4 + level : level) << 3 * i;
    }
    return all;
}

static int by_digits(const void *a, const void *b)
{
    return (int)(*(const uint32_t *)a >> 8) - (int)(*(const uint32_t *)b >> 8);
}

static void fill_products(dm_cell *products)
{
    matrix group[DM_WEYL_GROUP];
    uint32_t named[DM_WEYL_GROUP];
    for (uint32_t i = 0; i < DM_WEYL_GROUP; i++) {
        group[i] = element(i);
        named[i] = digits(group[i]) << 8 | i;
    }
    qsort(named, DM_WEYL_GROUP, sizeof *named, by_digits);
    for (size_t v = 0; v < DM_WEYL_GROUP; v++)
        for (size_t x = 0; x < DM_WEYL_GROUP; x++) {
            const uint32_t key = digits(product(group[x], group[v])) << 8;
            const uint32_t *found = bsearch(&key, named, DM_WEYL_GROUP, sizeof *named, by_digits);
            /* The product is always found, since a group is closed. */
            products[v * DM_WEYL_GROUP + x].u = *found;
        }
}

static uint32_t letters(int factors, uint32_t word)
{
    if (factors == 1)
        return word;
    if (factors == 2)
        return (word / 64 * 16 + word / 16 % 4) | word % 16 << 8;
    const uint32_t coset = word / 256; /* e and a together select one of the sixteen-element runs */
    return (coset / 36 * 16 + word / 16 % 16) | (coset / 6 % 6 * 16 + word / 4 % 4) << 8 |
           (coset % 6 * 16 + word % 4) << 16;
}

dm_status dm_code_weyl(int tx, int rate, dm_code **code, dm_error *error)
{
    if (!code)
        return DM_NULL_ARGUMENT(error);
    *code = NULL;
    if (tx != 2 && tx != 4 && tx != 8)
        return DM_REFUSE(error, "--tx: weyl takes 2, 4 or 8 antennas, not %d", tx);
    if (rate != 1 && rate != 2)
        return DM_REFUSE(error, "--rate: weyl takes 1 or 2, not %d", rate);
    const size_t products = (size_t)DM_WEYL_GROUP * DM_WEYL_GROUP;
    const uint32_t words = 1U << tx * rate;
    const dm_codebook book = {.family = DM_FAMILY_WEYL,
                              .slots = tx,
                              .bits = tx * rate,
                              .subcarriers = 1,
                              .matrix_rows = 8 * dm_log2((uint64_t)tx),
                              .factors = dm_log2((uint64_t)tx),
                              .table_cells = DM_LANES + products + words};
    DM_TRY(dm_code_allocate(&book, code, error));
    dm_cell *table = (*code)->table;
    for (size_t i = 0; i < DM_LANES; i++)
        table[i].f = (float)LEVELS[i % 8];
    fill_products(table + DM_LANES);
    for (uint32_t word = 0; word < words; word++)
        table[DM_LANES + products + word].u = letters(book.factors, word);
    return DM_OK;
}

void dm_weyl_codeword(const dm_codebook *book, uint32_t word, size_t subcarrier,
                      dm_complex *matrix_out)
{
    const uint32_t elements = letters(book->factors, word);
    matrix_out[0] = 1;
    for (size_t f = 0, order = 2; f < (size_t)book->factors; f++, order *= 2) {
        const uint32_t parts = dm_weyl_products(book)[elements >> 8 * f & 0xFF].u >> 8;
        dm_complex factor[4];
        for (size_t e = 0; e < 4; e++)
            factor[e] = dm_complex_of(LEVELS[parts >> 6 * e & 7], LEVELS[parts >> (6 * e + 3) & 7]);
        /* The Kronecker product, in place from the last entry back. */
        for (size_t i = order; i-- > 0;)
            for (size_t j = order; j-- > 0;)
                matrix_out[i * order + j] =
                    dm_times(matrix_out[i / 2 * (order / 2) + j / 2], factor[i % 2 * 2 + j % 2]);
    }
}

/* The phases of the three factors, in eighths of a turn, are all moved to the first factor. */
uint32_t dm_weyl_8x8_product(const dm_codebook *book, uint32_t left, uint32_t right)
{
    static const uint32_t eighths_of_alpha[4] = {0, 4, 2, 6}, alpha_of_quarters[4] = {0, 2, 1, 3};
    const uint32_t x = letters(3, left), v = letters(3, right);
    uint32_t eighths = 0, leaders = 0, paulis = 0;
    for (uint32_t shift = 0; shift < 24; shift += 8) {
        const uint32_t index = (v >> shift & 0xFF) * DM_WEYL_GROUP + (x >> shift & 0xFF);
        const uint32_t both = dm_weyl_products(book)[index].u & 0xFF;
        eighths += both / 96 + eighths_of_alpha[both / 4 % 4];
        leaders = 6 * leaders + both / 16 % 6;
        paulis = 4 * paulis + both % 4;
    }
    return 256 * (216 * (eighths % 2) + leaders) + 64 * alpha_of_quarters[eighths / 2 % 4] + paulis;
}
