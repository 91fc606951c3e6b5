// The LDPC decoder, in the arithmetic of ref/ldpc_bytes.c.
//
// The beliefs and the answers of sixteen codewords lie side by side, as bytes in global memory. The
// checks of a layer share no node, so a lifted code's are spread over the half-warps of a CUDA
// block. Any other code has one thread for each codeword. Each iteration is a launch of its own,
// which keeps launches short, and a codeword's iterations_run is 0 until it is done.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned LIFTED_THREADS = 256, LIFTED_WORKERS = LIFTED_THREADS / DM_LANES;

// One codeword's part of the decoder's memory.
class Codeword
{
public:
    DEVICE Codeword(const dm_ldpc_decode_args &a, Place at, unsigned number)
        : nodes_(dm_ldpc_nodes(&a.graph))
    {
        const size_t row = at.block * a.memory.stride + number * dm_ldpc_device_rows(&a.graph);
        first_ = reinterpret_cast<int8_t *>(a.memory.rows + row) + at.lane;
    }

    DEVICE int8_t &belief(size_t node) const { return first_[node * DM_LANES]; }
    DEVICE int8_t &answer(size_t edge) const { return belief(nodes_ + edge); }

private:
    int8_t *first_;
    size_t nodes_;
};

DEVICE int clamp(int x, int least, int most)
{
    return x < least ? least : x > most ? most : x;
}

DEVICE int steps_of_node(const dm_ldpc_decode_args &a, Place at, unsigned codeword, unsigned node)
{
    const int sent_as = __ldg(a.graph.sent_as + node);
    if (sent_as < 0)
        return sent_as == DM_FILLER ? DM_MOST_STEPS : 0;
    const size_t number = codeword * a.graph.n + sent_as;
    const float llr = Frame(a.llrs, at)[a.places ? __ldg(a.places + number) : number].f;
    const unsigned flips =
        a.flips.rows ? Frame(a.flips, at)[codeword * a.flips_pitch + sent_as / 32].u : 0;
    const float steps = (flips >> sent_as % 32 & 1 ? -llr : llr) * a.graph.scale.steps_in_nat;
    return static_cast<int>(rintf(fmaxf(fminf(steps, DM_MOST_STEPS), -DM_MOST_STEPS)));
}

constexpr unsigned NODES_OF_THREAD = 32;

__global__ void ldpc_start_kernel(Extent extent, ARGS(dm_ldpc_decode_args) a, unsigned ranges)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned number = at.piece / ranges, first = at.piece % ranges * NODES_OF_THREAD;
    const unsigned nodes = dm_ldpc_nodes(&a.graph);
    const Codeword codeword(a, at, number);
    for (unsigned node = first; node < min(first + NODES_OF_THREAD, nodes); node++)
        codeword.belief(node) = static_cast<int8_t>(steps_of_node(a, at, number, node));
    if (first == 0)
        Frame(a.iterations_run, at)[number].u = 0;
}

// One check of a layer, whose circulants are those from `first` up to `end`.
struct Check {
    unsigned first, end, number;
};

DEVICE Check check_of(const dm_ldpc_graph &graph, unsigned layer, unsigned number)
{
    return {.first = __ldg(graph.layer_starts + layer),
            .end = __ldg(graph.layer_starts + layer + 1),
            .number = number};
}

DEVICE size_t node_at(const dm_ldpc_graph &graph, unsigned circulant, Check check)
{
    const dm_circulant *entry = graph.circulants + circulant;
    return dm_node_of(&graph, {__ldg(&entry->column), __ldg(&entry->shift)}, check.number);
}

DEVICE int box_plus(const dm_byte_scale &scale, int a, int b)
{
    const int low = a < b ? a : b;
    return clamp(low - dm_box_plus_correction(&scale, abs(a - b)), 0, low);
}

// What each node tells the check waits in the place of its old answer. In the first iteration there
// is no old answer.
DEVICE void update_check(const dm_ldpc_graph &graph, Codeword codeword, Check check, bool is_first)
{
    int least = 0, others = INT8_MAX;
    bool is_odd = false;
    for (unsigned i = check.first; i < check.end; i++) {
        int8_t &answer = codeword.answer(i * graph.lifting + check.number);
        const int8_t belief = codeword.belief(node_at(graph, i, check));
        const int told = clamp(belief - (is_first ? 0 : answer), INT8_MIN, INT8_MAX);
        const int magnitude = abs(told), greater = magnitude < least ? least : magnitude;
        answer = static_cast<int8_t>(told);
        if (i > check.first)
            others = i == check.first + 1 ? greater : box_plus(graph.scale, others, greater);
        least = i == check.first || magnitude < least ? magnitude : least;
        is_odd ^= told < 0;
    }
    const int to_least = clamp(others, 0, DM_MOST_STEPS);
    const int to_others = box_plus(graph.scale, to_least, least);
    for (unsigned i = check.first; i < check.end; i++) {
        int8_t &answer = codeword.answer(i * graph.lifting + check.number);
        const int told = answer; // NOLINT(bugprone-signed-char-misuse): it is a number
        const int magnitude = abs(told) == least ? to_least : to_others;
        const int belief =
            clamp(told + (is_odd != (told < 0) ? -magnitude : magnitude), INT8_MIN, INT8_MAX);
        codeword.belief(node_at(graph, i, check)) = static_cast<int8_t>(belief);
        answer = static_cast<int8_t>(belief - told);
    }
}

// Whether every `workers`-th check of each layer holds, from check `worker` on.
DEVICE bool checks_hold(const dm_ldpc_graph &graph, Codeword codeword, unsigned worker,
                        unsigned workers)
{
    for (unsigned layer = 0; layer < graph.layers; layer++)
        for (Check c = check_of(graph, layer, worker); c.number < graph.lifting;
             c.number += workers) {
            bool is_odd = false;
            for (unsigned i = c.first; i < c.end; i++)
                is_odd ^= codeword.belief(node_at(graph, i, c)) < 0;
            if (is_odd)
                return false;
        }
    return true;
}

__global__ void ldpc_unlifted_kernel(Extent extent, ARGS(dm_ldpc_decode_args) a, unsigned run)
{
    const Place at = place(extent);
    if (!at.inside || Frame(a.iterations_run, at)[at.piece].u)
        return;
    const Codeword codeword(a, at, at.piece);
    for (unsigned layer = 0; layer < a.graph.layers; layer++)
        update_check(a.graph, codeword, check_of(a.graph, layer, 0), run == 1);
    if (run == a.iterations || (!a.runs_on && checks_hold(a.graph, codeword, 0, 1)))
        Frame(a.iterations_run, at)[at.piece].u = run;
}

__global__ void __launch_bounds__(LIFTED_THREADS, 1)
    ldpc_lifted_kernel(Extent extent, ARGS(dm_ldpc_decode_args) a, unsigned run)
{
    __shared__ unsigned holds[LIFTED_WORKERS][DM_LANES];
    const unsigned count = a.count, worker = threadIdx.x / DM_LANES;
    const Place at = {cuda_block(extent) / count, threadIdx.x % DM_LANES,
                      cuda_block(extent) % count, true};
    const Codeword codeword(a, at, at.piece);
    const bool is_pending = Frame(a.iterations_run, at)[at.piece].u == 0;
    for (unsigned layer = 0; layer < a.graph.layers; layer++) {
        Check check = check_of(a.graph, layer, worker);
        for (; is_pending && check.number < a.graph.lifting; check.number += LIFTED_WORKERS)
            update_check(a.graph, codeword, check, run == 1);
        __syncthreads();
    }
    holds[worker][at.lane] =
        is_pending && !a.runs_on && checks_hold(a.graph, codeword, worker, LIFTED_WORKERS);
    __syncthreads();
    if (worker > 0 || !is_pending)
        return;
    bool all_hold = true;
    for (unsigned other = 0; other < LIFTED_WORKERS; other++)
        all_hold &= holds[other][at.lane] != 0;
    if (all_hold || run == a.iterations)
        Frame(a.iterations_run, at)[at.piece].u = run;
}

// A thread packs one cell of a message.
__global__ void ldpc_finish_kernel(Extent extent, ARGS(dm_ldpc_decode_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned k = a.graph.k, cells = dm_cells_for_bits(k), first = at.piece % cells * 32;
    const Codeword codeword(a, at, at.piece / cells);
    unsigned packed = 0;
    for (unsigned i = first; i < min(first + 32, k); i++)
        packed |= (codeword.belief(__ldg(a.graph.message_nodes + i)) < 0 ? 1U : 0U) << i % 32;
    Frame(a.messages, at)[at.piece].u = packed;
}

static void iterate(dm_queue *queue, const dm_ldpc_decode_args &a, unsigned run)
{
    constexpr double OPERATIONS_OF_EDGE = 64;
    const double checks_of_thread = divide_up(a.graph.lifting, LIFTED_WORKERS);
    const double operations =
        FEW_OPERATIONS + OPERATIONS_OF_EDGE * checks_of_thread * a.graph.circulant_count;
    if (a.graph.lifting == 1)
        launch(queue,
               Work{.name = "ldpc_decode",
                    .blocks = a.blocks,
                    .pieces = a.count,
                    .operations = operations},
               ldpc_unlifted_kernel, a, run);
    else
        launch_grid(queue,
                    Grid{.name = "ldpc_decode",
                         .cuda_blocks = a.blocks * a.count,
                         .threads = LIFTED_THREADS,
                         .operations = operations},
                    ldpc_lifted_kernel, a, run);
}

void ldpc_decode(dm_queue *queue, const dm_ldpc_decode_args *a)
{
    const unsigned ranges = divide_up(dm_ldpc_nodes(&a->graph), NODES_OF_THREAD);
    launch(queue, Work{.name = "ldpc_decode", .blocks = a->blocks, .pieces = a->count * ranges},
           ldpc_start_kernel, *a, ranges);
    for (unsigned run = 1; run <= a->iterations; run++)
        iterate(queue, *a, run);
    launch(queue,
           Work{.name = "ldpc_decode",
                .blocks = a->blocks,
                .pieces = a->count * dm_cells_for_bits(a->graph.k)},
           ldpc_finish_kernel, *a);
}

} // namespace dm
