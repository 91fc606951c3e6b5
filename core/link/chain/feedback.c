/* Decision-feedback detection (Schober and Lampe, 2002), one matrix at a time.
 *
 * The receiver encodes its own decisions, and uses their product X to take the modulation off each
 * received matrix. What is left is the channel and noise, from which it predicts the next channel.
 * That prediction, times X, stands in for the earlier matrix in the link's usual detector. */
#include "core/link/chain/detector.h"
#include "core/link/frame/frame.h"
#include "core/link/frame/moments.h"

#include <math.h>
#include <stdlib.h>

/* The detector's state: its predictor, which is made again when the noise variance changes. */
typedef struct {
    /* On the device. A staged chain has [step][place in the ring], complex, and a fused one has the
     * layout of dm_link_args. */
    float *taps;
    float noise_variance;
} predictor;

/* The row at which each part of a frame's memory begins. The history is a ring of the last received
 * matrices, each with its X taken off. */
typedef struct {
    size_t state, x, adjoint, zeros, predicted, reference, history, end;
} layout;

static size_t matrix_rows(const dm_link *link)
{
    return 2 * link->tx * link->rx;
}

static layout layout_of(const dm_link *link)
{
    const size_t sent = dm_matrix_rows(&link->code->book), matrix = matrix_rows(link);
    return (layout){.state = 0,
                    .x = sent,
                    .adjoint = 2 * sent,
                    .zeros = 3 * sent,
                    .predicted = 3 * sent + matrix,
                    .reference = 3 * sent + 2 * matrix,
                    .history = 3 * sent + 3 * matrix,
                    .end = 3 * sent + (3 + link->references) * matrix};
}

static size_t rows_of(const dm_link *link, size_t words)
{
    return layout_of(link).end;
}

static size_t taps_bytes(const dm_link *link)
{
    return link->steps * link->references * 2 * sizeof(float);
}

static void open_predictor(dm_chain *c)
{
    predictor *state = c->detector_state;
    state->taps = dm_device_allocate(&c->device, taps_bytes(c->link));
}

/* The normal equations of a step's predictor are: the sum over l of E[z_l z_k*] p_l = E[h z_k*].
 * This leaves Cholesky's factor L of their matrix in `moments`, and L^-1 times their right side in
 * `p`. */
static void begin_solving(const dm_link *link, size_t step, double noise_variance,
                          dm_complex *moments, dm_complex *p)
{
    const size_t order = link->references, oldest = step - order;
    for (size_t k = 0; k < order; k++) {
        for (size_t l = 0; l <= k; l++)
            moments[k * order + l] = dm_flat_moment(link, oldest + l, oldest + k);
        moments[k * order + k] += noise_variance;
        p[k] = dm_flat_moment(link, step, oldest + k);
    }
    dm_cholesky(order, moments, noise_variance / 2);
    dm_solve_lower(order, moments, p);
}

double dm_prediction_error(const dm_link *link, size_t step, double noise_variance)
{
    dm_complex moments[DM_MAX_WINDOW * DM_MAX_WINDOW], p[DM_MAX_WINDOW];
    begin_solving(link, step, noise_variance, moments, p);
    const dm_complex predicted_power = dm_inner(p, p, link->references);
    return fmax(creal(dm_flat_moment(link, step, step) - predicted_power), 0);
}

/* Writes the taps of one step into the table of all steps. No fused link has a line of sight, so a
 * fused link's taps are real. */
static void solve_taps(const dm_chain *c, size_t step, float *taps)
{
    const size_t order = c->link->references, oldest = step - order;
    dm_complex moments[DM_MAX_WINDOW * DM_MAX_WINDOW], p[DM_MAX_WINDOW];
    begin_solving(c->link, step, c->frames.noise_variance, moments, p);
    dm_solve_adjoint(order, moments, p);
    for (size_t k = 0; k < order; k++)
        if (c->form == DM_FORM_FUSED) {
            taps[step * order + k] = (float)creal(p[k]);
        } else {
            float *tap = taps + 2 * (step * order + (oldest + k) % order);
            tap[0] = (float)creal(p[k]);
            tap[1] = (float)cimag(p[k]);
        }
}

static void update_taps(dm_chain *c, predictor *state)
{
    const dm_link *link = c->link;
    if (state->noise_variance == c->frames.noise_variance)
        return;
    float *taps = calloc(1, taps_bytes(link));
    c->device.exhausted |= !taps;
    if (!taps)
        return;
    for (size_t step = link->references; step < link->steps; step++)
        solve_taps(c, step, taps);
    dm_device_upload(&c->device, state->taps, taps, taps_bytes(link));
    state->noise_variance = c->frames.noise_variance;
    free(taps);
}

/* One received matrix of the tile's frames, and what the detector has of those frames. */
typedef struct {
    size_t step;
    dm_view samples, sent, word, memory;
    dm_view llrs; /* NULL rows, unless LLRs are wanted */
    bool favours_sent;
} arrival;

/* Writes `samples` times the matrix at row `matrix` of the memory to row `product` of the memory.
 */
static void multiply(dm_chain *c, dm_view memory, dm_view samples, size_t matrix, size_t product)
{
    const dm_view zeros = dm_skip(memory, layout_of(c->link).zeros), out = dm_skip(memory, product);
    DM_CALL(c, DM_STAGE_DETECT, copy, .rows = matrix_rows(c->link), .in = zeros, .out = out);
    DM_CALL(c, DM_STAGE_DETECT, transmit, .count = 1, .rx = c->link->rx, .code = c->code,
            .grid = dm_plain_grid(&c->code, c->link->rx), .matrices = dm_skip(memory, matrix),
            .channel = samples, .second_channel = samples, .samples = out);
}

static void detect(dm_chain *c, const predictor *state, const arrival *a)
{
    const dm_link *link = c->link;
    const layout at = layout_of(link);
    const dm_view predicted = dm_skip(a->memory, at.predicted);
    /* The ring's matrices are weighed and added, as a subcarrier's paths are. */
    DM_CALL(c, DM_STAGE_DETECT, response, .groups = 1, .width = 1, .paths = link->references,
            .tx = 1, .rx = link->tx * link->rx,
            .phasors = state->taps + 2 * a->step * link->references,
            .gains = dm_skip(a->memory, at.history), .out = predicted);
    multiply(c, a->memory, predicted, at.x, at.reference);
    const dm_received one = {.count = 1,
                             .first_step = a->step,
                             .grid = dm_plain_grid(&c->code, link->rx),
                             .samples = a->samples,
                             .sent = a->sent};
    dm_decide_against(
        c, &one, dm_skip(a->memory, at.reference),
        (dm_detector_arrays){.decided = a->word, .llrs = a->llrs, .favours_sent = a->favours_sent});
}

static void remember(dm_chain *c, const arrival *a)
{
    const layout at = layout_of(c->link);
    const size_t order = dm_part_order(&c->code);
    const dm_view x = dm_skip(a->memory, at.x);
    DM_CALL(c, DM_STAGE_DETECT, encode, .steps = 1, .chains = 1, .groups = 1, .code = c->code,
            .restart = a->step == 0, .words = a->word, .state = dm_skip(a->memory, at.state),
            .matrices = x);
    DM_CALL(c, DM_STAGE_DETECT, adjoint, .count = dm_matrix_rows(&c->code) / (2 * order * order),
            .order = order, .in = x, .out = dm_skip(a->memory, at.adjoint));
    multiply(c, a->memory, a->samples, at.adjoint,
             at.history + a->step % c->link->references * matrix_rows(c->link));
}

/* The receiver knows the words of the references, whose received matrices lie just before
 * `received->samples`. */
static void decide(dm_chain *c, const dm_received *received, dm_detector_arrays arrays)
{
    predictor *state = c->detector_state;
    const size_t known = received->first_word, rows = matrix_rows(c->link);
    update_taps(c, state);
    dm_view first_samples = received->samples;
    first_samples.rows -= known * rows;
    for (size_t i = 0; i < known + received->count; i++) {
        arrival next = {.step = received->first_step + i,
                        .samples = dm_skip(first_samples, i * rows),
                        .sent = dm_skip(c->words, i),
                        .word =
                            i < known ? dm_skip(c->words, i) : dm_skip(arrays.decided, i - known),
                        .memory = arrays.memory,
                        .favours_sent = arrays.favours_sent};
        if (i >= known && arrays.llrs.rows)
            next.llrs = dm_skip(arrays.llrs, (i - known) * (size_t)c->code.bits);
        if (i >= known)
            detect(c, state, &next);
        remember(c, &next);
    }
}

static bool find_kappas(const dm_link *link, double noise_variance, double *kappas)
{
    const dm_word_range words = dm_link_decided_words(link);
    for (size_t i = 0; i < words.count; i++) {
        const double error = dm_prediction_error(link, words.first + i, noise_variance);
        kappas[i] = dm_kappa_with_error(noise_variance, error);
    }
    return true;
}

static void describe_whole(dm_chain *c, dm_link_args *whole)
{
    predictor *state = c->detector_state;
    update_taps(c, state);
    whole->taps = state->taps;
}

const dm_detector dm_feedback_detector = {.name = "decision feedback",
                                          .shortcuts = DM_FUSED,
                                          .state_bytes = sizeof(predictor),
                                          .open = open_predictor,
                                          .rows = rows_of,
                                          .decide = decide,
                                          .find_kappas = find_kappas,
                                          .describe_whole = describe_whole};
