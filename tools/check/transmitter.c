/* Cases of encoding, transmission and propagation. An item is one matrix. */
#include "tools/check/case.h"

static size_t operations_to_encode(const dm_codebook *code)
{
    switch (code->family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_WEYL: return 1 + dm_matrix_rows(code) * 5 / 2;
    case DM_FAMILY_ALAMOUTI: return 38;
    case DM_FAMILY_UNITARY: return 2 * dm_matrix_rows(code) * (size_t)code->slots;
    }
    __builtin_unreachable();
}

static void set_up_encode(dm_case *c)
{
    dm_encode_args *a = &c->args.encode;
    *a = (dm_encode_args){.blocks = c->blocks,
                          .steps = dm_shape_value(c->shape, "steps", 25),
                          .chains = dm_shape_value(c->shape, "chains", 1),
                          .groups = dm_shape_value(c->shape, "groups", 1),
                          .code = dm_case_code(c, false),
                          .restart = true,
                          .coherent = dm_shape_value(c->shape, "coherent", 0)};
    const size_t count = a->steps * a->chains, rows = dm_matrix_rows(&a->code);
    const bool alamouti = a->code.family == DM_FAMILY_ALAMOUTI;
    a->words = dm_case_words(c, &a->code, alamouti ? count / (size_t)a->code.entries : count);
    a->state = dm_case_view(c, DM_PRIVATE, DM_FILL_GUARDS, a->chains * rows);
    a->matrices = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, count * rows);
    if (dm_shape_value(c->shape, "resume", 0) && !c->device->exhausted) {
        c->kernel->run(c);
        a->restart = false;
    }
    c->per_frame.items = (double)count;
    c->per_frame.operations = (double)(count * operations_to_encode(&a->code));
}

DM_CASE_RUNNER(encode)
const dm_kernel dm_encode_cases = {
    .name = "encode",
    .run = run_encode,
    .set_up = set_up_encode,
    .tolerance = 1e-5,
    .checks = DM_SHAPES(
        "tx:2/steps:1/batch:1", "tx:2/rate:2/resume:1/batch:300", "tx:4/chains:2",
        "tx:4/rate:2/resume:1", "tx:8/batch:17", "tx:8/rate:2/steps:200/resume:1", "psk:1",
        "psk:4/chains:5/steps:1/resume:1", "psk:8", "entries:4/words:16/resume:1/batch:33",
        "entries:16/words:65536/even:3", "entries:3/words:8/coherent:1",
        "alamouti:1/psk:1/resume:1", "alamouti:1/psk:4/batch:33",
        "alamouti:1/entries:3/words:8/groups:4/steps:12",
        "alamouti:1/entries:2/words:65536/groups:3/chains:6/steps:1/resume:1",
        "alamouti:1/entries:3/words:64/chains:3/steps:4", "tx:8/coherent:1/steps:3",
        "alamouti:1/psk:2/coherent:1/steps:3", "order:1/words:2",
        "order:3/words:32/steps:70/resume:1/batch:17", "order:16/words:4/steps:3/chains:2",
        "order:4/words:256/coherent:1/steps:3", "entries:2/words:120/resume:1/batch:17",
        "entries:16/words:65535/chains:2", "entries:3/words:3/coherent:1",
        "alamouti:1/entries:3/words:63/groups:2/steps:12", "order:2/words:120/steps:3"),
    .timings =
        DM_SHAPES("tx:8/rate:1/steps:25/batch:16", "tx:2/rate:1/steps:25/batch:16",
                  "entries:4/words:16/steps:25/batch:16", "alamouti:1/psk:2/steps:25/batch:16",
                  "order:4/words:256/steps:25/batch:16"),
    .quick = 1};

typedef struct {
    size_t multiply_adds, blends;
} effort;

static size_t instants_in_matrix(const dm_transmit_args *a)
{
    return a->by_symbol ? (size_t)a->code.slots : 1;
}

static effort effort_of_sample(const dm_transmit_args *a)
{
    const dm_codebook *code = &a->code;
    if (a->by_symbol && code->family == DM_FAMILY_WEYL)
        return (effort){.multiply_adds = 4 * (size_t)code->slots};
    if (dm_has_pauli_factors(code) && code->factors > 1)
        return (effort){.multiply_adds = 4, .blends = 2 * (size_t)code->factors};
    if (code->family == DM_FAMILY_WEYL)
        return (effort){.multiply_adds = dm_matrix_rows(code)};
    return (effort){.multiply_adds = 4 * dm_part_order(code)};
}

/* With `drawn` the noise is yet to be drawn, and with a `rank` the channel to be synthesised. */
static void set_up_transmission(dm_case *c, dm_transmit_args *a, bool drawn, size_t rank)
{
    *a = (dm_transmit_args){.blocks = c->blocks,
                            .count = dm_shape_value(c->shape, "count", 1),
                            .rx = dm_shape_value(c->shape, "rx", 1),
                            .code = dm_case_code(c, false)};
    const size_t size = (size_t)a->code.slots * a->rx, rows = 2 * a->count * size;
    a->by_symbol = dm_shape_value(c->shape, "symbol", 0);
    a->turns_noise = !a->by_symbol && dm_turns_noise(&a->code, dm_case_generator(c));
    const bool ofdm = dm_shape_value(c->shape, "ofdm", 0);
    a->grid = ofdm ? (dm_grid){.item = a->rx, .slot = a->count * a->rx}
                   : (dm_grid){.item = size, .slot = a->rx};
    const int sent = dm_has_pauli_factors(&a->code) ? DM_FILL_PAULIS : DM_FILL_FLOATS;
    a->matrices = dm_case_view(c, DM_INPUT, sent, a->count * dm_matrix_rows(&a->code));
    a->channel =
        dm_case_view(c, rank ? DM_PRIVATE : DM_INPUT, DM_FILL_FLOATS, rows * instants_in_matrix(a));
    a->second_channel = ofdm ? dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, rows) : a->channel;
    a->samples = dm_case_view(c, DM_CLOSE, drawn ? DM_FILL_GUARDS : DM_FILL_FLOATS, rows);
    const effort each = effort_of_sample(a);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = (double)(a->count * size * (each.multiply_adds + each.blends));
    c->per_frame.flops = (double)(a->count * size * 2 * each.multiply_adds);
}

static void set_up_transmit(dm_case *c)
{
    set_up_transmission(c, &c->args.transmit, false, 0);
}

DM_CASE_RUNNER(transmit)
const dm_kernel dm_transmit_cases = {
    .name = "transmit",
    .run = run_transmit,
    .set_up = set_up_transmit,
    .tolerance = 1e-5,
    .checks = DM_SHAPES(
        "tx:2/batch:1", "tx:2/rx:64/count:2", "tx:4/rx:3/count:3/batch:33",
        "tx:8/rx:8/count:5/batch:17", "tx:8/rx:1", "tx:2/rate:2/rx:2", "tx:4/rate:2/rx:3/count:2",
        "tx:8/rate:2/rx:8/count:2/batch:17", "psk:2/count:7/batch:300", "entries:16/rx:5/count:2",
        "alamouti:1/psk:1/count:3", "alamouti:1/psk:1/rx:3/count:5/ofdm:1/batch:33",
        "order:3/rx:5/count:3/batch:17", "order:16", "fast:1/tx:2/rx:3/count:2", "fast:1/tx:4/rx:2",
        "fast:1/tx:8/rx:8/count:2/batch:17", "fast:1/tx:8/rate:2/rx:3", "fast:1/psk:2/count:7",
        "fast:1/entries:5/rx:3/count:2", "symbol:1/tx:2/rate:2/rx:3/count:2",
        "symbol:1/tx:4/rate:2/rx:2", "symbol:1/tx:8/rx:3/count:2/batch:17", "symbol:1/tx:8/rate:2",
        "symbol:1/entries:3/rx:2/count:3", "symbol:1/alamouti:1/psk:2/rx:3/count:5/batch:33",
        "symbol:1/order:5/rx:2/count:2"),
    .timings =
        DM_SHAPES("tx:8/rx:8/batch:16", "tx:8/rx:1/batch:16", "tx:8/rx:64/batch:16",
                  "tx:8/rate:2/rx:8/batch:16", "tx:2/rx:2/batch:256", "entries:4/rx:1/batch:256",
                  "alamouti:1/psk:2/rx:2/batch:256", "symbol:1/tx:8/rx:8/batch:16"),
    .quick = 1};

static void set_up_propagate(dm_case *c)
{
    dm_propagate_args *a = &c->args.propagate;
    const size_t rank = dm_shape_value(c->shape, "rank", 0);
    set_up_transmission(c, &a->transmit, true, rank);
    const size_t size = (size_t)a->transmit.code.slots * a->transmit.rx, count = a->transmit.count;
    a->noise = (dm_gaussian_args){.blocks = c->blocks,
                                  .stream = dm_case_stream(c),
                                  .first = dm_shape_value(c->shape, "first", 0),
                                  .count = count * size,
                                  .variance = 0.37F,
                                  .out = a->transmit.samples};
    const size_t times = count * instants_in_matrix(&a->transmit);
    if (rank) {
        a->synthesis = (dm_synthesis_args){.blocks = c->blocks,
                                           .times = times,
                                           .rank = rank,
                                           .columns = size,
                                           .weights = dm_case_table(c, times * rank),
                                           .out = a->transmit.channel};
        a->synthesis.draws = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * size * rank);
    }
    c->per_frame.operations +=
        (double)(2 * times * size * rank) +
        (double)(count * size) * dm_gaussian_operations(a->noise.stream.generator);
    c->per_frame.flops = 0;
    /* A CPU leaves out the gains that no antenna sends over, which this count includes. */
    c->unbounded = dm_has_one_sender_by_symbol(a);
}

static void run_propagate(const dm_case *c)
{
    const dm_backend *backend = c->device->backend;
    const dm_propagate_args *a = &c->args.propagate;
    if (backend->propagate) {
        backend->propagate(c->device->queue, a);
        return;
    }
    if (backend->transmit_drawn && dm_has_one_sender_by_symbol(a)) {
        backend->gaussian(c->device->queue, &a->noise);
        backend->transmit_drawn(c->device->queue, a);
        return;
    }
    if (a->synthesis.times)
        backend->synthesis(c->device->queue, &a->synthesis);
    backend->gaussian(c->device->queue, &a->noise);
    backend->transmit(c->device->queue, &a->transmit);
}

const dm_kernel dm_propagate_cases = {
    .name = "propagate",
    .run = run_propagate,
    .set_up = set_up_propagate,
    .tolerance = 2e-5,
    .checks = DM_SHAPES(
        "tx:2/rank:1/batch:1", "tx:2/rx:2/rank:3/count:5/first:8/batch:300",
        "tx:4/rx:3/rank:2/count:3/first:12", "tx:4/rate:2/rx:4/count:2", "tx:8/rate:2/rx:2/rank:3",
        "tx:8/rx:8/rank:8/count:3/batch:33", "tx:8/rx:1/rank:2/first:8",
        "psk:1/rank:4/count:7/first:3/batch:17", "entries:3/rx:5/count:3/first:15",
        "alamouti:1/psk:1/rx:3/rank:9/count:3", "alamouti:1/psk:1/count:5/ofdm:1/first:10/batch:33",
        "order:3/rx:3/rank:2/count:3/first:9", "fast:1/tx:8/rx:8/rank:8/count:3/batch:33",
        "fast:1/tx:4/rate:2/rx:3/count:2/first:60", "fast:1/entries:3/rx:5/rank:2/count:3/first:15",
        "fast:1/alamouti:1/psk:1/rx:3/rank:9/count:3", "symbol:1/tx:4/rx:3/rank:3/count:2/first:7",
        "symbol:1/tx:8/rx:3/rank:9/count:2/batch:17", "symbol:1/tx:4/rate:2/rank:2",
        "symbol:1/fast:1/alamouti:1/psk:2/rx:2/count:3"),
    .timings = DM_SHAPES("tx:8/rx:8/rank:8/count:13/batch:16", "entries:4/rx:1/count:32/batch:16",
                         "symbol:1/tx:8/rx:8/rank:8/count:13/batch:16"),
    .quick = 1};

static void set_up_adjoint(dm_case *c)
{
    dm_adjoint_args *a = &c->args.adjoint;
    *a = (dm_adjoint_args){.blocks = c->blocks,
                           .count = dm_shape_value(c->shape, "count", 1),
                           .order = dm_shape_value(c->shape, "order", 2)};
    const size_t rows = 2 * a->count * a->order * a->order;
    a->in = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, rows);
    a->out = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, rows);
    c->per_frame.items = (double)a->count;
}

DM_CASE_RUNNER(adjoint)
const dm_kernel dm_adjoint_cases = {
    .name = "adjoint",
    .run = run_adjoint,
    .set_up = set_up_adjoint,
    .checks =
        DM_SHAPES("order:1/count:5/batch:1", "order:2/count:3/batch:300", "order:16/batch:17"),
    .timings = DM_SHAPES("order:8/batch:16"),
    .quick = 1};
