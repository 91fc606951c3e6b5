/* The FFT of plain arrays, with the lanes within one transform, so that one transform is as fast
 * as many. Its points are a matrix. Transforms run down the columns, a vector of neighbours at a
 * time; the result is turned by twiddles; and transforms run across the rows, which are transposed
 * as they are loaded. The output is then in order.
 *
 * Where the rows are no multiple of WIDTH, their last vector overlaps the one before. The inverse
 * is the forward transform with real and imaginary parts exchanged on the way in and out. */
#include "kernels_cpu/butterflies.h"
#include "kernels_cpu/short_fft.h"
#if defined(__AVX512F__)
#include "kernels_cpu/paired_fft.h"
#endif

enum { MAX_RADIX = 16 };

typedef enum { DOWN, ACROSS } direction;

/* The transforms of one vector of columns or of rows. */
typedef struct {
    size_t rows, columns;
    size_t pitch;      /* of the middle matrix, which is [row][re, im][pitch] */
    size_t next_octet; /* in floats, for a vector that holds two */
    bool inverse;
    bool has_fives; /* both sides are done by only_pass_of_fives */
    const float *in, *twiddles;
    float *middle, *out;
    const vc *transposed;
} sweep;

INLINE vc fetch(const sweep *s, const direction way, size_t index)
{
    vc z;
    if (way == ACROSS)
        return s->transposed[index];
    const float *row = s->in + 2 * index * s->columns;
    load_pairs(row, row + (WIDTH == 16 ? s->next_octet : DM_OCTET), &z.re, &z.im);
    return s->inverse ? (vc){z.im, z.re} : z;
}

INLINE void put(const sweep *s, const direction way, size_t index, vc z, const bool turned)
{
    if (way == ACROSS) {
        store_zipped(s->out + 2 * index * s->rows, s->inverse ? z.im : z.re,
                     s->inverse ? z.re : z.im);
        return;
    }
    const float *twiddle = s->twiddles + 2 * index * DM_LANES;
    if (turned)
        z = c_mul(z, (vc){(vf)load_unaligned(twiddle), (vf)load_unaligned(twiddle + DM_LANES)});
    store_unaligned(s->middle + 2 * index * s->pitch, z.re);
    store_unaligned(s->middle + (2 * index + 1) * s->pitch, z.im);
}

INLINE void only_pass(const sweep *s, const direction way, const size_t radix)
{
    vc x[MAX_RADIX];
    UNROLLED (size_t j = 0; j < radix; j++)
        x[j] = fetch(s, way, j);
    butterfly(x, radix);
    UNROLLED (size_t j = 0; j < radix; j++)
        put(s, way, j, x[j], j > 0);
}

/* A DFT of 16 that loads each point as late and stores it as early as it can, since 16 complex
 * vectors outgrow the registers. */
INLINE void only_pass_of_16(const sweep *s, const direction way)
{
    vc y[16];
    UNROLLED (size_t t = 0; t < 4; t++) {
        UNROLLED (size_t k = 0; k < 4; k++)
            y[4 * t + k] = fetch(s, way, t + 4 * k);
        begin_dft16(y + 4 * t, t);
        keep_order();
    }
    UNROLLED (size_t k = 0; k < 4; k++) {
        dft4(&y[k], &y[k + 4], &y[k + 8], &y[k + 12]);
        UNROLLED (size_t j = k; j < 16; j += 4)
            put(s, way, j, y[j], j > 0);
        keep_order();
    }
}

/* A DFT of p times 5 points, by Good's mapping. Like only_pass_of_16, it loads late and stores
 * early. */
INLINE void only_pass_of_fives(const sweep *s, const direction way, const size_t p)
{
    vc y[8][5];
    UNROLLED (size_t j = 0; j < 5; j++) {
        vc x[8];
        UNROLLED (size_t i = 0; i < p; i++)
            x[i] = fetch(s, way, coprime_input(p, 5, i, j));
        butterfly(x, p);
        UNROLLED (size_t i = 0; i < p; i++)
            y[i][j] = x[i];
        keep_order();
    }
    UNROLLED (size_t i = 0; i < p; i++) {
        dft5(y[i]);
        UNROLLED (size_t j = 0; j < 5; j++)
            put(s, way, coprime_output(p, 5, i, j), y[i][j], i + j > 0);
        keep_order();
    }
}

INLINE void inner_pass(const sweep *s, const direction way, size_t outer, const size_t radix,
                       vc *parts)
{
    for (size_t i = 0; i < outer; i++) {
        vc x[MAX_RADIX];
        UNROLLED (size_t j = 0; j < radix; j++)
            x[j] = fetch(s, way, i + j * outer);
        butterfly(x, radix);
        UNROLLED (size_t j = 0; j < radix; j++)
            parts[j * outer + i] = x[j];
    }
}

INLINE void outer_butterfly(const sweep *s, const direction way, dm_fft_side side,
                            const size_t radix, const vc *parts, size_t k, const bool turned)
{
    vc x[MAX_RADIX];
    UNROLLED (size_t j = 0; j < radix; j++) {
        x[j] = parts[k * radix + j];
        if (turned && j > 0)
            x[j] = c_mul(x[j], c_splat(side.twiddles + 2 * (k * radix + j)));
    }
    butterfly(x, radix);
    UNROLLED (size_t j = 0; j < radix; j++)
        put(s, way, k + j * side.inner, x[j], true);
}

INLINE void outer_pass(const sweep *s, const direction way, dm_fft_side side, const size_t radix,
                       const vc *parts)
{
    outer_butterfly(s, way, side, radix, parts, 0, false);
    for (size_t k = 1; k < side.inner; k++)
        outer_butterfly(s, way, side, radix, parts, k, true);
}

INLINE void run_side(const sweep *s, const direction way, dm_fft_side side)
{
    vc parts[DM_FFT_MAX_SIDE];
    if (s->has_fives) {
        only_pass_of_fives(s, way, side.inner / 5);
        return;
    }
    if (side.outer == 1) {
        switch (side.inner) {
        case 6: only_pass(s, way, 6); break;
        case 8: only_pass(s, way, 8); break;
        case 10: only_pass(s, way, 10); break;
        default: only_pass_of_16(s, way);
        }
        return;
    }
    switch (side.inner) {
    case 6: inner_pass(s, way, side.outer, 6, parts); break;
    case 8: inner_pass(s, way, side.outer, 8, parts); break;
    case 10: inner_pass(s, way, side.outer, 10, parts); break;
    default: inner_pass(s, way, side.outer, MAX_RADIX, parts);
    }
    switch (side.outer) {
    case 4: outer_pass(s, way, side, 4, parts); break;
    case 6: outer_pass(s, way, side, 6, parts); break;
    default: outer_pass(s, way, side, 8, parts);
    }
}

INLINE size_t whole_octets(size_t columns)
{
    return (columns + DM_OCTET - 1) / DM_OCTET * DM_OCTET;
}

INLINE void transpose_rows(const float *middle, size_t columns, size_t pitch, vc *transposed)
{
    for (size_t octet = 0; octet < columns; octet += DM_OCTET) {
        vc *to = transposed + dm_column_at(octet, columns);
        UNROLLED (size_t first = 0; first < DM_OCTET; first += TRANSPOSED) {
            vf re[TRANSPOSED], im[TRANSPOSED];
            load_for_zipping(middle + octet + first, 2 * pitch, re);
            load_for_zipping(middle + pitch + octet + first, 2 * pitch, im);
            UNROLLED (size_t j = 0; j < TRANSPOSED; j++)
                to[dm_column_at(first + j, DM_OCTET)] = (vc){re[j], im[j]};
        }
    }
}

INLINE void sweep_down(sweep s, dm_fft_side side)
{
    const sweep whole = s;
    for (size_t place = 0; place < whole_octets(s.columns); place += WIDTH) {
        const size_t column = dm_column_at(place, s.columns);
        s.in = whole.in + 2 * column;
        s.next_octet = 2 * (dm_column_at(place + DM_OCTET, s.columns) - column);
        s.twiddles = whole.twiddles + place / DM_LANES * s.rows * 2 * DM_LANES + place % DM_LANES;
        s.middle = whole.middle + place;
        run_side(&s, DOWN, side);
    }
}

INLINE void sweep_across(sweep s, dm_fft_side side)
{
    vc transposed[DM_FFT_MAX_SIDE];
    float *const out = s.out;
    s.transposed = transposed;
    for (size_t first = 0; first < s.rows; first += WIDTH) {
        const size_t row = dm_within(first, s.rows, WIDTH);
        transpose_rows(s.middle + 2 * row * s.pitch, s.columns, s.pitch, transposed);
        s.out = out + 2 * row;
        run_side(&s, ACROSS, side);
    }
}

INLINE void transform_all(const dm_plain_fft_args *args, dm_fft_side down, dm_fft_side across,
                          const bool has_fives, const bool inverse)
{
    const dm_plain_fft_args a = *args;
    const size_t rows = dm_side_points(down), columns = dm_side_points(across);
    const size_t floats = 2 * rows * columns;
    /* Long rows get a spare vector, or they would all fall in a few sets of the cache. */
    const size_t pitch =
        (whole_octets(columns) + WIDTH - 1) / WIDTH * WIDTH + (columns >= 32 ? WIDTH : 0);
    sweep s = {.rows = rows,
               .columns = columns,
               .pitch = pitch,
               .inverse = inverse,
               .has_fives = has_fives,
               .twiddles = a.split->twiddles,
               .middle = a.scratch};
    const bool reads_past_its_end = columns < DM_OCTET;
    float last[2 * (DM_FFT_MAX_SIDE + 1) * DM_OCTET];
    if (reads_past_its_end) {
        memcpy(last, a.in + (a.count - 1) * floats, floats * sizeof *last);
        memset(last + floats, 0, sizeof *last * 2 * DM_OCTET);
    }
    for (size_t i = 0; i < a.count; i++) {
        s.in = reads_past_its_end && i + 1 == a.count ? last : a.in + i * floats;
        s.out = a.out + i * floats;
        sweep_down(s, down);
        sweep_across(s, across);
    }
}

INLINE void run(const dm_plain_fft_args *a, dm_fft_side down, dm_fft_side across)
{
    if (a->inverse)
        transform_all(a, down, across, false, true);
    else
        transform_all(a, down, across, false, false);
}

INLINE dm_fft_side one_pass(size_t radix)
{
    return (dm_fft_side){.outer = 1, .inner = radix};
}

/* The planned side, with its radices as constants. */
INLINE dm_fft_side two_passes(dm_fft_side planned, size_t outer, size_t inner)
{
    return (dm_fft_side){.outer = outer, .inner = inner, .twiddles = planned.twiddles};
}

INLINE void run_fives(const dm_plain_fft_args *a, const size_t rows, const size_t columns)
{
    if (a->inverse)
        transform_all(a, one_pass(rows), one_pass(columns), true, true);
    else
        transform_all(a, one_pass(rows), one_pass(columns), true, false);
}

/* Runs the sizes of LTE and 5G that have code of their own, and returns whether the size is one. It
 * is not inlined, so that the compiler allocates its registers apart from the other sizes'. */
__attribute__((noinline)) static bool run_cellular(const dm_plain_fft_args *a)
{
    switch (a->points) {
#if !defined(__AVX512F__)
    case 300: run_fives(a, 20, 15); return true;
    case 600: run_fives(a, 40, 15); return true;
#endif
    case 1200: run_fives(a, 40, 30); return true;
    case 3072:
        run(a, two_passes(a->split->down, 8, 8), two_passes(a->split->across, 6, 8));
        return true;
    default: return false;
    }
}

#if defined(__AVX512F__)
void dm_avx2_plain_fft(dm_queue *queue, const dm_plain_fft_args *a);

/* Runs transforms whose rows do not fill a vector. They are done in pairs, and any that is left
 * goes to the AVX2 kernel. */
static void run_narrow(dm_queue *queue, const dm_plain_fft_args *a)
{
    const size_t paired = a->count > 1 ? transform_in_pairs(a) : 0;
    if (!paired) {
        dm_avx2_plain_fft(queue, a);
    } else if (paired < a->count) {
        dm_plain_fft_args last = *a;
        last.count = 1;
        last.in += 2 * paired * a->points;
        last.out += 2 * paired * a->points;
        dm_avx2_plain_fft(queue, &last);
    }
}
#endif

/* A short transform is over too soon to afford a switch for each pass, so short sizes are
 * specialised. */
void KERNEL(plain_fft)(dm_queue *queue, const dm_plain_fft_args *a)
{
    if (!a->count)
        return;
    if (dm_fft_is_short(a->points)) {
        run_any_short(a);
        return;
    }
#if defined(__AVX512F__)
    if (dm_side_points(a->split->across) < WIDTH) {
        run_narrow(queue, a);
        return;
    }
#else
    switch (a->points) {
    case 48: run(a, one_pass(8), one_pass(6)); return;
    case 60: run(a, one_pass(10), one_pass(6)); return;
    case 64: run(a, one_pass(8), one_pass(8)); return;
    case 128: run(a, one_pass(16), one_pass(8)); return;
    default: break;
    }
#endif
    const dm_fft_side down = a->split->down, across = a->split->across;
    switch (a->points) {
    case 256: run(a, one_pass(16), one_pass(16)); break;
    case 512: run(a, two_passes(down, 4, 8), one_pass(16)); break;
    case 1024: run(a, two_passes(down, 4, 8), two_passes(across, 4, 8)); break;
    case 2048: run(a, two_passes(down, 8, 8), two_passes(across, 4, 8)); break;
    default:
        if (!run_cellular(a))
            run(a, down, across);
    }
}
