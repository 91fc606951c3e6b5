/* Cases of the kernels that make and use LLRs. */
#include "tools/check/case.h"

/* An item is one word. With the key `table`, each word has its own kappa, of either sign. */
static void set_up_llrs(dm_case *c)
{
    dm_llrs_args *a = &c->args.llrs;
    *a = (dm_llrs_args){.blocks = c->blocks,
                        .count = dm_shape_value(c->shape, "count", 1),
                        .lists = dm_shape_value(c->shape, "lists", 1),
                        .bits = (int)dm_shape_value(c->shape, "bits", 8),
                        .kappa = (float)dm_shape_value(c->shape, "kappa", 30)};
    const size_t lists = a->count * a->lists;
    a->metrics = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, lists << a->bits);
    a->llrs = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, lists * (size_t)a->bits);
    if (dm_shape_value(c->shape, "table", 0))
        a->kappas = dm_case_table(c, a->count);
    if (dm_shape_value(c->shape, "sent", 0))
        a->sent = dm_case_view(c, DM_INPUT, (int)a->lists * a->bits, a->count);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations =
        (double)(lists << a->bits) * 2 * 15; /* a maximum and an exponential, twice */
}

DM_CASE_RUNNER(llrs)
const dm_kernel dm_llrs_cases = {
    .name = "llrs",
    .run = run_llrs,
    .set_up = set_up_llrs,
    .tolerance = 2e-5,
    .checks = DM_SHAPES("bits:1/kappa:1/batch:1", "bits:2/kappa:3/count:5/batch:300",
                        "bits:5/count:2/batch:17", "bits:8/count:2", "bits:7/kappa:1000000000000",
                        "bits:13/kappa:1000", "bits:3/lists:2/table:1/sent:1/count:24",
                        "bits:4/sent:1/count:3/batch:17", "bits:4/kappa:70/count:3",
                        "bits:3/kappa:80/count:3", "bits:2/kappa:99/count:3",
                        "bits:1/lists:2/table:1/count:5"),
    .timings = DM_SHAPES("bits:8/batch:16", "bits:2/count:64/batch:16"),
    .quick = 1};

/* An item is one word. */
static void set_up_extrinsic(dm_case *c)
{
    dm_extrinsic_args *a = &c->args.extrinsic;
    *a = (dm_extrinsic_args){.blocks = c->blocks,
                             .lists = dm_shape_value(c->shape, "lists", 1),
                             .bits = (int)dm_shape_value(c->shape, "bits", 8)};
    a->metrics = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, a->lists << a->bits);
    a->kappa = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 1);
    a->priors = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, a->lists * (size_t)a->bits);
    a->llrs = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, a->lists * (size_t)a->bits);
    c->per_frame.operations = (double)(a->lists << a->bits) * 2 * 19;
}

DM_CASE_RUNNER(extrinsic)
const dm_kernel dm_extrinsic_cases = {
    .name = "extrinsic",
    .run = run_extrinsic,
    .set_up = set_up_extrinsic,
    .tolerance = 1e-4,
    .checks = DM_SHAPES("bits:1/batch:1", "bits:2/lists:2/batch:300", "bits:5/batch:17", "bits:8"),
    .timings = DM_SHAPES("bits:8/batch:16")};

/* An item is one bit. */
static void set_up_information(dm_case *c)
{
    dm_information_args *a = &c->args.information;
    *a = (dm_information_args){.blocks = c->blocks,
                               .count = dm_shape_value(c->shape, "count", 1),
                               .bits = (int)dm_shape_value(c->shape, "bits", 1),
                               .restart = !dm_shape_value(c->shape, "resume", 0)};
    if (dm_shape_value(c->shape, "pruned", 0)) /* bytes of which the upper two in four are zero */
        a->active = (const uint8_t *)dm_case_array(c, DM_INPUT, 9, dm_divide_up(a->count, 4));
    a->llrs = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, a->count * (size_t)a->bits);
    a->loss = dm_case_view(c, DM_CLOSE, DM_FILL_FLOATS, 1);
    c->per_frame.items = (double)a->count * a->bits;
    c->per_frame.operations = 16 * c->per_frame.items;
}

DM_CASE_RUNNER(information)
const dm_kernel dm_information_cases = {
    .name = "information",
    .run = run_information,
    .set_up = set_up_information,
    .tolerance = 5e-6,
    .checks = DM_SHAPES("batch:1", "count:0/resume:1", "bits:8/count:25/resume:1/batch:300",
                        "bits:5/count:31/pruned:1/batch:33", "bits:32/count:7"),
    .timings = DM_SHAPES("bits:8/count:16/batch:16")};
