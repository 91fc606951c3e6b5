/* A run is resumed or merged only with a link of equal description. An option that is not given is
 * left out of the description, so adding an option does not turn the link of an old file into
 * another link. */
#include "core/link/describe.h"
#include "core/link/options.h"

#include <inttypes.h>
#include <string.h>

static void record_option(const dm_option *option, const dm_link_options *options, dm_json into)
{
    const void *field = dm_option_field(option, options);
    const char *key = option->json_key;
    switch (option->kind) {
    case DM_OPTION_FLAG: dm_json_flag(into, key, *(const bool *)field); break;
    case DM_OPTION_INT: dm_json_count(into, key, (uint64_t)(*(const int *)field)); break;
    case DM_OPTION_COUNT: dm_json_count(into, key, *(const uint64_t *)field); break;
    case DM_OPTION_REAL: dm_json_real(into, key, *(const double *)field); break;
    default: dm_json_text(into, key, *(const char *const *)field);
    }
}

static void record_paths(const dm_profile *profile, dm_json into)
{
    const dm_json delays = dm_json_array(into, "delays_s"), powers = dm_json_array(into, "powers");
    for (size_t p = 0; p < profile->count; p++) {
        dm_json_real(delays, NULL, profile->paths[p].delay_s);
        dm_json_real(powers, NULL, profile->paths[p].power);
    }
}

/* The lower triangle, row by row: the real part of each entry, and then the imaginary. */
static void record_correlation(const dm_correlation *correlation, size_t order, const char *key,
                               dm_json into)
{
    if (!correlation->matrix)
        return;
    const dm_json entries = dm_json_array(into, key);
    for (size_t i = 1; i < order; i++)
        for (size_t j = 0; j < i; j++) {
            dm_json_real(entries, NULL, creal(correlation->matrix[i * order + j]) + 0.0);
            dm_json_real(entries, NULL, cimag(correlation->matrix[i * order + j]) + 0.0);
        }
}

static void record_scattering(const dm_channel *channel, dm_json into)
{
    record_correlation(&channel->tx_correlation, channel->tx, "tx_correlation_entries", into);
    record_correlation(&channel->rx_correlation, channel->rx, "rx_correlation_entries", into);
    if (channel->profile.direct_share == 0)
        return;
    dm_json_count(into, "direct_path", channel->profile.direct_path);
    dm_json_real(into, "direct_share", channel->profile.direct_share);
}

static void record_fingerprint(const char *key, uint64_t fingerprint, dm_json into)
{
    char digits[17];
    dm_format(digits, sizeof digits, "%016" PRIx64, fingerprint);
    dm_json_text(into, key, digits);
}

static void record_outer_code(const dm_outer *outer, dm_json into)
{
    record_fingerprint("ldpc_fingerprint", outer->code->fingerprint, into);
    dm_json_count(into, "ldpc_k", outer->code->graph.k);
    dm_json_count(into, "ldpc_n", outer->code->graph.n);
    dm_json_count(into, "blocks_per_frame", outer->codewords);
}

static void record_gains(const dm_gains *gains, dm_json into)
{
    record_fingerprint("gains_fingerprint", gains->fingerprint, into);
    dm_json_count(into, "gains_frames", gains->entries);
    dm_json_real(into, "gains_mean_power", dm_to_twelve_digits(gains->mean_power));
}

dm_status dm_link_describe(dm_link *link, const dm_link_options *options, dm_error *error)
{
    bool failed;
    const dm_json into = dm_json_root(&failed);
    link->description = into.node;
    for (const dm_option *option = dm_link_schema; option->name; option++)
        if (option->json_key && dm_option_is_given(option, options))
            record_option(option, options, into);
    dm_code_describe(link->code, into);
    record_scattering(&link->channel, into);
    if (link->channel.own_gains)
        record_gains(link->channel.own_gains, into);
    else if (link->ofdm)
        record_paths(&link->channel.profile, into);
    if (link->scheme->describe)
        link->scheme->describe(link, into);
    if (link->outer.code)
        record_outer_code(&link->outer, into);
    if (link->counts_words)
        dm_json_count(into, "words_per_frame", link->words_per_frame);
    dm_json_count(into, "bits_per_frame", link->bits_per_frame);
    dm_json_real(into, "rate", link->rate);
    link->json = failed ? NULL : json_object_to_json_string(into.node);
    return link->json ? DM_OK : DM_OUT_OF_MEMORY(error);
}

/* Whether a key only records what the user typed, while another key records what that stood for. */
static bool is_label(const char *key)
{
    static const char *const labels[] = {"profile",     "order",          "codebook",
                                         "correlation", "tx_correlation", "rx_correlation",
                                         "gains",       "ldpc",           NULL};
    int unused;
    return dm_choose(key, key, labels, &unused, NULL) == DM_OK;
}

static const char *first_not_in(json_object *from, json_object *other)
{
    json_object_iter member;
    json_object_object_foreachC (from, member) {
        if (!is_label(member.key) &&
            !dm_json_equal(member.val, json_object_object_get(other, member.key)))
            return member.key;
    }
    return NULL;
}

const char *dm_link_difference(json_object *a, json_object *b)
{
    const char *key = first_not_in(a, b);
    return key ? key : first_not_in(b, a);
}
