/* The public calls on a link. */
#include "core/link/describe.h"
#include "core/link/options.h"
#include "core/link/payload/payloads.h"

#include <math.h>
#include <stdlib.h>

/* A link records --errors only if it counts words, so that any other stays the link of older files.
 */
static dm_status choose_errors(dm_link *link, dm_link_options *options, dm_error *error)
{
    const dm_codebook *book = &link->code->book;
    int errors = dm_has_bits(book) ? DM_WRONG_BITS : DM_WRONG_WORDS;
    if (options->errors)
        DM_TRY(dm_choose_name("--errors", options->errors, dm_errors_name, &errors, error));
    if (errors == DM_WRONG_BITS && !dm_has_bits(book))
        return DM_REFUSE(
            error, "--errors bits: a code of %u words, which is not a power of two, has no bits",
            book->size);
    link->counts_words = errors == DM_WRONG_WORDS;
    options->errors = link->counts_words ? dm_errors_name(DM_WRONG_WORDS) : NULL;
    return DM_OK;
}

static dm_status set_up(dm_link *link, dm_link_options *options, dm_error *error)
{
    if (options->gain_array && options->gains)
        return DM_REFUSE(error, "--gains: give a file or an array, and not both");
    if (options->gain_array)
        options->gains = "own gains";
    DM_TRY(dm_choose_scheme(options, &link->scheme, error));
    options->scheme = link->scheme->name;
    link->chain_type = link->scheme->chain_type;
    link->file_version = 1;
    link->span = 1;
    dm_use_detector(link, &dm_differential_detector, 1);
    DM_TRY(link->scheme->set_up(link, options, error));
    DM_TRY(choose_errors(link, options, error));
    DM_TRY(dm_choose_payload(link, options, error));
    dm_note_what_options_need(link, options);
    dm_link_review(link, options);
    return dm_link_describe(link, options, error);
}

dm_status dm_link_create(const dm_link_options *options, dm_link **link, dm_error *error)
{
    if (link)
        *link = NULL;
    if (!link || !options)
        return DM_NULL_ARGUMENT(error);
    dm_link_options ours;
    DM_TRY(dm_take_struct(&ours, sizeof ours, options, DM_SIZE_THROUGH(dm_link_options, order_seed),
                          error));
    dm_link *made = calloc(1, sizeof *made);
    const dm_status status = made ? set_up(made, &ours, error) : DM_OUT_OF_MEMORY(error);
    if (status == DM_OK)
        *link = made;
    else
        dm_link_free(made);
    return status;
}

bool dm_link_option(size_t index, dm_option_info *info)
{
    const dm_option *option = dm_link_schema;
    for (; option->name && index > 0; index--)
        option++;
    const dm_option_info ours = {.name = option->name,
                                 .help = option->help,
                                 .is_flag = option->kind == DM_OPTION_FLAG,
                                 .takes_file = option->kind == DM_OPTION_FILE};
    return option->name && info &&
           dm_give_struct(info, &ours, sizeof ours, DM_SIZE_THROUGH(dm_option_info, takes_file),
                          NULL) == DM_OK;
}

dm_status dm_link_parse(const char *const *names, const char *const *values, size_t count,
                        const dm_input *inputs, size_t input_count, dm_link **link, dm_error *error)
{
    if (link)
        *link = NULL;
    if (!link || (count && (!names || !values)))
        return DM_NULL_ARGUMENT(error);
    dm_link_options options = {
        .size = sizeof options, .inputs = inputs, .input_count = input_count};
    dm_warnings warnings = {0};
    for (size_t i = 0; i < count; i++) {
        const dm_option *option = names[i] ? dm_link_option_named(names[i]) : NULL;
        if (!option)
            return DM_REFUSE(error, "%.60s is not an option of a link",
                             names[i] ? names[i] : "NULL");
        DM_TRY(dm_option_parse(option, values[i] ? values[i] : "", &options, &warnings, error));
    }
    DM_TRY(dm_link_create(&options, link, error));
    for (size_t i = 0; i < warnings.count; i++)
        dm_warn(&(*link)->warnings, "%s", warnings.at[i].message);
    return DM_OK;
}

const char *dm_link_json(const dm_link *link)
{
    return link ? link->json : NULL;
}

void dm_link_free(dm_link *link)
{
    if (!link)
        return;
    dm_code_free(link->code);
    dm_ldpc_free(link->outer.code);
    dm_channel_free(&link->channel);
    json_object_put(link->description);
    dm_ofdm_free(link->ofdm);
    free(link);
}

double dm_link_rate(const dm_link *link)
{
    return link ? link->rate : 0;
}

uint64_t dm_link_bits_per_frame(const dm_link *link)
{
    return link ? link->bits_per_frame : 0;
}

bool dm_link_counts_words(const dm_link *link)
{
    return link && link->counts_words;
}

const dm_code *dm_link_code(const dm_link *link)
{
    return link && !dm_words_have_gaps(&link->code->book) ? link->code : NULL;
}

const char *dm_link_title(const dm_link *link)
{
    return link ? link->title : NULL;
}

const char *dm_link_summary(const dm_link *link)
{
    return link ? link->summary : NULL;
}

const char *dm_link_warning(const dm_link *link, size_t index)
{
    return link && index < link->warnings.count ? link->warnings.at[index].message : NULL;
}

/* The data bits per channel use of a DSFM link that sends words on this many of its steps. */
static double rate_with(const dm_link *link, size_t steps)
{
    return (double)steps * dm_word_information(&link->code->book) / (double)link->ofdm->tones;
}

dm_status dm_link_order(const dm_link *link, dm_order_info *info, dm_error *error)
{
    if (!link || !info)
        return DM_NULL_ARGUMENT(error);
    if (!link->ofdm || !link->ofdm->order.at)
        return DM_REFUSE(error, "--scheme: only dsfm has a subcarrier order");
    const dm_order *o = &link->ofdm->order;
    dm_order_info ours = {.groups = o->groups,
                          .lanes = o->lanes,
                          .subcarriers = o->at,
                          .mismatch = o->mismatch,
                          .min_mismatch = o->least,
                          .step_mismatch = o->step_mismatch,
                          .smooth_steps = o->smooth_steps,
                          .lane_correlation = o->lane_correlation,
                          .rate = rate_with(link, o->groups - 1),
                          .pruned_rate = rate_with(link, o->smooth_steps)};
    if (link->channel.own_gains) {
        ours.mismatch = ours.min_mismatch = ours.lane_correlation = ours.pruned_rate = NAN;
        ours.step_mismatch = NULL;
        ours.smooth_steps = 0;
    }
    return dm_give_struct(info, &ours, sizeof ours,
                          DM_SIZE_THROUGH(dm_order_info, lane_correlation), error);
}
