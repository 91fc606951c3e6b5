/* A word's metrics take far more rows than its samples. So only a few words have theirs at a time:
 * on a CPU so few that they stay in the L1 cache, and on a GPU enough for a launch to be worth it.
 */
#include "core/link/chain/soft.h"

#include <stdlib.h>

enum { HOST_METRIC_ROWS = 128, DEVICE_METRIC_ROWS = 2048 };

static size_t words_at_once(const dm_chain *c)
{
    const size_t rows = dm_device_is_host(&c->device) ? HOST_METRIC_ROWS : DEVICE_METRIC_ROWS;
    return dm_max(dm_min(rows / dm_metric_rows(&c->code), dm_link_all_words(c->link)), 1);
}

size_t dm_soft_rows(const dm_chain *c)
{
    return words_at_once(c) * dm_metric_rows(&c->code);
}

void dm_soft_open(dm_chain *c)
{
    c->soft.kappas =
        dm_device_allocate(&c->device, dm_link_decided_words(c->link).count * sizeof(float));
}

void dm_soft_update(dm_chain *c, dm_kappa_finder *find_kappas)
{
    if (c->soft.noise_variance == c->frames.noise_variance)
        return;
    const size_t count = dm_link_decided_words(c->link).count;
    double *precise = malloc(count * sizeof *precise);
    float *kappas = malloc(count * sizeof *kappas);
    if (precise && kappas && find_kappas(c->link, c->frames.noise_variance, precise)) {
        for (size_t i = 0; i < count; i++)
            kappas[i] = (float)precise[i];
        dm_device_upload(&c->device, c->soft.kappas, kappas, count * sizeof *kappas);
        c->soft.noise_variance = c->frames.noise_variance;
    } else {
        c->device.exhausted = true;
    }
    free(precise);
    free(kappas);
}

void dm_soft_decide(dm_chain *c, const dm_detect_args *pairs, dm_soft_request request)
{
    const size_t first = request.first_word - dm_link_reference_words(c->link);
    const size_t at_once = words_at_once(c);
    dm_metrics_args some = *pairs;
    some.words = c->soft.metrics;
    for (size_t done = 0; done < pairs->count; done += at_once) {
        some.count = dm_min(at_once, pairs->count - done);
        some.earlier = dm_skip(pairs->earlier, 2 * done * pairs->grid.item);
        some.later = dm_skip(pairs->later, 2 * done * pairs->grid.item);
        c->device.backend->metrics(c->device.queue, &some);
        DM_CALL(c, DM_STAGE_LLRS, llrs, .count = some.count, .lists = dm_metric_lists(&c->code),
                .bits = dm_list_bits(&c->code), .kappas = c->soft.kappas + (first + done),
                .metrics = c->soft.metrics,
                .llrs = dm_skip(request.llrs, done * (size_t)c->code.bits),
                .sent = request.favours_sent ? dm_skip(pairs->expected, done) : (dm_view){0});
    }
}
