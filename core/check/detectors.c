/* Cases of the three detectors. An item is one word. The samples are pure noise, so every word is
 * as likely as any other to be the best, and near-ties abound. */
#include "core/check/case.h"
#include "ref/ref.h"

/* A decision's metric may fall short of the best by this share of a received matrix's energy. A
 * tiny cyclic code's metric gives up its last three bits to a tag. */
#define WEYL_TOLERANCE 1e-6
#define CYCLIC_TOLERANCE 2e-6

static size_t samples_per_word(const dm_detect_args *a)
{
    return dm_plain_grid(&a->code, a->rx).item;
}

static double judge(const dm_case *reference, const dm_cell *got)
{
    const dm_detect_args *a = &reference->args.weyl;
    const dm_view decided = {(dm_row *)got, a->words.stride};
    double worst = 0;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++) {
            const uint32_t best = dm_at(a->words, f, i)->u, word = dm_at(decided, f, i)->u;
            if ((uint64_t)word >> a->code.bits || word == DM_GUARD)
                return INFINITY;
            if (word != best)
                worst =
                    fmax(worst, fabs(dm_ref_metric(a, f, i, best) - dm_ref_metric(a, f, i, word)));
        }
    return worst / (double)samples_per_word(a);
}

/* `correlation` is the multiply-adds that form G, per receive antenna; `search` is the rest. */
static void set_up(dm_case *c, dm_codebook code, double correlation, double search,
                   double search_flops)
{
    dm_detect_args *a = &c->args.weyl;
    *a = (dm_detect_args){c->blocks, dm_shape_value(c->shape, "count", 1),
                          dm_shape_value(c->shape, "rx", 1), code};
    a->grid = dm_plain_grid(&code, a->rx);
    if (dm_shape_value(c->shape, "ofdm", 0))
        a->grid = (dm_grid){a->rx, a->count * a->rx, a->count * (size_t)code.entries * a->rx};
    const size_t rows = 2 * a->count * samples_per_word(a);
    a->earlier = dm_case_view(
        c, DM_INPUT, dm_shape_value(c->shape, "silent", 0) ? DM_FILL_ZEROS : DM_FILL_FLOATS, rows);
    a->later = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, rows);
    a->words = dm_case_view(c, DM_DECISIONS, DM_FILL_GUARDS, a->count);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = (double)a->count * (correlation * (double)a->rx + search);
    c->per_frame.flops = (double)a->count * (2 * correlation * (double)a->rx + search_flops);
}

static void set_up_weyl(dm_case *c)
{
    /* Scoring a quad takes 15 operations, keeping it 11, and resolving the best 52. */
    static const double operations[4][2] = {{0}, {13, 52}, {60, 628}, {724, 91000}};
    static const double additions[4][2] = {{0}, {4, 8}, {16, 328}, {328, 45000}};
    const dm_codebook code = dm_case_code(c, false);
    const bool two = code.bits > code.slots;
    const double entries = code.slots == 4 && !two ? 8 : code.slots * code.slots;
    set_up(c, code, 4 * entries, operations[code.factors][two], additions[code.factors][two]);
}

DM_CASE_RUNNER(weyl)
const dm_kernel dm_weyl_cases = {
    "weyl",
    run_weyl,
    set_up_weyl,
    WEYL_TOLERANCE,
    .judge = judge,
    .checks = DM_SHAPES("tx:2/batch:1", "tx:2/rx:2/count:7/batch:300",
                        "tx:2/rate:2/rx:3/count:9/batch:33", "tx:4/rx:5/count:9/batch:33",
                        "tx:4/rate:2/rx:4/count:20/batch:48", "tx:4/rate:2/rx:1/count:3",
                        "tx:8/rx:8/count:20/batch:48", "tx:8/rx:64/count:2",
                        "tx:8/rx:1/count:3/batch:17", "tx:8/silent:1", "tx:8/rate:2/rx:3/count:2"),
    .timings = DM_SHAPES(
        "tx:8/rate:1/rx:8/batch:16", "tx:4/rate:2/rx:4/batch:64", "tx:8/rate:1/rx:1/batch:16",
        "tx:8/rate:1/rx:2/batch:16", "tx:8/rate:1/rx:4/batch:16", "tx:8/rate:1/rx:16/batch:16",
        "tx:8/rate:1/rx:64/batch:16", "tx:2/rate:1/rx:2/batch:256", "tx:2/rate:2/rx:2/batch:256",
        "tx:4/rate:1/rx:4/batch:64", "tx:8/rate:2/rx:8/batch:16"),
    .quick = 2};

/* One search of kernels_cpu/cyclic_search.h, over a quarter of the words. */
static void set_up_searches(dm_case *c, dm_codebook code, double correlation, double searches)
{
    const double entries = code.entries, rows = code.size / 4.0;
    const double upkeep = rows <= 4 ? 6 * rows - 1 : 6 + (rows < 64 ? 8 : 4.25) * rows;
    const double labelling = 2 * code.gray + searches - 1; /* and joining two words */
    set_up(c, code, correlation * entries, searches * (2 * entries * rows + upkeep + labelling),
           searches * (entries + rows * (4 * entries - 1)));
}

static void set_up_alamouti(dm_case *c)
{
    set_up_searches(c, dm_case_code(c, true), 16, 2);
}

DM_CASE_RUNNER(alamouti)
const dm_kernel dm_alamouti_cases = {
    "alamouti",
    run_alamouti,
    set_up_alamouti,
    CYCLIC_TOLERANCE,
    .judge = judge,
    .checks = DM_SHAPES(
        "psk:1/batch:1", "psk:1/rx:2/count:5/batch:300", "psk:2/rx:3/count:9",
        "psk:3/rx:64/count:3", "psk:4/count:20/batch:33",
        "entries:3/words:8/count:15/ofdm:1/batch:17", "entries:3/words:64/rx:2/count:4",
        "entries:2/words:16/rx:2/count:5/ofdm:1", "entries:4/words:256/count:3",
        "entries:6/words:64/even:2/rx:3/count:5/ofdm:1", "entries:16/words:1024", "psk:2/silent:1"),
    .timings = DM_SHAPES("psk:2/rx:2/count:16/batch:16", "entries:3/words:8/rx:1/count:16/batch:16",
                         "psk:2/rx:1/count:16/batch:16", "psk:2/rx:4/count:16/batch:16",
                         "psk:2/rx:16/count:16/batch:16", "psk:2/rx:64/count:16/batch:16",
                         "psk:4/rx:2/count:16/batch:16"),
    .quick = 2};

static void set_up_cyclic(dm_case *c)
{
    set_up_searches(c, dm_case_code(c, false), 4, 1);
}

DM_CASE_RUNNER(cyclic)
const dm_kernel dm_cyclic_cases = {
    "cyclic",
    run_cyclic,
    set_up_cyclic,
    CYCLIC_TOLERANCE,
    .judge = judge,
    .checks = DM_SHAPES(
        "psk:1/batch:1", "psk:3/rx:2/count:9/batch:300", "psk:8/count:9",
        "entries:2/words:4/rx:64/count:3", "entries:3/words:2/count:3",
        "entries:4/words:16/count:20/batch:33", "entries:4/words:4096/rx:2/count:3",
        "entries:5/words:128/rx:3/count:5", "entries:6/words:256/count:3",
        "entries:7/words:512/count:3", "entries:8/words:256/count:3",
        "entries:2/words:2/even:1/count:5", "entries:5/words:64/even:2/rx:2/count:9/batch:17",
        "entries:16/words:65536", "entries:16/words:1024/even:8", "psk:2/count:9",
        "psk:4/rx:3/count:9", "psk:5/count:9", "entries:2/words:16/rx:2/count:9",
        "entries:3/words:8/count:9", "entries:3/words:4/count:9", "entries:4/words:16/silent:1"),
    .timings = DM_SHAPES(
        "entries:4/words:16/rx:1/count:16/batch:16", "entries:4/words:4096/rx:1/count:1/batch:16",
        "entries:4/words:16/rx:2/count:16/batch:16", "entries:4/words:16/rx:4/count:16/batch:16",
        "entries:4/words:16/rx:16/count:16/batch:16", "entries:4/words:16/rx:64/count:16/batch:16",
        "psk:2/rx:1/count:64/batch:16", "entries:16/words:65536/rx:1/count:1/batch:16"),
    .quick = 2};
