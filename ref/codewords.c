/* The codebooks, from their definitions in docs/models.md. */
#include "ref/ref.h"

/* exp(j 2 pi u_k l / size), where a Gray label is l XOR floor(l / 2) */
double complex dm_ref_symbol(const dm_codebook *code, uint32_t word, size_t entry)
{
    uint32_t l = word;
    for (uint32_t rest = word >> 1; code->gray && rest; rest >>= 1)
        l ^= rest;
    return ref_turn((double)((uint64_t)code->u[entry] * l % code->size) / code->size);
}

/* [s1 -s2*; s2 s1*] / sqrt 2 */
void dm_ref_alamouti_matrix(const dm_codebook *code, uint32_t word, size_t entry,
                            double complex matrix[4])
{
    const double complex s1 = dm_ref_symbol(code, word >> code->bits / 2, entry) * M_SQRT1_2;
    const double complex s2 = dm_ref_symbol(code, word & dm_low_half_mask(code), entry) * M_SQRT1_2;
    matrix[0] = s1;
    matrix[1] = -conj(s2);
    matrix[2] = s2;
    matrix[3] = conj(s1);
}

#define R M_SQRT1_2
static const double complex P[4][4] = {{1, 0, 0, 1}, {1, 0, 0, -1}, {0, 1, 1, 0}, {0, 1, -1, 0}};
static const double complex ALPHA[4] = {1, -1, I, -I};
static const double complex A[6][4] = {
    {1, 0, 0, 1},        {1, 0, 0, I},        {R, R, R, -R},
    {R, R, R *I, -R *I}, {R, R *I, R, -R *I}, {R, R *I, R *I, R},
};

/* out = phase A_k P_p */
static void factor(double complex out[4], double complex phase, uint32_t k, uint32_t p)
{
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++)
            out[2 * i + j] = phase * (A[k][2 * i] * P[p][j] + A[k][2 * i + 1] * P[p][2 + j]);
}

/* The smaller codebook of each order is the start of the larger. */
void dm_ref_weyl_factors(const dm_codebook *code, uint32_t word, double complex factors[3][4])
{
    if (code->factors == 1) { /* C0[c] */
        factor(factors[0], ALPHA[word / 4], 0, word % 4);
    } else if (code->factors == 2) { /* A_k P_p (x) C0[c] */
        factor(factors[0], 1, word / 64, word / 16 % 4);
        factor(factors[1], ALPHA[word / 4 % 4], 0, word % 4);
    } else { /* eta^e A_a C0[c] (x) A_b P_p (x) A_c P_q */
        const uint32_t j = word / 256;
        const double complex eta = j / 216 ? R + R * I : 1;
        factor(factors[0], eta * ALPHA[word / 64 % 4], j / 36 % 6, word / 16 % 4);
        factor(factors[1], 1, j / 6 % 6, word / 4 % 4);
        factor(factors[2], 1, j % 6, word % 4);
    }
}

/* (A (x) B)[2i + k][2j + l] = A[i][j] B[k][l], in place from the last element back */
void dm_ref_kronecker(int count, double complex factors[3][4], double complex product[64])
{
    product[0] = 1;
    for (int f = 0, order = 2; f < count; f++, order *= 2)
        for (int i = order - 1; i >= 0; i--)
            for (int j = order - 1; j >= 0; j--)
                product[i * order + j] =
                    product[i / 2 * (order / 2) + j / 2] * factors[f][i % 2 * 2 + j % 2];
}

static void diagonal_matrix(const dm_codebook *code, uint32_t word, double complex *matrix)
{
    const size_t order = (size_t)code->slots;
    for (size_t i = 0; i < order * order; i++)
        matrix[i] = i % (order + 1) ? 0 : dm_ref_symbol(code, word, i / order);
}

static void weyl_matrix(const dm_codebook *code, uint32_t word, double complex *matrix)
{
    double complex factors[3][4];
    dm_ref_weyl_factors(code, word, factors);
    dm_ref_kronecker(code->factors, factors, matrix);
}

static void listed_matrix(const dm_codebook *code, uint32_t word, double complex *matrix)
{
    const dm_cell *cells = dm_unitary_word(code, word);
    for (size_t i = 0; i < dm_matrix_rows(code) / 2; i++)
        matrix[i] = cells[2 * i].f + I * (double)cells[2 * i + 1].f;
}

void dm_ref_codeword(const dm_codebook *code, uint32_t word, double complex matrix[DM_REF_MATRIX])
{
    switch (code->family) {
    case DM_FAMILY_CYCLIC: diagonal_matrix(code, word, matrix); break;
    case DM_FAMILY_ALAMOUTI: dm_ref_alamouti_matrix(code, word, 0, matrix); break;
    case DM_FAMILY_WEYL: weyl_matrix(code, word, matrix); break;
    case DM_FAMILY_UNITARY: listed_matrix(code, word, matrix); break;
    }
}
