/* Inputs for a detector in which words have been sent, so that a search can start from them. */
#include "ref/ref.h"
#include "tools/check/case.h"

#include <stdlib.h>

static size_t bytes_of(const dm_case *c, dm_view view)
{
    return c->blocks * view.stride * sizeof(dm_row);
}

/* Returns a copy of a view on the host, whose rows the caller frees. */
static dm_view on_host(dm_case *c, dm_view view)
{
    const dm_view copy = {.rows = malloc(bytes_of(c, view)), .stride = view.stride};
    c->device->exhausted |= !copy.rows;
    if (copy.rows)
        dm_device_download(c->device, copy.rows, view.rows, bytes_of(c, view));
    return copy;
}

/* The matrix that a word puts on one of its subcarriers. */
static void matrix_of(const dm_codebook *code, uint32_t word, size_t subcarrier,
                      double complex matrix[DM_REF_MATRIX])
{
    if (code->family == DM_FAMILY_ALAMOUTI)
        dm_ref_alamouti_matrix(code, word, subcarrier, matrix);
    else
        dm_ref_codeword(code, word, matrix);
}

/* later = earlier V + noise later, for one frame's word number `item` */
static void send_word(const dm_detect_args *a, size_t frame, size_t item, double noise)
{
    const size_t order = (size_t)a->code.slots, rx = a->rx;
    for (size_t e = 0; e < (size_t)a->code.subcarriers; e++) {
        double complex v[DM_REF_MATRIX];
        matrix_of(&a->code, dm_at(a->expected, frame, item)->u, e, v);
        const size_t first = item * a->grid.item + e * order * rx;
        for (size_t i = 0; i < order * rx; i++) {
            double complex sample = noise * ref_get(a->later, frame, first + i);
            for (size_t m = 0; m < order; m++)
                sample +=
                    ref_get(a->earlier, frame, first + m * rx + i % rx) * v[m * order + i / rx];
            ref_put(a->later, frame, first + i, sample);
        }
    }
}

void dm_case_send_words(dm_case *c, dm_detect_args *a)
{
    a->expected = dm_case_view(c, DM_INPUT, a->code.bits, a->count);
    c->unbounded = true;
    a->tries = &c->search_tries;
    if (c->device->exhausted)
        return;
    dm_detect_args host = *a;
    host.earlier = on_host(c, a->earlier);
    host.later = on_host(c, a->later);
    host.expected = on_host(c, a->expected);
    if (dm_device_finish(c->device, NULL) == DM_OK) {
        const double noise = (double)dm_shape_value(c->shape, "noise", 0) / 100;
        for (size_t frame = 0; frame < c->blocks * DM_LANES; frame++)
            for (size_t item = 0; item < a->count; item++)
                send_word(&host, frame, item, noise);
        dm_device_upload(c->device, a->later.rows, host.later.rows, bytes_of(c, a->later));
    }
    free(host.earlier.rows);
    free(host.later.rows);
    free(host.expected.rows);
}
