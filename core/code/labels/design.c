/* The public search for labels. It finds every pair's confusion once, and then anneals a labelling,
 * several times over for a small code. */
#include "core/base/option.h"
#include "core/code/labels/confusion.h"
#include "core/code/labels/labelling.h"
#include "core/code/patience.h"
#include "diffmimo/labels.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { SWAPS_FOR_A_PAIR = 400, MOST_SWAPS = 30000000, MOST_RUNS = 16 };

static const double DEFAULT_SNR_DB = 15;
/* The share of the reported work that stands for the confusions. The rest is the annealing. */
static const double CONFUSIONS_SHARE = 0.25;

typedef struct {
    dm_label_options options;
    dm_patience patience;
    uint64_t run, runs;
    double *confusions;
    double log_scale; /* the logarithm of the greatest confusion, by which all are divided */
    dm_labelling labelling;
} search;

static bool annealing_goes_on(void *context, double done)
{
    search *s = context;
    return dm_patience_lasts(&s->patience, CONFUSIONS_SHARE + (1 - CONFUSIONS_SHARE) *
                                                                  ((double)s->run + done) /
                                                                  (double)s->runs);
}

/* Returns false if the search was stopped. */
static bool find_confusions(search *s, const dm_code *code)
{
    const size_t words = s->labelling.words;
    const dm_confusion_setting setting = {
        .code = code, .snr_db = s->options.snr_db, .rx = s->options.rx};
    s->log_scale = -INFINITY;
    for (uint32_t word = 1; word < words; word++) {
        if (!dm_patience_lasts(&s->patience,
                               CONFUSIONS_SHARE * pow((double)word / (double)words, 2)))
            return false;
        double *logs = s->confusions + word * words;
        dm_log_confusions(setting, word, logs);
        for (size_t rival = 0; rival < word; rival++)
            s->log_scale = fmax(s->log_scale, logs[rival]);
    }
    for (size_t word = 1; word < words; word++)
        for (size_t rival = 0; rival < word; rival++) {
            const double relative = s->confusions[word * words + rival] - s->log_scale;
            /* A pair that is too unlikely to matter is cleared, since it would lead to slow
             * denormals. */
            const double confusion = relative > -100 ? exp(relative) : 0;
            s->confusions[word * words + rival] = s->confusions[rival * words + word] = confusion;
        }
    return true;
}

static double bound_of(const search *s, double cost)
{
    const dm_labelling *l = &s->labelling;
    return 2 * cost / (double)l->words / l->bits * exp(s->log_scale);
}

/* Flipping a bit of every label changes no cost, so word 0 keeps the label 0. */
static void list_words(const dm_labelling *l, uint32_t *words)
{
    for (uint32_t word = 0; word < l->words; word++)
        words[l->labels[word] ^ l->labels[0]] = word;
}

static void anneal(search *s, uint32_t *words, dm_label_design *design)
{
    dm_labelling *l = &s->labelling;
    const uint64_t swaps = dm_min(SWAPS_FOR_A_PAIR * l->words * l->words, MOST_SWAPS);
    s->runs = swaps * MOST_RUNS <= MOST_SWAPS ? MOST_RUNS : MOST_SWAPS / swaps;
    dm_labelling_reset(l);
    double least = dm_labelling_cost(l);
    design->bound_before = bound_of(s, least);
    design->is_finished = true;
    for (s->run = 0; s->run < s->runs && design->is_finished; s->run++) {
        dm_labelling_reset(l);
        design->is_finished = dm_labelling_anneal(
            l, (dm_annealing){
                   .seed = s->run, .swaps = swaps, .goes_on = annealing_goes_on, .context = s});
        const double cost = dm_labelling_cost(l);
        if (cost < least * (1 - 1e-9)) {
            least = cost;
            list_words(l, words);
        }
    }
    design->bound_after = bound_of(s, least);
}

static dm_status check_code(const dm_codebook *book, dm_error *error)
{
    if (!dm_has_bits(book))
        return DM_REFUSE(
            error,
            "--labels: a code of %u words, which is not a power of two, has no bits to label",
            book->size);
    if (book->subcarriers > 1)
        return DM_REFUSE(error, "--labels: a code that spans several subcarriers is no codebook");
    if (book->bits > DM_MOST_LABEL_BITS)
        return DM_REFUSE(error, "--labels: the code has %" PRIu64 " words, and the limit is %d",
                         dm_word_count(book), DM_MOST_LABELS);
    return DM_OK;
}

static dm_status take_options(dm_label_options *ours, const dm_label_options *theirs,
                              dm_error *error)
{
    DM_TRY(
        dm_take_struct(ours, sizeof *ours, theirs, DM_SIZE_THROUGH(dm_label_options, user), error));
    if (!ours->has_snr && ours->snr_db == 0)
        ours->snr_db = DEFAULT_SNR_DB;
    if (!ours->rx)
        ours->rx = 1;
    DM_TRY(dm_check_snr("--snr", ours->snr_db, error));
    DM_TRY(dm_check_antennas(ours->rx, error));
    if (!(ours->max_seconds >= 0))
        return DM_REFUSE(error, "--max-seconds: %g is not a positive time", ours->max_seconds);
    return DM_OK;
}

dm_status dm_design_labels(const dm_code *code, const dm_label_options *options, uint32_t *words,
                           dm_label_design *design, dm_error *error)
{
    if (!code || !options || !words || !design)
        return DM_NULL_ARGUMENT(error);
    dm_label_options taken;
    DM_TRY(take_options(&taken, options, error));
    DM_TRY(check_code(&code->book, error));
    const size_t count = dm_word_count(&code->book);
    search *s = calloc(1, sizeof *s + count * count * sizeof *s->confusions);
    if (!s)
        return DM_OUT_OF_MEMORY(error);
    s->options = taken;
    s->patience = dm_patience_begin((dm_patience){
        .max_seconds = taken.max_seconds, .progress = taken.progress, .user = taken.user});
    s->labelling.confusions = s->confusions = (double *)(s + 1);
    s->labelling.words = count;
    s->labelling.bits = code->book.bits;

    dm_label_design found = {
        .snr_db = taken.snr_db, .rx = taken.rx, .bound_before = NAN, .bound_after = NAN};
    for (uint32_t word = 0; word < count; word++)
        words[word] = word;
    if (find_confusions(s, code))
        anneal(s, words, &found);
    free(s);
    return dm_give_struct(design, &found, sizeof found,
                          DM_SIZE_THROUGH(dm_label_design, is_finished), error);
}
