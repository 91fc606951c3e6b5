/* A codebook as the kernels see it: the code's definition, and tables that core/code derives from
 * that definition. The reference back end reads only the definition. */
#ifndef DM_BACKEND_CODEBOOK_H
#define DM_BACKEND_CODEBOOK_H

#include "backend/tile.h"

enum {
    DM_MAX_ENTRIES = 16,  /* the most entries of a cyclic code, and the greatest order of a word */
    DM_WEYL_GROUP = 192,  /* the number of elements of the 2x2 Weyl group */
    DM_WEYL_COSETS = 256, /* the number of cosets of the Pauli group in the 65,536-word codebook */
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
    int bits;        /* the bits that hold a word's number; see dm_has_bits */
    int subcarriers; /* the subcarriers that a word is spread over */
    /* The tile rows of one sent matrix: its diagonal, its 2x2 factors, or all of it. */
    int matrix_rows;

    /* Weyl: a codeword is the Kronecker product of this many 2x2 factors. */
    int factors;

    /* The number of words of a cyclic or a unitary code, or of one half of an Alamouti code. */
    uint32_t size;

    /* Cyclic: symbol k of word l is exp(j 2 pi u[k] l / size). An Alamouti word is a pair of cyclic
     * words, with the first in the high bits. PSK is the Gray-labelled cyclic code with u = (1). */
    int entries;
    uint32_t u[DM_MAX_ENTRIES];
    bool gray;

    /* Cyclic: the detector puts the entries whose u is odd first, and `odd` is their number. Entry
     * k stands at place[k] in that order. In a code without bits, no entry counts as odd. */
    int odd;
    uint8_t place[DM_MAX_ENTRIES];

    /* Unitary: dm_unitary_bytes holds the words times `byte_scale`, rounded. That rounding moves no
     * word by more than the Frobenius distance `byte_rounding`. */
    float byte_scale, byte_rounding;

    const dm_cell *table; /* in the back end's memory; the functions below find its parts */
    size_t table_cells;
} dm_codebook;

/* Whether every number of code->bits bits is a word, so that a word carries those bits as data. A
 * code whose size is no power of two has no bits. */
DM_INLINE bool dm_has_bits(const dm_codebook *code)
{
    return (code->size & (code->size - 1)) == 0;
}

DM_INLINE size_t dm_matrix_rows(const dm_codebook *code)
{
    return (size_t)code->matrix_rows;
}

/* Cyclic: the cells of the table of cosines, and also of that of sines. Both tables are padded so
 * that a whole vector can be loaded from them. */
DM_INLINE size_t dm_circle_cells(const dm_codebook *code)
{
    return code->size < DM_LANES ? (size_t)DM_LANES : code->size;
}

/* Cyclic: the table of cos(2 pi i / size). */
DM_INLINE const dm_cell *dm_cosines(const dm_codebook *code)
{
    return code->table;
}

/* Cyclic: the table of sin(2 pi i / size). */
DM_INLINE const dm_cell *dm_sines(const dm_codebook *code)
{
    return code->table + dm_circle_cells(code);
}

/* Cyclic: the rows of dm_code_rows. By symmetry, the first quarter of a code's words stands for all
 * of them, or the first half in a code without bits. */
DM_INLINE uint32_t dm_code_row_count(const dm_codebook *code)
{
    return (dm_has_bits(code) ? code->size / 4 : code->size / 2) + 1;
}

/* Cyclic: the first words of the code, as [l][place] (cos, sin) of 2 pi u l / size. */
DM_INLINE const dm_cell *dm_code_rows(const dm_codebook *code)
{
    return code->table + 2 * dm_circle_cells(code);
}

/* Weyl: the eight values, called levels, that a real or imaginary part takes in the group. The
 * table lists them twice. */
DM_INLINE const dm_cell *dm_weyl_levels(const dm_codebook *code)
{
    return code->table;
}

/* Weyl: the group's table of products. Cell [v][x] has the number of the element x v in its low
 * byte, and above that the element's eight real and imaginary parts as 3-bit levels. */
DM_INLINE const dm_cell *dm_weyl_products(const dm_codebook *code)
{
    return code->table + DM_LANES;
}

/* Weyl: the factors of each word. Byte f of cell [word] is the number of the group element that is
 * factor f. Element 0 is the identity. */
DM_INLINE const dm_cell *dm_weyl_letters(const dm_codebook *code)
{
    return dm_weyl_products(code) + (size_t)DM_WEYL_GROUP * DM_WEYL_GROUP;
}

/* Whether every factor of every sent matrix is a Pauli matrix times a power of i. Such matrices
 * form a group, and the Weyl codes of rate 1 lie in that group. */
DM_INLINE bool dm_has_pauli_factors(const dm_codebook *code)
{
    return code->family == DM_FAMILY_WEYL && code->bits == code->slots;
}

/* The order of the square parts in which a tile holds a sent matrix: diagonal entries, 2x2 factors,
 * or the whole matrix. Each part is row-major. */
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

/* Unitary: the cells of one word in the table. A word is [row][column] (real, imaginary), padded
 * with zeros. The table has 2^bits words, of which those past the code's size repeat word 0. */
DM_INLINE size_t dm_word_cells(const dm_codebook *code)
{
    return (dm_matrix_rows(code) + 7) / 8 * 8;
}

DM_INLINE const dm_cell *dm_unitary_word(const dm_codebook *code, size_t word)
{
    return code->table + word * dm_word_cells(code);
}

enum { DM_BYTE_GROUP = 2 * DM_LANES, DM_LEAST_BITS_FOR_BYTES = 6 };

/* Unitary: a second copy of a large code, in signed bytes, as [word / 32][1 + entry][word % 32]
 * (real, imaginary). Row 0 of each group of 32 words holds -128 times the sum of each word's bytes,
 * modulo 2^16. */
DM_INLINE const dm_cell *dm_unitary_bytes(const dm_codebook *code)
{
    return dm_unitary_word(code, (size_t)1 << code->bits);
}

/* The number of lists of metrics that one received pair gives. An Alamouti matrix has two lists,
 * because its two words are detected apart. */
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

/* The bits that hold the part of a word which one list of metrics decides. */
DM_INLINE int dm_list_bits(const dm_codebook *code)
{
    return code->bits / (int)dm_metric_lists(code);
}

/* The rows that the metrics kernel writes for one received pair. A list has a row for every number
 * of its bits, even if the code has fewer words. */
DM_INLINE size_t dm_metric_rows(const dm_codebook *code)
{
    return dm_metric_lists(code) << dm_list_bits(code);
}

/* The number of metrics in one list. */
DM_INLINE uint32_t dm_list_words(const dm_codebook *code)
{
    return dm_has_bits(code) ? 1U << dm_list_bits(code) : code->size;
}

/* Alamouti: the bits of a word that hold its low half. */
DM_INLINE uint32_t dm_low_half_mask(const dm_codebook *code)
{
    return (1U << code->bits / 2) - 1;
}

#endif
