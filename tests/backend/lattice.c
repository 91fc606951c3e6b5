/* The exact distribution of the fast stream's Gaussians. Every 32-bit output goes through the CPU
 * kernels' own arithmetic, so these tests have no sampling error. The variance is 2, which gives
 * each real number the standard deviation 1. */
#define DM_ISA generic
#include "kernels_cpu/lattice_gaussian.h"
#include "tests/unit/harness.h"

enum {
    BINS_IN_SIGMA = 8,
    BINS = 5 * BINS_IN_SIGMA, /* no draw that is not far reaches 5 */
    DIRECTIONS = 3,           /* the real part, the imaginary part, and the diagonal between them */
    MOMENTS = 4,              /* the even ones, up to the eighth */
    PIECE = 1 << 16,
};

static const double FAR_SHARE = (0x1p18 + 1) / 0x1p32;

static double tail(double x)
{
    return erfc(x / M_SQRT2);
}

/* The probability that a circular Gaussian is far, and that its real part is beyond +-x. */
static double far_tail(double x)
{
    enum { ANGLES = 20000 };
    double sum = 0;
    for (int i = 0; i < ANGLES; i++) {
        const double cosine = cos(M_PI / 2 * (i + 0.5) / ANGLES);
        sum += fmin(FAR_SHARE, exp(-x * x / (2 * cosine * cosine)));
    }
    return sum / ANGLES;
}

typedef struct {
    uint64_t bins[DIRECTIONS][BINS]; /* by magnitude */
    double sums[DIRECTIONS], squares[DIRECTIONS], powers[MOMENTS];
    uint64_t far;
} census;

static void add_draw(census *c, float re, float im)
{
    const float parts[DIRECTIONS] = {re, im, (re + im) * (float)M_SQRT1_2};
    UNROLLED (size_t d = 0; d < DIRECTIONS; d++) {
        c->bins[d][(size_t)(int)(fabsf(parts[d]) * BINS_IN_SIGMA)]++;
        c->sums[d] += parts[d];
        c->squares[d] += (double)parts[d] * parts[d];
    }
    const double power = ((double)re * re + (double)im * im) / 2;
    double raised = 1;
    UNROLLED (size_t k = 0; k < MOMENTS; k++)
        c->powers[k] += raised *= power;
}

static census count_piece(const lattice_fit *fit, uint32_t first)
{
    census c = {0};
    for (uint32_t offset = 0; offset < PIECE; offset += WIDTH) {
        const vu outputs = lane_numbers() + first + offset;
        vu octaves = splat_u(0);
        vf power;
        vc z;
        lattice_powers(fit, &outputs, &power, &octaves, 1);
        lattice_turn(fit, &outputs, &power, &z, 1);
        UNROLLED (size_t lane = 0; lane < WIDTH; lane++)
            if (far_lanes(octaves) >> lane & 1)
                c.far++;
            else
                add_draw(&c, z.re[lane], z.im[lane]);
    }
    return c;
}

static void add_census(census *all, const census *part)
{
    all->far += part->far;
    for (size_t k = 0; k < MOMENTS; k++)
        all->powers[k] += part->powers[k];
    for (size_t d = 0; d < DIRECTIONS; d++) {
        all->sums[d] += part->sums[d];
        all->squares[d] += part->squares[d];
        for (size_t bin = 0; bin < BINS; bin++)
            all->bins[d][bin] += part->bins[d][bin];
    }
}

/* The far draws' part of the mean of power^k. Their power is a constant plus an exponential. */
static double far_moment(int k)
{
    double moment = 1;
    for (int i = 1; i <= k; i++)
        moment = pow(-log(FAR_SHARE), i) + i * moment;
    return FAR_SHARE * moment;
}

TEST(every_output_together_makes_a_gaussian)
{
    lattice_fit fit;
    fit_lattice(&fit, 2);
    census all = {0};
#pragma omp parallel for schedule(dynamic)
    for (uint32_t piece = 0; piece < (UINT64_C(1) << 32) / PIECE; piece++) {
        const census part = count_piece(&fit, piece * PIECE);
#pragma omp critical
        add_census(&all, &part);
    }
    assert_near((double)all.far / 0x1p32, FAR_SHARE, 0);
    assert_near(exp(-(double)DM_FAR_POWER) / FAR_SHARE, 1, 1e-6);
    for (int k = 1, factorial = 1; k <= MOMENTS; factorial *= ++k)
        assert_near((all.powers[k - 1] / 0x1p32 + far_moment(k)) / factorial, 1, 2e-6);
    for (size_t d = 0; d < DIRECTIONS; d++) {
        assert_near(all.sums[d] / 0x1p32, 0, 1e-7);
        assert_near(all.squares[d] / 0x1p32 + far_moment(1), 1, 2e-6);
        double beyond = 0;
        for (size_t bin = BINS; bin-- > 0;) {
            const double x = (double)bin / BINS_IN_SIGMA;
            beyond += (double)all.bins[d][bin] / 0x1p32;
            assert_near((beyond + far_tail(x)) / tail(x), 1, x <= 3 ? 1e-5 : 4e-4);
        }
    }
}

/* Only far draws reach 5 standard deviations. This sums over every output that gives such a radius,
 * with the share of all angles at which the real part is beyond +-x. */
TEST(far_draws_have_the_tails_of_a_gaussian_to_seven_sigma)
{
    const scaled_log log = log_times(2);
    for (int halves = 11; halves <= 14; halves++) {
        const double x = halves / 2.0;
        double shares = 0;
        bool reaches = true;
        for (uint32_t first = 0; reaches; first += WIDTH) {
            const vu outputs[2] = {lane_numbers() + first, splat_u(0)};
            vf squares;
            powers(&log, outputs, &squares, 1);
            for (size_t lane = 0; lane < WIDTH; lane++) {
                const double radius = sqrt((double)(squares[lane] + 2 * DM_FAR_POWER));
                reaches = radius > x;
                shares += reaches ? acos(x / radius) / (M_PI / 2) : 0;
            }
        }
        assert_near(FAR_SHARE * shares / 0x1p32 / tail(x), 1, 1e-4);
    }
}
