#include "core/code/search_tables.h"
#include "ref/ref.h"
#include "tools/check/case.h"

#include <stdlib.h>
#include <string.h>

/* An item is one candidate code, and the batch is the number of jobs. `bound` is in hundredths of
 * a bit per entry: the diversity product to beat is 2^(-bound / 100). */
static void set_up_search(dm_case *c)
{
    dm_search_args *a = &c->args.search;
    const size_t entries = dm_shape_value(c->shape, "entries", 4);
    const uint16_t sorted = !dm_shape_value(c->shape, "unsorted", 0);
    dm_search_tables(c->device, dm_shape_value(c->shape, "words", 64), entries,
                     !dm_shape_value(c->shape, "sparse", 0), a);
    dm_search_job *jobs = calloc(c->frames, sizeof *jobs);
    c->device->exhausted |= !jobs;
    double candidates = 0;
    for (size_t j = 0; j < c->frames && !c->device->exhausted; j++) {
        for (size_t k = 0; k + 2 < entries; k++)
            jobs[j].prefix[k] = (uint16_t)(dm_case_random(c) % a->unit_count);
        jobs[j].first = (uint16_t)(j * 7 % a->unit_count);
        jobs[j].end =
            (uint16_t)dm_min(jobs[j].first + dm_shape_value(c->shape, "span", 4), a->unit_count);
        jobs[j].sorted = sorted;
        for (size_t x = jobs[j].first; x < jobs[j].end; x++)
            candidates += (double)(a->unit_count - sorted * x);
    }
    a->count = c->frames;
    a->span = dm_shape_value(c->shape, "span", 4);
    a->bound =
        (uint32_t)((entries * dm_shape_value(c->shape, "bound", 1500) << DM_COST_BITS) / 100);
    a->jobs = dm_device_copy(c->device, jobs, c->frames * sizeof *jobs);
    a->results = (dm_search_result *)dm_case_array(c, DM_DECISIONS, DM_FILL_GUARDS, 2 * c->frames);
    free(jobs);
    c->per_frame = (dm_work){.items = candidates / (double)c->frames,
                             .bytes_read = sizeof *jobs,
                             .bytes_written = sizeof *a->results};
}

/* In bits: the cost that is claimed must be the reference's least, and that of the named code. */
static double judge(const dm_case *reference, const dm_cell *got)
{
    const dm_search_args *a = &reference->args.search;
    double worst = 0;
    for (size_t j = 0; j < a->count; j++) {
        const dm_search_job *job = &a->jobs[j];
        dm_search_result r;
        memcpy(&r, got + 2 * j, sizeof r);
        worst = fmax(worst, fabs((double)r.cost - a->results[j].cost));
        if (r.cost >= a->bound)
            continue;
        if (r.last[0] < job->first || r.last[0] >= job->end || r.last[1] >= a->unit_count)
            return INFINITY;
        worst = fmax(worst, fabs(r.cost - dm_ref_search_cost(a, job, r.last[0], r.last[1])));
    }
    return ldexp(worst, -DM_COST_BITS);
}

DM_CASE_RUNNER(search)
const dm_kernel dm_search_cases = {
    .name = "search",
    .run = run_search,
    .set_up = set_up_search,
    .tolerance = 3e-6,
    .unbounded = true,
    .judge = judge,
    .checks = DM_SHAPES(
        "entries:2/words:2/batch:1", "entries:2/words:37/batch:3",
        "entries:4/words:64/bound:190/batch:33", "entries:5/words:150/unsorted:1/batch:5",
        "entries:16/words:32/bound:130/batch:9", "entries:3/words:256/span:9/batch:3",
        "entries:3/words:333/sparse:1/span:2/batch:3", "entries:4/words:16/bound:10/batch:300"),
    .timings = DM_SHAPES("entries:4/words:32/span:8/bound:150/batch:16",
                         "entries:5/words:256/span:8/bound:220/batch:16"),
    .quick = 1};
