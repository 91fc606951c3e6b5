#include "ref/ref.h"

/* x = x v for 2x2 unitary matrices, and then scaled to undo the drift of its norm by rounding */
static void multiply(double complex x[4], const double complex v[4])
{
    const double complex p[4] = {x[0] * v[0] + x[1] * v[2], x[0] * v[1] + x[1] * v[3],
                                 x[2] * v[0] + x[3] * v[2], x[2] * v[1] + x[3] * v[3]};
    for (int i = 0; i < 4; i++)
        x[i] = p[i] / hypot(cabs(p[i & 2]), cabs(p[i | 1]));
}

/* x = x v for matrices of any order, and then made orthonormal by Gram and Schmidt's method */
static void multiply_in_full(size_t order, double complex *x, const double complex *v)
{
    for (double complex *row = x; row < x + order * order; row += order) {
        double complex product[DM_MAX_ENTRIES] = {0};
        for (size_t j = 0; j < order; j++)
            for (size_t k = 0; k < order; k++)
                product[j] += row[k] * v[k * order + j];
        for (const double complex *above = x; above < row; above += order) {
            double complex overlap = 0;
            for (size_t j = 0; j < order; j++)
                overlap += conj(above[j]) * product[j];
            for (size_t j = 0; j < order; j++)
                product[j] -= overlap * above[j];
        }
        double norm = 0;
        for (size_t j = 0; j < order; j++)
            norm = hypot(norm, cabs(product[j]));
        for (size_t j = 0; j < order; j++)
            row[j] = product[j] / norm;
    }
}

static void set_identity(const dm_codebook *code, double complex *x)
{
    const size_t order = dm_part_order(code);
    for (size_t i = 0; i < dm_matrix_rows(code) / 2; i++)
        x[i] = i % (order * order) % (order + 1) == 0;
}

/* x = x V(word of matrix q) */
static void advance(const dm_encode_args *a, size_t f, size_t q, double complex *x)
{
    const dm_codebook *code = &a->code;
    double complex v[3][4], word[DM_REF_MATRIX];
    switch (code->family) {
    case DM_FAMILY_CYCLIC:
        for (size_t k = 0; k < (size_t)code->entries; k++)
            x[k] = x[k] / cabs(x[k]) * dm_ref_symbol(code, dm_at(a->words, f, q)->u, k);
        break;
    case DM_FAMILY_ALAMOUTI: {
        const size_t entries = (size_t)code->entries;
        const size_t item = q / (a->groups * entries) * a->groups + q % a->groups;
        dm_ref_alamouti_matrix(code, dm_at(a->words, f, item)->u, q / a->groups % entries, v[0]);
        multiply(x, v[0]);
        break;
    }
    case DM_FAMILY_WEYL:
        dm_ref_weyl_factors(code, dm_at(a->words, f, q)->u, v);
        for (size_t k = 0; k < (size_t)code->factors; k++)
            multiply(x + 4 * k, v[k]);
        break;
    case DM_FAMILY_UNITARY:
        dm_ref_codeword(code, dm_at(a->words, f, q)->u, word);
        multiply_in_full((size_t)code->slots, x, word);
        break;
    }
}

/* X_0 = I, X_s = X_(s-1) V_s */
void dm_ref_encode(dm_queue *queue, const dm_encode_args *a)
{
    const size_t size = dm_matrix_rows(&a->code) / 2;
    double complex x[DM_REF_MATRIX] = {0};
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t c = 0; c < a->chains; c++) {
            set_identity(&a->code, x);
            for (size_t i = 0; i < size && !a->restart; i++)
                x[i] = ref_get(a->state, f, c * size + i);
            for (size_t s = 0; s < a->steps; s++) {
                const size_t q = s * a->chains + c;
                if (a->coherent)
                    set_identity(&a->code, x);
                if (s > 0 || !a->restart || a->coherent)
                    advance(a, f, q, x);
                for (size_t i = 0; i < size; i++)
                    ref_put(a->matrices, f, q * size + i, x[i]);
            }
            for (size_t i = 0; i < size; i++)
                ref_put(a->state, f, c * size + i, x[i]);
        }
}

/* out[i][j] = in[j][i]* */
void dm_ref_adjoint(dm_queue *queue, const dm_adjoint_args *a)
{
    const size_t order = a->order, size = order * order;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t first = 0; first < a->count * size; first += size)
            for (size_t i = 0; i < size; i++)
                ref_put(a->out, f, first + i,
                        conj(ref_get(a->in, f, first + i % order * order + i / order)));
}
