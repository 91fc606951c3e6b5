// Log-likelihood ratios, for which a thread takes one bit, and the information that they hold.
#include "kernels_cuda/device.cuh"

#include <cfloat>

namespace dm
{

// The LLR of the bit `mask` of a list of `numbers`, whose likelihoods are exp(scale term(j)). Each
// side of the bit keeps its own greatest term apart, so neither sum overflows or vanishes.
template <typename Term>
DEVICE float llr_of(unsigned numbers, unsigned mask, float scale, Term term)
{
    const auto on_side = [&](unsigned i, unsigned bit) {
        return term(i + (i & (0 - mask)) + bit * mask);
    };
    float peak[2] = {-FLT_MAX, -FLT_MAX}, sum[2] = {};
    for (unsigned i = 0; i < numbers / 2; i++) {
        peak[0] = fmaxf(peak[0], on_side(i, 0));
        peak[1] = fmaxf(peak[1], on_side(i, 1));
    }
    for (unsigned i = 0; i < numbers / 2; i++) {
        sum[0] += expf(scale * (on_side(i, 0) - peak[0]));
        sum[1] += expf(scale * (on_side(i, 1) - peak[1]));
    }
    const float llr = fmaf(peak[0] - peak[1], scale, logf(sum[0]) - logf(sum[1]));
    return fmaxf(fminf(llr, FLT_MAX), -FLT_MAX);
}

__global__ void llrs_kernel(Extent extent, ARGS(dm_llrs_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned bits = a.bits, word_bits = a.lists * bits, word = at.piece / word_bits;
    const Frame metrics(dm_skip(a.metrics, size_t{at.piece / bits} << bits), at);
    const float kappa = a.kappas ? __ldg(a.kappas + word) : a.kappa, sign = kappa < 0 ? -1 : 1;
    const float llr = llr_of(1U << bits, 1U << (bits - 1 - at.piece % bits), fabsf(kappa),
                             [&](unsigned j) { return sign * metrics[j].f; });
    const unsigned sent = a.sent.rows ? Frame(a.sent, at)[word].u : 0;
    const bool negated = sent >> (word_bits - 1 - at.piece % word_bits) & 1;
    Frame(a.llrs, at)[at.piece].f = negated ? -llr : llr;
}

void llrs(dm_queue *queue, const dm_llrs_args *a)
{
    launch(queue,
           Work{.name = "llrs",
                .blocks = a->blocks,
                .pieces = a->count * a->lists * a->bits,
                .operations = FEW_OPERATIONS + 32.0 * (1 << a->bits)},
           llrs_kernel, *a);
}

// The metrics count from the likeliest of them, so that kappa times a metric cannot overflow
// upwards.
__global__ void extrinsic_kernel(Extent extent, ARGS(dm_extrinsic_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const unsigned bits = a.bits, own = at.piece % bits, list = at.piece / bits;
    const Frame metrics(dm_skip(a.metrics, size_t{list} << bits), at);
    const Frame priors(dm_skip(a.priors, size_t{list} * bits), at);
    const float kappa = Frame(a.kappa, at)[0].f, sign = kappa < 0 ? -1 : 1;
    float greatest = -FLT_MAX;
    for (unsigned j = 0; j < 1U << bits; j++)
        greatest = fmaxf(greatest, sign * metrics[j].f);
    const auto log_likelihood = [&](unsigned j) {
        float sum = fmaxf((sign * metrics[j].f - greatest) * fabsf(kappa), DM_LEAST_LOG_LIKELIHOOD);
        for (unsigned other = 0; other < bits; other++) {
            const float prior = other == own ? 0 : priors[other].f;
            const float in_favour = j >> (bits - 1 - other) & 1 ? -prior : prior;
            sum += fmaxf(fminf(in_favour, 0), DM_LEAST_LOG_LIKELIHOOD);
        }
        return sum;
    };
    Frame(a.llrs, at)[at.piece].f = llr_of(1U << bits, 1U << (bits - 1 - own), 1, log_likelihood);
}

void extrinsic(dm_queue *queue, const dm_extrinsic_args *a)
{
    launch(queue,
           Work{.name = "extrinsic",
                .blocks = a->blocks,
                .pieces = a->lists * a->bits,
                .operations = FEW_OPERATIONS + 16.0 * (2 + a->bits) * (1 << a->bits)},
           extrinsic_kernel, *a);
}

// A thread takes a frame, and so adds its bits in an order that is always the same.
__global__ void information_kernel(Extent extent, ARGS(dm_information_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Frame llrs(a.llrs, at);
    const unsigned bits = a.bits;
    float nats = 0;
    for (size_t i = 0; i < a.count; i++) {
        if (a.active && !__ldg(a.active + i))
            continue;
        float product = 1, against = 0;
        for (unsigned b = 0; b < bits; b++) {
            const float llr = llrs[i * bits + b].f;
            product = fmaf(product, expf(-fabsf(llr)), product);
            against -= fminf(llr, 0);
        }
        nats += against + logf(product);
    }
    float &loss = Frame(a.loss, at)[0].f;
    loss = fminf(fmaf(nats, 1.44269504F, a.restart ? 0 : loss), FLT_MAX);
}

void information(dm_queue *queue, const dm_information_args *a)
{
    launch(queue,
           Work{.name = "information",
                .blocks = a->blocks,
                .pieces = 1,
                .operations = FEW_OPERATIONS + 32.0 * a->count * a->bits},
           information_kernel, *a);
}

} // namespace dm
