// Three of our links in IT++: tables made once, draws in batches, and every search a matrix
// product, which IT++ hands to BLAS.
#include "bench/peers/peers.h"

#include <itpp/itbase.h>

namespace peers
{
namespace
{

using itpp::cmat;
using itpp::cvec;
using itpp::ivec;
using itpp::mat;
using complex = std::complex<double>;

complex turn(double turns)
{
    return std::polar(1.0, 2 * itpp::pi * turns);
}

int errors_in(int sent, int decided)
{
    return __builtin_popcount(sent ^ decided);
}

// The row of each column's greatest real part.
int best_row(const cmat &scores, int column)
{
    int best = 0;
    for (int row = 1; row < scores.rows(); row++)
        best = scores(row, column).real() > scores(best, column).real() ? row : best;
    return best;
}

// [word][entry]
cmat cyclic_code(int size, const ivec &u)
{
    cmat code(size, u.size());
    for (int l = 0; l < size; l++)
        for (int k = 0; k < u.size(); k++)
            code(l, k) = turn(static_cast<double>(u(k) * l) / size);
    return code;
}

std::vector<cmat> weyl_code()
{
    const cmat pauli[4] = {itpp::to_cmat(mat("1 0; 0 1")), itpp::to_cmat(mat("1 0; 0 -1")),
                           itpp::to_cmat(mat("0 1; 1 0")), itpp::to_cmat(mat("0 1; -1 0"))};
    const complex alpha[4] = {1, -1, {0, 1}, {0, -1}};
    std::vector<cmat> code(256);
    for (int w = 0; w < 256; w++)
        code[w] = itpp::kron(itpp::kron(cmat(alpha[w / 64] * pauli[w / 16 % 4]), pauli[w / 4 % 4]),
                             pauli[w % 4]);
    return code;
}

struct WeylLink {
    static constexpr int STEPS = 25, TERMS = 60;
    std::vector<cmat> code = weyl_code();
    mat scorer = mat(256, 128), weights = mat(TERMS, STEPS + 1);

    WeylLink()
    {
        for (int w = 0; w < 256; w++) {
            const cvec transposed = itpp::rvectorize(code[w]);
            scorer.set_row(
                w, itpp::concat(itpp::real(transposed), itpp::vec(-itpp::imag(transposed))));
        }
        for (int k = 0; k < TERMS; k++)
            for (int i = 0; i <= STEPS; i++)
                weights(k, i) = itpp::sinc(TERMS / 2.0 + static_cast<double>(i) / STEPS - (k + 1));
    }

    // The window slides, as in the paper, so a frame needs only one new matrix of draws.
    int operator()(double variance)
    {
        window.del_col(0);
        window.append_col(std::sqrt(0.5) * itpp::randn(128));
        const mat channel = window * weights;
        const cmat noise = std::sqrt(variance) * itpp::randn_c(8, 8 * STEPS);
        const ivec words = itpp::randi(STEPS, 0, 255);
        mat correlations(128, STEPS);
        for (int i = 0; i < STEPS; i++) {
            const itpp::vec parts = channel.get_col(i + 1);
            x = x * code[words(i)];
            const cmat y = cmat(reinterpret_cast<const complex *>(parts._data()), 8, 8) * x +
                           noise.get_cols(8 * i, 8 * i + 7);
            const cvec g = itpp::cvectorize(cmat(y.H() * earlier));
            correlations.set_col(i, itpp::concat(itpp::real(g), itpp::imag(g)));
            earlier = y;
        }
        const mat scores = scorer * correlations;
        int errors = 0;
        for (int i = 0; i < STEPS; i++)
            errors += errors_in(words(i), itpp::max_index(scores.get_col(i)));
        return errors;
    }

    mat window = std::sqrt(0.5) * itpp::randn(128, TERMS);
    cmat x = itpp::eye_c(8), earlier = itpp::eye_c(8);
};

struct DsfmLink {
    static constexpr int GROUPS = 32, LANES = 4, PATHS = 6;
    cmat code = cyclic_code(16, "1 3 5 7"), phasors = cmat(GROUPS * LANES, 2 * PATHS);

    DsfmLink()
    {
        const itpp::vec delay_us = "0 0.2 0.5 1.6 2.3 5",
                        power = "0.189 0.379 0.239 0.095 0.061 0.037";
        const int start[LANES] = {0, 64, 32, 96}; // as in our smooth order
        phasors.zeros();
        for (int i = 0; i < GROUPS * LANES; i++)
            for (int p = 0; p < PATHS; p++) {
                const int group = i / LANES, subcarrier = start[i % LANES] + group;
                phasors(i, i % LANES / 2 * PATHS + p) =
                    std::sqrt(power(p)) * turn(-subcarrier * delay_us(p) / 128);
            }
    }

    int operator()(double variance) const
    {
        const cvec channel = phasors * itpp::randn_c(2 * PATHS);
        const ivec words = itpp::randi(GROUPS, 0, 15);
        cvec y = std::sqrt(variance) * itpp::randn_c(GROUPS * LANES);
        cmat z(LANES, GROUPS - 1);
        for (int g = 0, sum = 0; g < GROUPS; g++) {
            sum = g ? (sum + words(g)) % 16 : 0;
            for (int k = 0, i = g * LANES; k < LANES; k++, i++) {
                y(i) += channel(i) * code(sum, k);
                if (g)
                    z(k, g - 1) = std::conj(y(i)) * y(i - LANES);
            }
        }
        const cmat scores = code * z;
        int errors = 0;
        for (int g = 1; g < GROUPS; g++)
            errors += errors_in(words(g), best_row(scores, g - 1));
        return errors;
    }
};

struct SfLink {
    static constexpr int TONES = 48, GROUPS = 16;
    cmat code = cyclic_code(8, "1 1 3"), phasors = cmat(TONES, 3);

    SfLink()
    {
        for (int n = 0; n < TONES; n++)
            for (int p = 0; p < 3; p++)
                phasors(n, p) = turn(-static_cast<double>(n * p) / TONES) / std::sqrt(3.0);
    }

    int operator()(double variance) const
    {
        const cmat h = phasors * itpp::randn_c(3, 2);
        const itpp::imat words = itpp::randi(GROUPS, 2, 0, 7);
        cmat y = std::sqrt(variance) * itpp::randn_c(TONES, 2), z(3, 2 * GROUPS);
        complex top = 1, bottom = 0; // the first column of X
        z.zeros();
        for (int n = 0; n < TONES; n++) {
            const int g = n % GROUPS, e = n / GROUPS;
            const complex s1 = code(words(g, 0), e) * M_SQRT1_2,
                          s2 = code(words(g, 1), e) * M_SQRT1_2;
            if (n)
                std::tie(top, bottom) =
                    std::pair(top * s1 - std::conj(bottom) * s2, bottom * s1 + std::conj(top) * s2);
            y(n, 0) += h(n, 0) * top + h(n, 1) * bottom;
            y(n, 1) += h(n, 1) * std::conj(top) - h(n, 0) * std::conj(bottom);
            if (g) {
                z(e, 2 * g) = y(n - 1, 0) * std::conj(y(n, 0)) + std::conj(y(n - 1, 1)) * y(n, 1);
                z(e, 2 * g + 1) =
                    y(n - 1, 1) * std::conj(y(n, 0)) - std::conj(y(n - 1, 0)) * y(n, 1);
            }
        }
        const cmat scores = code * z;
        int errors = 0;
        for (int i = 2; i < 2 * GROUPS; i++)
            errors += errors_in(words(i / 2, i % 2), best_row(scores, i));
        return errors;
    }
};

} // namespace

JobPointer itpp_gaussian(int count)
{
    const auto out = std::make_shared<itpp::vec>(count);
    return std::make_unique<Loop>(count, [=] { itpp::randn(count, *out); });
}

Link itpp_weyl_link()
{
    WeylLink link;
    link(1); // leaves a real matrix in `earlier`
    return {8 * WeylLink::STEPS, link};
}

Link itpp_dsfm_link()
{
    return {4 * (DsfmLink::GROUPS - 1), DsfmLink()};
}

Link itpp_sf_link()
{
    return {6 * (SfLink::GROUPS - 1), SfLink()};
}

} // namespace peers
