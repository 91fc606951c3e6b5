/* After Hochwald and Sweldens (2000), the probability of taking one word for another is 1 / pi
 * times the integral, over an angle a from 0 to pi / 2, of
 *
 *     the product over m of (1 + g_m / sin^2 a)^-rx, with g_m = s_m^2 rho^2 / (4 + 8 rho).
 *
 * The SNR is rho, and the s_m are the singular values of the two words' difference. */
#include "core/code/labels/confusion.h"
#include "core/code/families.h"

#include <math.h>

enum { ANGLES = 64 };

/* Writes the squares of the singular values of a square matrix. */
static void squared_singular_values(size_t order, const dm_complex *matrix, double *squares)
{
    dm_complex gram[DM_MAX_MATRIX], vectors[DM_MAX_MATRIX];
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            gram[i * order + j] = dm_inner(matrix + i * order, matrix + j * order, order);
    dm_diagonalise(order, gram, vectors);
    for (size_t i = 0; i < order; i++)
        squares[i] = fmax(creal(gram[i * order + i]), 0);
}

/* The integrand is taken relative to its peak at pi / 2, so that no SNR makes it underflow. */
static double log_integral(const double *gains, size_t order, int rx, const double *inverse_sines)
{
    double peak = 1, sum = 0;
    for (size_t m = 0; m < order; m++)
        peak *= 1 + gains[m];
    for (size_t i = 0; i < ANGLES; i++) {
        double product = 1;
        for (size_t m = 0; m < order; m++)
            product *= 1 + gains[m] * inverse_sines[i];
        sum += __builtin_powi(peak / product, rx);
    }
    return log(sum / (2 * ANGLES)) - rx * log(peak);
}

void dm_log_confusions(dm_confusion_setting setting, uint32_t word, double *logs)
{
    const size_t order = (size_t)setting.code->book.slots;
    const double rho = pow(10, setting.snr_db / 10), scale = rho * rho / (4 + 8 * rho);
    double inverse_sines[ANGLES], gains[DM_MAX_ENTRIES];
    dm_complex sent[DM_MAX_MATRIX], difference[DM_MAX_MATRIX];
    for (size_t i = 0; i < ANGLES; i++)
        inverse_sines[i] = pow(sin(M_PI / 2 * ((double)i + 0.5) / ANGLES), -2);
    dm_precise_codeword(setting.code, word, 0, sent);
    for (uint32_t rival = 0; rival < word; rival++) {
        dm_precise_codeword(setting.code, rival, 0, difference);
        dm_add_scaled(difference, -1, sent, order * order);
        squared_singular_values(order, difference, gains);
        for (size_t m = 0; m < order; m++)
            gains[m] *= scale;
        logs[rival] = log_integral(gains, order, setting.rx, inverse_sines);
    }
}
