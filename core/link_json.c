/* The resolved link as it stands in result files. A run is resumed or merged only with an equal
 * one, so a member that is added here must be left out wherever it has its old meaning. */
#include "core/link.h"

#include <string.h>

static void describe_flat(const dm_link *link, dm_json into)
{
    dm_json_text(into, "channel", dm_channel_names[link->channel]);
    dm_json_count(into, "coherence", (uint64_t)link->coherence);
    if (link->channel == DM_SINC)
        dm_json_count(into, "half_width", (uint64_t)link->half_width);
    if (link->channel == DM_CLARKE)
        dm_json_real(into, "doppler", link->doppler);
}

static void describe_order(const dm_ofdm *ofdm, dm_json into)
{
    dm_json_count(into, "gamma", ofdm->order.gamma);
    dm_json_flag(into, "prune", ofdm->prune);
    dm_json_flag(into, "coherent", ofdm->coherent);
    dm_json_text(into, "order", ofdm->order_name);
    const dm_json tones = dm_json_array(into, "order_subcarriers");
    for (size_t i = 0; i < ofdm->tones; i++)
        dm_json_count(tones, NULL, (uint64_t)ofdm->order.at[i]);
}

static void describe_ofdm(const dm_link *link, dm_json into)
{
    const dm_ofdm *ofdm = link->ofdm;
    dm_json_count(into, "subcarriers", ofdm->subcarriers);
    dm_json_count(into, "fft", ofdm->fft);
    dm_json_real(into, "bandwidth_hz", ofdm->bandwidth_hz);
    dm_json_text(into, "domain", dm_domain_names[ofdm->time.fft != NULL]);
    if (ofdm->time.fft)
        dm_json_count(into, "cp", ofdm->cp);
    dm_json_real(into, "doppler", link->doppler);
    dm_json_text(into, "profile", ofdm->profile_name);
    const dm_json delays = dm_json_array(into, "delays_s"), powers = dm_json_array(into, "powers");
    for (size_t p = 0; p < ofdm->profile.count; p++) {
        dm_json_real(delays, NULL, ofdm->profile.paths[p].delay_s);
        dm_json_real(powers, NULL, ofdm->profile.paths[p].power);
    }
    if (link->scheme == DM_DSFM)
        describe_order(ofdm, into);
}

void dm_link_describe(const dm_link *link, dm_json into)
{
    const dm_codebook *book = &link->code->book;
    dm_json_text(into, "scheme", dm_scheme_names[link->scheme]);
    dm_json_count(into, "tx", link->tx);
    dm_json_count(into, "rx", link->rx);
    dm_json_count(into, "bits_per_word", (uint64_t)book->bits);
    if (book->family != DM_FAMILY_WEYL && !book->gray) {
        char text[128];
        dm_code_text(book->size, book->u, book->entries, text, sizeof text);
        dm_json_text(into, "code", text);
    }
    if (link->ofdm)
        describe_ofdm(link, into);
    else
        describe_flat(link, into);
    dm_json_count(into, "bits_per_frame", link->bits_per_frame);
    dm_json_real(into, "rate", link->rate);
}

static const char *first_not_in(json_object *from, json_object *other)
{
    json_object_iter member;
    json_object_object_foreachC (from, member) {
        const bool label = strcmp(member.key, "profile") == 0 || strcmp(member.key, "order") == 0;
        if (!label && !json_object_equal(member.val, json_object_object_get(other, member.key)))
            return member.key;
    }
    return NULL;
}

const char *dm_link_difference(json_object *a, json_object *b)
{
    const char *key = first_not_in(a, b);
    return key ? key : first_not_in(b, a);
}
