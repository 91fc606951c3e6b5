/* The detectors of Weyl and unitary codes. */
#include "ref/metric.h"

/* argmax over all V of Re tr(G V), for the sixteen frames of a block, which share each V */
static void detect(const dm_detect_args *a, size_t first_frame, size_t item)
{
    const size_t order = (size_t)a->code.slots;
    double complex g_transposed[DM_REF_MATRIX][DM_LANES], v[DM_REF_MATRIX];
    double best[DM_LANES];
    for (size_t lane = 0; lane < DM_LANES; lane++)
        for (size_t i = 0; i < order * order; i++)
            g_transposed[i][lane] = ref_gram(a, first_frame + lane, item, 0, i % order, i / order);

    for (uint32_t word = 0; word < dm_list_words(&a->code); word++) {
        dm_ref_codeword(&a->code, word, v);
        double metric[DM_LANES] = {0};
        for (size_t i = 0; i < order * order; i++)
            for (size_t lane = 0; lane < DM_LANES; lane++)
                metric[lane] += ref_real_product(g_transposed[i][lane], v[i]);
        for (size_t lane = 0; lane < DM_LANES; lane++)
            if (word == 0 || metric[lane] > best[lane]) {
                best[lane] = metric[lane];
                dm_at(a->words, first_frame + lane, item)->u = word;
            }
    }
}

void dm_ref_unitary(dm_queue *queue, const dm_detect_args *a)
{
    for (size_t block = 0; block < a->blocks; block++)
        for (size_t item = 0; item < a->count; item++)
            detect(a, block * DM_LANES, item);
}

void dm_ref_weyl(dm_queue *queue, const dm_detect_args *a)
{
    dm_ref_unitary(queue, a);
}
