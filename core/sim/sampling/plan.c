#include "core/sim/sampling/plan.h"
#include "core/link/chain/detector.h"
#include "core/sim/sampling/steering.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    MOST_FLAT_STRETCHES = 256, /* along which a channel's moments change smoothly */
    MOST_CELLS = 1 << 23,
    STATES_TRIED = 8,  /* for each cell, where the state matters */
    CLASSES_TRIED = 8, /* for each stretch, where they share a row */
    TEMPERS = 5,
};

/* The nanoseconds that exact bounds for a whole table may take, and for one row. */
static const double TABLE_BUDGET = 3e8, ROW_BUDGET = 1e9;

dm_status dm_plan_check(const dm_link *link, const char *option, dm_error *error)
{
    const dm_rivals rivals = dm_rivals_of(&link->code->book);
    const char *obstacle = NULL;
    if (link->ofdm && link->ofdm->time.fft)
        obstacle = "--domain time, in which a decision's samples are not Gaussian";
    else if (link->references > 1)
        obstacle = "decision feedback (--window), in which a decision depends on those before it";
    else if (dm_rivals_are_too_many(&rivals))
        obstacle = "a codebook this large, whose words squared times M cubed are above 2^36";
    if (obstacle)
        return DM_REFUSE(error, "%s does not apply to %s; counting does (--method count)", option,
                         obstacle);
    return DM_OK;
}

double dm_plan_tilt_cost(const dm_plan *plan)
{
    const double dimension = 2 * (double)dm_decision_size(plan->link);
    return (double)dm_tilt_antennas(plan->link) * (3 * pow(dimension, 3) + 150 * dimension) + 1000 +
           dm_steering_cost(plan->link);
}

static size_t states_tried(const dm_plan *plan)
{
    return dm_state_matters(plan->link) ? STATES_TRIED : 1;
}

static double row_cost(const dm_plan *plan)
{
    return (double)plan->rivals.classes * (double)states_tried(plan) * dm_plan_tilt_cost(plan);
}

dm_status dm_plan_open(dm_plan *plan, const dm_link *link, dm_pool *pool, dm_error *error)
{
    *plan = (dm_plan){.link = link,
                      .pool = pool,
                      .rivals = dm_rivals_of(&link->code->book),
                      .snr_db = NAN,
                      .places = dm_places(link),
                      .stretches = 1};
    if (!dm_places_are_alike(link))
        plan->stretches = link->ofdm ? plan->places : dm_min(plan->places, MOST_FLAT_STRETCHES);
    plan->cells = dm_min(plan->rivals.classes, MOST_CELLS);
    plan->row_for_each = (double)plan->stretches * row_cost(plan) <= TABLE_BUDGET;
    const size_t threads = (size_t)dm_pool_threads(pool);
    plan->by_stretch = malloc(plan->stretches * sizeof(double));
    plan->by_cell =
        malloc((plan->row_for_each ? plan->stretches : 1) * plan->cells * sizeof(double));
    plan->tilts = calloc(threads, sizeof(dm_tilt *));
    bool whole = plan->by_stretch && plan->by_cell && plan->tilts;
    for (size_t t = 0; whole && t < threads; t++)
        whole = (plan->tilts[t] = dm_tilt_create(link)) != NULL;
    return whole ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_plan_close(dm_plan *plan)
{
    for (int t = 0; plan->tilts && t < dm_pool_threads(plan->pool); t++)
        free(plan->tilts[t]);
    free((void *)plan->tilts);
    free(plan->by_stretch);
    free(plan->by_cell);
    *plan = (dm_plan){0};
}

typedef struct {
    const dm_plan *plan;
    size_t count;
    dm_plan_job *job;
    void *context;
    atomic_size_t next;
} shared_jobs;

static void take_jobs(void *context, int thread)
{
    shared_jobs *s = context;
    const size_t run = 1 + s->count / (64 * (size_t)dm_pool_threads(s->plan->pool));
    for (size_t first; (first = atomic_fetch_add(&s->next, run)) < s->count;)
        for (size_t i = first; i < dm_min(first + run, s->count); i++)
            s->job(s->plan, i, s->plan->tilts[thread], s->context);
}

void dm_plan_spread(const dm_plan *plan, size_t count, dm_plan_job *job, void *context)
{
    dm_pool_run(plan->pool, take_jobs,
                &(shared_jobs){.plan = plan, .count = count, .job = job, .context = context});
}

double dm_log_add(double a, double b)
{
    const double high = fmax(a, b), low = fmin(a, b);
    return isinf(low) ? high : high + log1p(exp(low - high));
}

/* Part `index` of `total` things that are shared out evenly among `parts`. */
typedef struct {
    uint64_t first, count;
} range;

static range part_of(uint64_t total, uint64_t parts, uint64_t index)
{
    const uint64_t first = total * index / parts;
    return (range){.first = first, .count = total * (index + 1) / parts - first};
}

static range places_of(const dm_plan *plan, size_t stretch)
{
    return part_of(plan->places, plan->stretches, stretch);
}

static range classes_of(const dm_plan *plan, size_t cell)
{
    return part_of(plan->rivals.classes, plan->cells, cell);
}

static uint64_t any_of(range r, dm_chance *chance)
{
    return r.first + dm_chance_below(chance, r.count);
}

static dm_rivalry any_pair_of(const dm_plan *plan, size_t cell, dm_chance *chance)
{
    const uint64_t class_index = any_of(classes_of(plan, cell), chance);
    return dm_rivals_member(&plan->rivals, class_index,
                            dm_chance_below(chance, plan->rivals.variants));
}

static void solve(const dm_plan *plan, size_t stretch, dm_rivalry pair, dm_chance *chance,
                  dm_tilt *tilt)
{
    const size_t place = any_of(places_of(plan, stretch), chance);
    dm_decision_at(plan->link, place, pair, chance, &tilt->decision);
    dm_tilt_solve(tilt);
}

/* ln of Chernoff's bound times the wrong bits, but for a constant. */
static double exact_log_bound(const dm_plan *plan, size_t stretch, size_t cell, dm_tilt *tilt)
{
    double sum = -INFINITY;
    for (size_t i = 0; i < states_tried(plan); i++) {
        dm_chance chance = dm_chance_of(DM_PLAN_SEED + 1 + i, (uint64_t)stretch << 32 | cell);
        const dm_rivalry pair = any_pair_of(plan, cell, &chance);
        solve(plan, stretch, pair, &chance, tilt);
        const double wrong_bits = pair.wrong_bits ? pair.wrong_bits : plan->rivals.book->bits / 2.0;
        sum = dm_log_add(sum, tilt->decision.log_weight + tilt->log_moment + log(wrong_bits));
    }
    return sum;
}

/* Turns logarithms of bounds into cumulative probabilities. Some of the trials follow the bounds,
 * and the others their square root, their fourth root, and so on down to an even spread. So a bound
 * that is far too low costs variance, and does not hide its errors. */
static void accumulate(const dm_plan *plan, double *logs, size_t count)
{
    static const double trusting[TEMPERS] = {0.7, 0.15, 0.07, 0.04, 0.04};
    static const double doubting[TEMPERS] = {0.35, 0.25, 0.2, 0.1, 0.1};
    const double *shares =
        dm_state_matters(plan->link) || !plan->row_for_each ? doubting : trusting;
    double peak = -INFINITY, totals[TEMPERS] = {[TEMPERS - 1] = (double)count}, running = 0;
    for (size_t i = 0; i < count; i++)
        peak = fmax(peak, logs[i]);
    for (size_t i = 0; i < count; i++) {
        logs[i] = exp(fmax((logs[i] - peak) / 8, -80));
        double power = logs[i];
        for (size_t k = TEMPERS - 1; k-- > 0; power *= power)
            totals[k] += power;
    }
    for (size_t i = 0; i < count; i++) {
        double power = logs[i];
        running += shares[TEMPERS - 1] / totals[TEMPERS - 1];
        for (size_t k = TEMPERS - 1; k-- > 0; power *= power)
            running += shares[k] * power / totals[k];
        logs[i] = running;
    }
}

/* The entry at this share of a cumulative table. It takes that entry's odds off `log_weight`. */
static size_t look_up(const double *cumulative, size_t count, double share, double *log_weight)
{
    const double total = cumulative[count - 1];
    size_t low = 0, high = count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (cumulative[middle] > share * total)
            high = middle;
        else
            low = middle + 1;
    }
    *log_weight -= log((cumulative[low] - (low ? cumulative[low - 1] : 0)) / total);
    return low;
}

/* ---- A small table: every cell of every stretch ---- */

static void bound_table_entry(const dm_plan *plan, size_t index, dm_tilt *tilt, void *unused)
{
    plan->by_cell[index] = exact_log_bound(plan, index / plan->cells, index % plan->cells, tilt);
}

static void fill_table(const dm_plan *plan)
{
    dm_plan_spread(plan, plan->stretches * plan->cells, bound_table_entry, NULL);
    for (size_t stretch = 0; stretch < plan->stretches; stretch++) {
        double *row = plan->by_cell + stretch * plan->cells, sum = -INFINITY;
        for (size_t cell = 0; cell < plan->cells; cell++)
            sum = dm_log_add(sum, row[cell]);
        plan->by_stretch[stretch] = sum;
        accumulate(plan, row, plan->cells);
    }
}

/* ---- A large one: the cells of the worst stretch, and then a few of them in every stretch ---- */

static void bound_first_cell(const dm_plan *plan, size_t stretch, dm_tilt *tilt, void *unused)
{
    plan->by_stretch[stretch] = exact_log_bound(plan, stretch, 0, tilt);
}

static void bound_cell(const dm_plan *plan, size_t cell, dm_tilt *tilt, void *stretch)
{
    plan->by_cell[cell] = exact_log_bound(plan, *(const size_t *)stretch, cell, tilt);
}

/* On independent Rayleigh gains, the bound is a constant times |det(rival - rho sent)|^(-2 rx),
 * with rho near 1 where the SNR is high (after Hochwald and Sweldens). This is the rho of such a
 * channel with the powers and the correlation of that decision. */
static double shrinkage(const dm_plan *plan, const dm_decision *d)
{
    const size_t size = d->size, dimension = 2 * size;
    double earlier = plan->link->detector->knows_channel ? 0 : plan->noise_variance;
    double later = plan->noise_variance, cross = 0;
    for (size_t i = 0; i < size; i++) {
        earlier += creal(d->covariance[i * dimension + i]) / (double)size;
        later += creal(d->covariance[(size + i) * dimension + size + i]) / (double)size;
        const dm_complex *row = d->covariance + (size + i) * dimension;
        cross += creal(dm_inner(row, row, size)) / (double)size;
    }
    /* (1 - rho)^2 / rho is the inverse of the SNR of the differences. */
    const double inverse_snr =
        4 * fmin(fmax(earlier * later / fmax(cross, 1e-30) - 1, plan->noise_variance), 1e6);
    return 2 / (2 + inverse_snr + sqrt(inverse_snr * (4 + inverse_snr)));
}

static double rough_log_bound(const dm_plan *plan, uint64_t class_index, double rho)
{
    const dm_codebook *book = plan->rivals.book;
    const size_t order = (size_t)book->slots;
    const dm_rivalry pair = dm_rivals_member(&plan->rivals, class_index, 0);
    double product = 1;
    for (size_t k = 0; k < (size_t)book->subcarriers; k++) {
        dm_complex sent[DM_MAX_MATRIX], rival[DM_MAX_MATRIX];
        dm_codeword(book, pair.sent, k, sent);
        dm_codeword(book, pair.rival, k, rival);
        dm_add_scaled(rival, -rho, sent, order * order);
        product *= dm_squared_determinant(order, rival);
    }
    return -(double)plan->link->rx * log(fmax(product, 1e-300));
}

static void bound_cell_roughly(const dm_plan *plan, size_t cell, dm_tilt *unused, void *rho)
{
    const range classes = classes_of(plan, cell);
    double sum = -INFINITY;
    for (uint64_t i = 0; i < classes.count; i++)
        sum = dm_log_add(sum, rough_log_bound(plan, classes.first + i, *(const double *)rho));
    plan->by_cell[cell] = sum;
}

static void bound_stretch(const dm_plan *plan, size_t stretch, dm_tilt *tilt, void *unused)
{
    double sum = -INFINITY;
    for (size_t i = 0; i < CLASSES_TRIED; i++) {
        double log_weight = 0;
        const size_t cell =
            look_up(plan->by_cell, plan->cells, ((double)i + 0.5) / CLASSES_TRIED, &log_weight);
        sum = dm_log_add(sum, log_weight + exact_log_bound(plan, stretch, cell, tilt));
    }
    plan->by_stretch[stretch] = sum;
}

static void fill_shared_row(const dm_plan *plan)
{
    size_t worst = 0;
    dm_plan_spread(plan, plan->stretches, bound_first_cell, NULL);
    for (size_t stretch = 1; stretch < plan->stretches; stretch++)
        worst = plan->by_stretch[stretch] > plan->by_stretch[worst] + 1e-6 ? stretch : worst;
    if (row_cost(plan) <= ROW_BUDGET) {
        dm_plan_spread(plan, plan->cells, bound_cell, &worst);
    } else {
        exact_log_bound(plan, worst, 0, plan->tilts[0]);
        double rho = shrinkage(plan, &plan->tilts[0]->decision);
        dm_plan_spread(plan, plan->cells, bound_cell_roughly, &rho);
    }
    accumulate(plan, plan->by_cell, plan->cells);
    dm_plan_spread(plan, plan->stretches, bound_stretch, NULL);
}

void dm_plan_make(dm_plan *plan, double snr_db)
{
    if (plan->snr_db == snr_db)
        return;
    plan->snr_db = snr_db;
    plan->noise_variance = pow(10, -snr_db / 10);
    for (int t = 0; t < dm_pool_threads(plan->pool); t++)
        plan->tilts[t]->decision.noise_variance = plan->noise_variance;
    if (plan->row_for_each)
        fill_table(plan);
    else
        fill_shared_row(plan);
    accumulate(plan, plan->by_stretch, plan->stretches);
}

dm_trial dm_plan_draw(const dm_plan *plan, dm_chance chance, dm_tilt *tilt)
{
    dm_trial trial = {0};
    const size_t stretch =
        look_up(plan->by_stretch, plan->stretches, dm_chance_share(&chance), &trial.log_weight);
    const double *row = plan->by_cell + (plan->row_for_each ? stretch * plan->cells : 0);
    const size_t cell = look_up(row, plan->cells, dm_chance_share(&chance), &trial.log_weight);
    trial.pair = any_pair_of(plan, cell, &chance);
    const double share_of_places = (double)places_of(plan, stretch).count / (double)plan->places;
    const double meetings = (double)classes_of(plan, cell).count * plan->rivals.per_word;
    trial.log_weight +=
        log(share_of_places * meetings * trial.pair.wrong_bits / plan->rivals.book->bits);
    if (!trial.pair.wrong_bits)
        return trial;
    solve(plan, stretch, trial.pair, &chance, tilt);
    trial.log_weight += tilt->decision.log_weight;
    return trial;
}
