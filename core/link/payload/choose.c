/* Chooses a link's payload, and fits any outer code to its frames. */
#include "core/link/frame/frame.h"
#include "core/link/payload/payloads.h"

static dm_status check_options(const dm_link *link, const dm_link_options *o, dm_error *error)
{
    if (!o->ldpc && (o->span || o->iterations))
        return DM_REFUSE(error, "%s only applies with --ldpc", o->span ? "--span" : "--iterations");
    if ((o->ldpc || o->information) && !dm_has_bits(&link->code->book))
        return DM_REFUSE(
            error,
            "%s: a code of %u words, which is not a power of two, has no bits and so no "
            "LLRs",
            o->ldpc ? "--ldpc" : "--information", link->code->book.size);
    if (o->ldpc && link->counts_words)
        return DM_REFUSE(error,
                         "--errors words does not apply with --ldpc, which counts wrong blocks "
                         "and their wrong bits");
    return DM_OK;
}

static dm_status choose_span(dm_link *link, dm_link_options *o, dm_error *error)
{
    const size_t n = link->outer.code->graph.n, in_frame = dm_link_channel_bits(link);
    const size_t fewest = dm_divide_up(n, in_frame);
    link->span = o->span ? (size_t)o->span : fewest;
    o->span = (int)link->span;
    if (link->span < fewest)
        return DM_REFUSE(
            error,
            "--span: %zu frame%s of %zu bits cannot hold a codeword of %zu; it takes at "
            "least %zu",
            link->span, link->span == 1 ? "" : "s", in_frame, n, fewest);
    if (link->span * in_frame > DM_MOST_TRIAL_BITS)
        return DM_REFUSE(
            error, "--ldpc: a trial of %zu frame%s has %zu bits, and the limit is %d; lower %s",
            link->span, link->span == 1 ? "" : "s", link->span * in_frame, DM_MOST_TRIAL_BITS,
            link->span > fewest ? "--span" : "--coherence");
    return DM_OK;
}

static dm_status set_up_outer_code(dm_link *link, dm_link_options *o, dm_error *error)
{
    dm_outer *outer = &link->outer;
    DM_TRY(dm_blame("--ldpc", dm_ldpc_open(dm_link_input(o, o->ldpc), &outer->code, error), error));
    DM_TRY(choose_span(link, o, error));
    if (dm_ldpc_warning(outer->code))
        dm_warn(&link->warnings, "%s", dm_ldpc_warning(outer->code));
    if (!o->iterations)
        o->iterations = DM_DEFAULT_ITERATIONS;
    const dm_ldpc_graph *graph = &outer->code->graph;
    outer->iterations = (uint32_t)o->iterations;
    outer->codewords = link->span * dm_link_channel_bits(link) / graph->n;
    link->bits_per_frame = outer->codewords * graph->k;
    link->rate = link->rate * (double)graph->k / (double)graph->n;
    return DM_OK;
}

dm_status dm_choose_payload(dm_link *link, dm_link_options *options, dm_error *error)
{
    DM_TRY(check_options(link, options, error));
    link->measures_information = options->information;
    link->payload = options->information ? &dm_information_payload : &dm_random_words_payload;
    if (!options->ldpc)
        return DM_OK;
    link->payload = &dm_coded_payload;
    return set_up_outer_code(link, options, error);
}
