/* Cases of the detectors and their metrics. An item is one word. The samples are pure noise, so
 * every word is as likely as any other to be the best, and near-ties abound. With the key `noise`,
 * words are sent instead, and the detector is told to expect them. */
#include "core/code/families.h"
#include "ref/ref.h"
#include "tools/check/case.h"

/* A decision's metric may fall short of the best by this share of a received matrix's energy. A
 * tiny cyclic code's metric gives up its last three bits to a tag. */
#define WEYL_TOLERANCE 1e-6
#define CYCLIC_TOLERANCE 2e-6

static size_t samples_per_word(const dm_detect_args *a)
{
    return dm_plain_grid(&a->code, a->rx).item;
}

static bool is_a_word(const dm_codebook *code, uint32_t word)
{
    const uint32_t in_a_list = dm_list_words(code);
    if (dm_metric_lists(code) == 1)
        return word < in_a_list;
    return word >> code->bits / 2 < in_a_list && (word & dm_low_half_mask(code)) < in_a_list;
}

/* How far the metric of `word` falls short of that of the reference's own decision. */
static double shortfall(const dm_detect_args *a, size_t frame, size_t i, uint32_t word)
{
    const uint32_t best = dm_at(a->words, frame, i)->u;
    if (!is_a_word(&a->code, word) || word == DM_GUARD)
        return INFINITY;
    if (word == best)
        return 0;
    const double gap = dm_ref_metric(a, frame, i, best) - dm_ref_metric(a, frame, i, word);
    return fabs(gap) / (double)samples_per_word(a);
}

static double judge(const dm_case *reference, const dm_cell *got)
{
    const dm_detect_args *a = &reference->args.weyl;
    const dm_view decided = {.rows = (dm_row *)got, .stride = a->words.stride};
    double worst = 0;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++)
            worst = fmax(worst, shortfall(a, f, i, dm_at(decided, f, i)->u));
    return worst;
}

/* Sets up all of a detector's arguments except its output. */
static void set_up_samples(dm_case *c, dm_codebook code)
{
    dm_detect_args *a = &c->args.weyl;
    *a = (dm_detect_args){.blocks = c->blocks,
                          .count = dm_shape_value(c->shape, "count", 1),
                          .rx = dm_shape_value(c->shape, "rx", 1),
                          .code = code};
    a->grid = dm_plain_grid(&code, a->rx);
    if (dm_shape_value(c->shape, "ofdm", 0))
        a->grid = (dm_grid){.item = a->rx,
                            .entry = a->count * a->rx,
                            .slot = a->count * (size_t)code.entries * a->rx};
    const size_t rows = 2 * a->count * samples_per_word(a);
    a->earlier = dm_case_view(
        c, DM_INPUT, dm_shape_value(c->shape, "silent", 0) ? DM_FILL_ZEROS : DM_FILL_FLOATS, rows);
    a->later = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, rows);
    c->per_frame.items = (double)a->count;
}

/* The work of detecting one word. */
typedef struct {
    double correlation; /* the multiply-adds that form G, per receive antenna */
    double search, search_flops;
} effort;

static void count_work(dm_case *c, effort word, size_t rx)
{
    const double words = c->per_frame.items, correlation = word.correlation * (double)rx;
    c->per_frame.operations = words * (correlation + word.search);
    c->per_frame.flops = words * (2 * correlation + word.search_flops);
}

static void set_up(dm_case *c, dm_codebook code, effort word)
{
    dm_detect_args *a = &c->args.weyl;
    set_up_samples(c, code);
    if (dm_shape_value(c->shape, "noise", 0))
        dm_case_send_words(c, a);
    a->words = dm_case_view(c, DM_DECISIONS, DM_FILL_GUARDS, a->count);
    count_work(c, word, a->rx);
}

static void set_up_weyl(dm_case *c)
{
    /* Scoring a quad takes 15 operations, keeping it 11, and resolving the best 52. */
    static const double operations[4][2] = {{0}, {13, 52}, {60, 628}, {724, 91000}};
    static const double additions[4][2] = {{0}, {4, 8}, {16, 328}, {328, 45000}};
    const dm_codebook code = dm_case_code(c, false);
    const bool two = code.bits > code.slots;
    const double entries = code.slots == 4 && !two ? 8 : code.slots * code.slots;
    set_up(c, code,
           (effort){.correlation = 4 * entries,
                    .search = operations[code.factors][two],
                    .search_flops = additions[code.factors][two]});
}

DM_CASE_RUNNER(weyl)
const dm_kernel dm_weyl_cases = {
    .name = "weyl",
    .run = run_weyl,
    .set_up = set_up_weyl,
    .tolerance = WEYL_TOLERANCE,
    .judge = judge,
    .checks =
        DM_SHAPES("tx:2/batch:1", "tx:2/rx:2/count:7/batch:300",
                  "tx:2/rate:2/rx:3/count:9/batch:33", "tx:4/rx:5/count:9/batch:33",
                  "tx:4/rate:2/rx:4/count:20/batch:48", "tx:4/rate:2/rx:1/count:3",
                  "tx:8/rx:8/count:20/batch:48", "tx:8/rx:64/count:2", "tx:8/rx:1/count:3/batch:17",
                  "tx:8/silent:1", "tx:8/rate:2/rx:3/count:2", "tx:8/rate:2/rx:2/noise:80/count:2"),
    .timings = DM_SHAPES("tx:8/rate:1/rx:8/batch:16", "tx:4/rate:2/rx:4/batch:64",
                         "tx:8/rate:1/rx:1/batch:16", "tx:8/rate:1/rx:2/batch:16",
                         "tx:8/rate:1/rx:4/batch:16", "tx:8/rate:1/rx:16/batch:16",
                         "tx:8/rate:1/rx:64/batch:16", "tx:2/rate:1/rx:2/batch:256",
                         "tx:2/rate:2/rx:2/batch:256", "tx:4/rate:1/rx:4/batch:64",
                         "tx:8/rate:2/rx:8/batch:16", "tx:8/rate:2/rx:8/noise:80/batch:16"),
    .quick = 2};

/* A search of kernels_cpu/cyclic_search.h is over a quarter of the words. Alamouti makes two. */
static effort effort_of_searches(const dm_codebook *code)
{
    const bool alamouti = code->family == DM_FAMILY_ALAMOUTI;
    const double searches = alamouti ? 2 : 1;
    const double entries = code->entries, rows = code->size / 4.0;
    const double upkeep_of_row = rows < 64 ? 8 : 4.25;
    const double upkeep = rows <= 4 ? 6 * rows - 1 : 6 + upkeep_of_row * rows;
    const double labelling = 2 * code->gray + searches - 1; /* and joining two words */
    return (effort){.correlation = (alamouti ? 16 : 4) * entries,
                    .search = searches * (2 * entries * rows + upkeep + labelling),
                    .search_flops = searches * (entries + rows * (4 * entries - 1))};
}

static void set_up_alamouti(dm_case *c)
{
    const dm_codebook code = dm_case_code(c, true);
    set_up(c, code, effort_of_searches(&code));
}

DM_CASE_RUNNER(alamouti)
const dm_kernel dm_alamouti_cases = {
    .name = "alamouti",
    .run = run_alamouti,
    .set_up = set_up_alamouti,
    .tolerance = CYCLIC_TOLERANCE,
    .judge = judge,
    .checks = DM_SHAPES(
        "psk:1/batch:1", "psk:1/rx:2/count:5/batch:300", "psk:2/rx:3/count:9",
        "psk:3/rx:64/count:3", "psk:4/count:20/batch:33",
        "entries:3/words:8/count:15/ofdm:1/batch:17", "entries:3/words:64/rx:2/count:4",
        "entries:2/words:16/rx:2/count:5/ofdm:1", "entries:4/words:256/count:3",
        "entries:6/words:64/even:2/rx:3/count:5/ofdm:1", "entries:16/words:1024", "psk:2/silent:1",
        "entries:8/words:4096/noise:30/count:2", "entries:3/words:63/count:5/ofdm:1"),
    .timings = DM_SHAPES("psk:2/rx:2/count:16/batch:16", "entries:3/words:8/rx:1/count:16/batch:16",
                         "psk:2/rx:1/count:16/batch:16", "psk:2/rx:4/count:16/batch:16",
                         "psk:2/rx:16/count:16/batch:16", "psk:2/rx:64/count:16/batch:16",
                         "psk:4/rx:2/count:16/batch:16"),
    .quick = 2};

static void set_up_cyclic(dm_case *c)
{
    const dm_codebook code = dm_case_code(c, false);
    set_up(c, code, effort_of_searches(&code));
}

DM_CASE_RUNNER(cyclic)
const dm_kernel dm_cyclic_cases = {
    .name = "cyclic",
    .run = run_cyclic,
    .set_up = set_up_cyclic,
    .tolerance = CYCLIC_TOLERANCE,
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
        "entries:3/words:8/count:9", "entries:3/words:4/count:9", "entries:4/words:16/silent:1",
        "entries:16/words:65536/noise:50", "entries:6/words:4096/noise:25/rx:2/count:5",
        "entries:1/words:8192/noise:1/count:3", "entries:9/words:2048/noise:20/silent:1",
        "entries:1/words:3/count:9", "entries:2/words:120/rx:2/count:9/batch:17",
        "entries:3/words:63/count:9", "entries:9/words:1025/count:2"),
    .timings = DM_SHAPES(
        "entries:4/words:16/rx:1/count:16/batch:16", "entries:4/words:4096/rx:1/count:1/batch:16",
        "entries:4/words:16/rx:2/count:16/batch:16", "entries:4/words:16/rx:4/count:16/batch:16",
        "entries:4/words:16/rx:16/count:16/batch:16", "entries:4/words:16/rx:64/count:16/batch:16",
        "psk:2/rx:1/count:64/batch:16", "entries:16/words:65536/rx:1/count:1/batch:16",
        "entries:16/words:65536/rx:1/noise:30/count:1/batch:16"),
    .quick = 2};

/* The frames' words follow each other in one stream of matrices, unless the two are `apart`. */
static void set_up_plain_detect(dm_case *c)
{
    const dm_codebook code = dm_case_code(c, false);
    const size_t count = dm_shape_value(c->shape, "count", 1), words = count * c->frames;
    const size_t rx = dm_shape_value(c->shape, "rx", 1);
    const dm_grid grid = dm_plain_grid(&code, rx);
    const size_t cells = 2 * grid.item, blocks = dm_blocks_for(words);
    dm_plain_detect_args *a = &c->args.plain_detect.direct;
    *a = (dm_plain_detect_args){.count = words, .rx = rx, .code = code};
    a->earlier = dm_case_array(c, DM_INPUT, DM_FILL_FLOATS, (words + 1) * cells);
    if (dm_shape_value(c->shape, "apart", 0))
        a->later = dm_case_array(c, DM_INPUT, DM_FILL_FLOATS, words * cells);
    else if (a->earlier)
        a->later = a->earlier + cells;
    a->words = (uint32_t *)dm_case_array(c, DM_DECISIONS, DM_FILL_GUARDS, words);
    if (!c->device->backend->plain_detect)
        c->args.plain_detect.tiled =
            (dm_detect_args){.blocks = blocks,
                             .count = 1,
                             .rx = rx,
                             .code = code,
                             .grid = grid,
                             .earlier = dm_device_view(c->device, blocks, cells),
                             .later = dm_device_view(c->device, blocks, cells),
                             .words = dm_device_view(c->device, blocks, 1)};
    c->per_frame.items = (double)count;
    count_work(c, effort_of_searches(&code), rx);
}

static void run_plain_detect(const dm_case *c)
{
    dm_device *device = c->device;
    dm_plain_detect_args a = c->args.plain_detect.direct;
    const dm_detect_args *tiled = &c->args.plain_detect.tiled;
    float energy;
    a.energy = &energy;
    if (device->backend->plain_detect) {
        device->backend->plain_detect(device->queue, &a);
        return;
    }
    const size_t cells = 2 * tiled->grid.item;
    DM_RUN(device, pack, .frames = a.count, .cells = cells, .plain = (dm_cell *)a.earlier,
           .tile = tiled->earlier);
    DM_RUN(device, pack, .frames = a.count, .cells = cells, .plain = (dm_cell *)a.later,
           .tile = tiled->later);
    dm_detect_kernel_of(device->backend, &a.code)(device->queue, tiled);
    DM_RUN(device, unpack, .frames = a.count, .cells = 1, .plain = (dm_cell *)a.words,
           .tile = tiled->words);
}

static double judge_plain(const dm_case *reference, const dm_cell *got)
{
    double worst = 0;
    for (size_t i = 0; i < reference->args.plain_detect.direct.count; i++)
        worst = fmax(worst, shortfall(&reference->args.plain_detect.tiled, i, 0, got[i].u));
    return worst;
}

const dm_kernel dm_plain_detect_cases = {
    .name = "plain_detect",
    .run = run_plain_detect,
    .set_up = set_up_plain_detect,
    .tolerance = CYCLIC_TOLERANCE,
    .judge = judge_plain,
    .checks = DM_SHAPES(
        "alamouti:1/psk:1/batch:1", "alamouti:1/psk:2/rx:2/count:64/batch:16",
        "alamouti:1/psk:3/rx:3/count:9/apart:1/batch:37", "alamouti:1/psk:4/rx:16/count:3/batch:17",
        "alamouti:1/entries:3/words:8/count:15/batch:19", "psk:1/rx:2/batch:7",
        "psk:2/rx:3/count:9/apart:1", "psk:3/rx:5/count:9", "psk:4/rx:32/count:3",
        "entries:2/words:4/count:20/batch:33", "entries:2/words:16/rx:2/count:9",
        "entries:3/words:8/count:9/batch:300", "entries:4/words:16/count:20/apart:1/batch:33"),
    .timings = DM_SHAPES("alamouti:1/psk:2/rx:2/count:64/batch:16",
                         "entries:4/words:16/rx:1/count:64/batch:16"),
    .quick = 1};

/* The flops are those of a plain search in floats. The kernel searches in bytes, where two
 * instructions do four multiply-adds in a lane. */
static void set_up_unitary(dm_case *c)
{
    const dm_codebook code = dm_case_code(c, false);
    const double search = (double)(dm_matrix_rows(&code) << code.bits);
    set_up(c, code,
           (effort){.correlation = 2.0 * code.matrix_rows,
                    .search = code.bits < DM_LEAST_BITS_FOR_BYTES ? search : search / 2,
                    .search_flops = 2 * search});
}

DM_CASE_RUNNER(unitary)
const dm_kernel dm_unitary_cases = {
    .name = "unitary",
    .run = run_unitary,
    .set_up = set_up_unitary,
    .tolerance = CYCLIC_TOLERANCE,
    .nominal_flops = true,
    .judge = judge,
    .checks = DM_SHAPES("order:1/words:2/batch:1", "order:2/words:4/rx:2/count:5/batch:300",
                        "order:3/words:32/rx:2/count:9", "order:1/words:64/count:9",
                        "order:2/words:128/rx:64/count:3/batch:17", "order:3/words:64/count:9",
                        "order:4/words:256/rx:4/count:20/batch:33", "order:4/words:64/silent:1",
                        "order:5/words:2048/count:3", "order:8/words:4096/rx:8/count:2",
                        "order:16/words:8/rx:3", "order:16/words:64/rx:2/count:2",
                        "order:2/words:3/count:9", "order:3/words:21/count:9",
                        "order:2/words:120/count:20", "order:3/words:577/count:9"),
    .timings = DM_SHAPES("order:4/words:256/rx:4/batch:16", "order:8/words:4096/rx:8/batch:16",
                         "order:4/words:256/rx:1/batch:16", "order:4/words:256/rx:16/batch:16",
                         "order:3/words:32/rx:2/count:4/batch:16"),
    .quick = 1};

static void set_up_metrics(dm_case *c)
{
    const dm_codebook code = dm_case_code(c, false);
    dm_metrics_args *a = &c->args.metrics;
    set_up_samples(c, code);
    const size_t words = dm_metric_rows(&code);
    a->words = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, a->count * words);
    const int terms = dm_metric_terms(&code);
    const size_t each = code.family == DM_FAMILY_WEYL ? 1 : 2 * (size_t)terms;
    c->per_frame.operations = (double)(a->count * (4 * (size_t)terms * a->rx + words * each));
}

DM_CASE_RUNNER(metrics)
const dm_kernel dm_metrics_cases = {
    .name = "metrics",
    .run = run_metrics,
    .set_up = set_up_metrics,
    .tolerance = 5e-6,
    .checks = DM_SHAPES(
        "tx:2/batch:1", "tx:2/rate:2/rx:3/count:3/batch:33", "tx:4/rx:2",
        "tx:4/rate:2/rx:4/count:2", "tx:8/rx:8/count:2/batch:17", "tx:8/rate:2/rx:2", "psk:1",
        "psk:4/rx:64/count:2", "entries:5/words:1024/even:2/rx:2", "alamouti:1/psk:3/rx:2/count:3",
        "alamouti:1/entries:3/words:8/count:2", "order:1/words:2", "order:3/words:32/rx:2/count:2",
        "order:16/words:4/rx:2", "entries:2/words:120/rx:2", "order:2/words:21",
        "entries:3/words:63", "entries:2/words:2/even:1"),
    .timings = DM_SHAPES("tx:8/rate:1/rx:8/batch:16", "order:4/words:256/rx:4/batch:16"),
    .quick = 1};
