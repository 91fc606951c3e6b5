/* The channel of a fused link's segment: a fading process, or a frequency response. The sums are
 * those of synthesis.c and response.c, in the same order. Several steps are summed together, so
 * that each draw is loaded once for all of them. */
#include "kernels_cpu/link.h"

enum { MOST_TIMES = DM_SEGMENT_STEPS }; /* the steps whose sums are in registers together */

INLINE void put_sums(const vc *sums, bool adds, vc *out, size_t pitch, const size_t times)
{
    if (adds)
        UNROLLED (size_t t = 0; t < times; t++)
            out[t * pitch] = c_add(sums[t], out[t * pitch]);
    else
        UNROLLED (size_t t = 0; t < times; t++)
            out[t * pitch] = sums[t];
}

/* Sums that differ only in their step: each is the sum over i of terms[i * term_pitch] times number
 * i of its step's row of the table. */
typedef struct {
    const vc *terms;
    const float *table;
    size_t length, term_pitch, row_pitch;
    vc *out;
    size_t out_pitch;
    bool adds;
} sums_job;

/* The table is real for a fading process, and complex for a frequency response. */
INLINE void add_up(const sums_job *job, const vc *terms, const float *const *rows, vc *out,
                   const bool is_complex, const size_t times)
{
    vc sums[MOST_TIMES];
    if (!is_complex) /* the draws of large matrices push the samples out of the L1 cache */
        UNROLLED (size_t t = 0; t < times; t++)
            __builtin_prefetch(out + t * job->out_pitch + 1);
    UNROLLED (size_t t = 0; t < times; t++)
        sums[t] = is_complex ? c_mul(*terms, c_splat(rows[t])) : c_scale(*terms, splat(*rows[t]));
    for (size_t i = 1; i < job->length; i++) {
        terms += is_complex ? job->term_pitch : 1;
        const vc term = *terms;
        UNROLLED (size_t t = 0; t < times; t++)
            sums[t] = is_complex ? c_mul_add(term, c_splat(rows[t] + 2 * i), sums[t])
                                 : c_scale_add(term, splat(rows[t][i]), sums[t]);
    }
    put_sums(sums, job->adds, out, job->out_pitch, times);
}

/* Does the steps from *done on, as far as they go in groups of `times`. Each step has `columns`
 * sums, whose terms are `column_pitch` apart. */
INLINE void add_up_groups(const sums_job *job, size_t columns, size_t column_pitch, size_t steps,
                          size_t *done, const bool is_complex, const size_t times)
{
    for (; *done + times <= steps; *done += times) {
        const float *rows[MOST_TIMES];
        UNROLLED (size_t t = 0; t < times; t++) {
            rows[t] = job->table + (*done + t) * job->row_pitch;
            __asm__("" : "+r"(rows[t])); /* or GCC keeps offsets, and reloads them each time */
        }
        const vc *terms = job->terms;
        vc *out = job->out + *done * job->out_pitch;
        for (const vc *end = out + columns; out < end; out++, terms += column_pitch)
            add_up(job, terms, rows, out, is_complex, times);
    }
}

__attribute__((noinline)) static void synthesize(const sums_job *job, size_t columns, size_t steps)
{
    size_t done = 0;
    add_up_groups(job, columns, job->length, steps, &done, false, MOST_TIMES);
    add_up_groups(job, columns, job->length, steps, &done, false, 4);
    add_up_groups(job, columns, job->length, steps, &done, false, 2);
    add_up_groups(job, columns, job->length, steps, &done, false, 1);
}

__attribute__((noinline)) static void respond(const sums_job *job, size_t antennas, size_t steps)
{
    size_t done = 0;
    add_up_groups(job, antennas, 1, steps, &done, true, MOST_TIMES);
    add_up_groups(job, antennas, 1, steps, &done, true, 2);
    add_up_groups(job, antennas, 1, steps, &done, true, 1);
}

void KERNEL(link_channel)(const dm_link_args *a, const vc *draws, segment steps, bool adds, vc *out)
{
    sums_job job = {.terms = draws, .out = out, .out_pitch = dm_link_matrix_size(a), .adds = adds};
    if (!a->paths) {
        job.length = job.row_pitch = a->rank;
        job.table = a->weights + steps.first * a->rank;
        synthesize(&job, job.out_pitch, steps.count);
        return;
    }
    const uint32_t tones = (uint32_t)a->code.entries, per_antenna = tones / (uint32_t)a->tx;
    job.length = a->paths;
    job.term_pitch = a->tx * a->rx;
    job.row_pitch = 2 * a->paths * tones;
    job.table = a->phasors + steps.first * job.row_pitch;
    for (uint32_t tone = 0; tone < tones; tone++) {
        job.terms = draws + tone / per_antenna * a->rx;
        respond(&job, a->rx, steps.count);
        job.table += 2 * a->paths;
        job.out += a->rx;
    }
}
