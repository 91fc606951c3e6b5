/* A codebook as the kernels see it: its definition, and tables that core/ derives from it.
 * The reference reads the definition alone. */
#ifndef DM_BACKEND_CODEBOOK_H
#define DM_BACKEND_CODEBOOK_H

#include "backend/tile.h"

enum {
    DM_MAX_ENTRIES = 16,  /* of a cyclic code, and the order of any codeword */
    DM_WEYL_GROUP = 192,  /* elements of the 2x2 Weyl group */
    DM_WEYL_COSETS = 256, /* of the Pauli group, in the 65,536-word codebook */
};

/* Code that depends on the family is a `switch` without a `default`, so the compiler lists every
 * place that a new family needs. A family is compared with == only to guard a special case that any
 * other family can do without. */
typedef enum {
    DM_FAMILY_CYCLIC,
    DM_FAMILY_ALAMOUTI,
    DM_FAMILY_WEYL,
    DM_FAMILY_UNITARY, /* any list of unitary matrices */
} dm_family;

typedef struct {
    dm_family family;
    int slots;       /* the order M of a codeword */
    int bits;        /* in a word */
    int subcarriers; /* that a word is spread over */
    int matrix_rows; /* that hold one sent matrix: its diagonal, its 2x2 factors, or all of it */

    /* Weyl: a codeword is the Kronecker product of this many 2x2 factors. */
    int factors;

    /* Cyclic: symbol k of word l is exp(j 2 pi u[k] l / size). An Alamouti word is two such
     * words, the first in the high bits. PSK is the Gray-labelled code with u = (1). */
    int entries;
    uint32_t size;
    uint32_t u[DM_MAX_ENTRIES];
    bool gray;

    /* The search visits the `odd` entries with odd u first: entry k stands at place[k]. */
    int odd;
    uint8_t place[DM_MAX_ENTRIES];

    /* Unitary: its bytes are the words times this scale, within this Frobenius distance. */
    float byte_scale, byte_rounding;

    const dm_cell *table; /* in the back end's memory; the accessors below divide it up */
    size_t table_cells;
} dm_codebook;

DM_INLINE size_t dm_matrix_rows(const dm_codebook *code)
{
    return (size_t)code->matrix_rows;
}

/* The circle's table is padded so that a whole vector of it can be loaded. */
DM_INLINE size_t dm_circle_cells(const dm_codebook *code)
{
    return code->size < DM_LANES ? (size_t)DM_LANES : code->size;
}

/* cos and sin of 2 pi i / size. */
DM_INLINE const dm_cell *dm_cosines(const dm_codebook *code)
{
    return code->table;
}

DM_INLINE const dm_cell *dm_sines(const dm_codebook *code)
{
    return code->table + dm_circle_cells(code);
}

/* [l][place] (cos, sin) of 2 pi u l / size, for l = 0 .. size/4. */
DM_INLINE const dm_cell *dm_quarter_code(const dm_codebook *code)
{
    return code->table + 2 * dm_circle_cells(code);
}

/* The values that a real or imaginary part takes in the Weyl group: eight, listed twice. */
DM_INLINE const dm_cell *dm_weyl_levels(const dm_codebook *code)
{
    return code->table;
}

/* [v][x]: the group element x v in the low byte, then its eight parts as 3-bit levels. */
DM_INLINE const dm_cell *dm_weyl_products(const dm_codebook *code)
{
    return code->table + DM_LANES;
}

/* [word]: the group element of factor f in byte f. Element 0 is the identity. */
DM_INLINE const dm_cell *dm_weyl_letters(const dm_codebook *code)
{
    return dm_weyl_products(code) + (size_t)DM_WEYL_GROUP * DM_WEYL_GROUP;
}

/* Whether every factor of every sent matrix is a Pauli matrix times a power of i. Those form a
 * group, and the Weyl codes of rate 1 lie in it. */
DM_INLINE bool dm_has_pauli_factors(const dm_codebook *code)
{
    return code->family == DM_FAMILY_WEYL && code->bits == code->slots;
}

/* A sent matrix is held as square parts of this order, each row-major. */
DM_INLINE size_t dm_part_order(const dm_codebook *code)
{
    switch (code->family) {
    case DM_FAMILY_CYCLIC: return 1;
    case DM_FAMILY_ALAMOUTI:
    case DM_FAMILY_WEYL: return 2;
    case DM_FAMILY_UNITARY: return (size_t)code->slots;
    }
    __builtin_unreachable();
}

/* A unitary word is [row][column] (real, imaginary), padded with zeros to this many cells. */
DM_INLINE size_t dm_word_cells(const dm_codebook *code)
{
    return (dm_matrix_rows(code) + 7) / 8 * 8;
}

DM_INLINE const dm_cell *dm_unitary_word(const dm_codebook *code, size_t word)
{
    return code->table + word * dm_word_cells(code);
}

enum { DM_BYTE_GROUP = 2 * DM_LANES, DM_LEAST_BITS_FOR_BYTES = 6 };

/* A large unitary code again, in signed bytes: [word / 32][1 + entry][word % 32] (real, imaginary).
 * Each group's first row has -128 times the sum of each word's bytes, modulo 2^16. */
DM_INLINE const dm_cell *dm_unitary_bytes(const dm_codebook *code)
{
    return dm_unitary_word(code, (size_t)1 << code->bits);
}

/* The two words of an Alamouti matrix are detected apart, so it has two lists of metrics. */
DM_INLINE size_t dm_metric_lists(const dm_codebook *code)
{
    switch (code->family) {
    case DM_FAMILY_ALAMOUTI: return 2;
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_WEYL:
    case DM_FAMILY_UNITARY: return 1;
    }
    __builtin_unreachable();
}

/* The number of complex products that one metric is the sum of. */
DM_INLINE int dm_metric_terms(const dm_codebook *code)
{
    switch (code->family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI: return code->entries;
    case DM_FAMILY_WEYL:
    case DM_FAMILY_UNITARY: return code->slots * code->slots;
    }
    __builtin_unreachable();
}

DM_INLINE int dm_list_bits(const dm_codebook *code)
{
    return code->bits / (int)dm_metric_lists(code);
}

#endif
