#include "core/link/scheme/scheme.h"
#include "core/code/alamouti.h"
#include "core/code/cyclic.h"

/* IEEE 802.11a's 48 subcarriers, over three equal paths. */
static const dm_band_defaults WLAN_BAND = {.subcarriers = 48, .profile = "uniform:3"};

dm_status dm_choose_cyclic_code(const dm_link_options *o, int entries, bool exact, dm_code **code,
                                dm_error *error)
{
    const int rate = dm_or_default(o->rate, 1);
    const char *text = o->code ? o->code : dm_known_code(entries, rate);
    if (!text)
        return DM_REFUSE(error,
                         "--rate: there is no built-in code of %d entries at rate %d (there "
                         "are for 1 to 16 at rate 1, and 1 to 5 at rate 2); give --code, "
                         "which `design code` can find",
                         entries, rate);
    DM_TRY(dm_code_parse(text, code, error));
    const dm_codebook *book = &(*code)->book;
    if (exact && book->entries != entries)
        return DM_REFUSE(error,
                         "--code: %s has %d entries, but the link has %d lanes (--tx, times "
                         "--gamma for dsfm)",
                         text, book->entries, entries);
    if (o->rate && dm_word_information(book) != o->rate * book->entries)
        return DM_REFUSE(error, "--rate: the code %s has rate %g, not %d; give one of the two",
                         text, dm_word_information(book) / book->entries, o->rate);
    return DM_OK;
}

dm_status dm_use_alamouti(dm_link *link, dm_error *error)
{
    dm_code *inner = link->code;
    const dm_status status = dm_alamouti_on(inner, &link->code, error);
    dm_code_free(inner);
    return status;
}

dm_status dm_use_antennas_of_code(dm_link *link, dm_link_options *options, int default_rx,
                                  dm_error *error)
{
    const int slots = link->code->book.slots;
    if (options->tx && options->tx != slots)
        return DM_REFUSE(error, "--tx: %s takes %d, not %d", link->scheme->name, slots,
                         options->tx);
    dm_set_antennas(link, options, slots, default_rx);
    return DM_OK;
}

dm_status dm_choose_receiver(dm_link *link, dm_link_options *o, dm_error *error)
{
    if (o->coherent && (o->window || o->pilots))
        return DM_REFUSE(error, "%s does not apply with --coherent, which knows the channel",
                         o->window ? "--window" : "--pilots");
    if (o->window && o->pilots)
        return DM_REFUSE(error,
                         "--window does not apply with --pilots, whose words are not differential");
    if (o->window == 2)
        o->window = 0;
    if (o->coherent)
        dm_use_detector(link, &dm_coherent_detector, 0);
    if (o->window)
        dm_use_detector(link, &dm_feedback_detector, (size_t)o->window - 1);
    if (o->pilots) /* the frame's layout counts the pilots, which are the references */
        dm_use_detector(link, &dm_pilot_detector, 0);
    link->pilots.spacing = (size_t)o->pilots;
    return DM_OK;
}

dm_status dm_use_flat_channel(dm_link *link, dm_link_options *o, dm_error *error)
{
    DM_TRY(dm_choose_receiver(link, o, error));
    if (link->references != 1)
        dm_link_needs_file_version(link, 2);
    return dm_flat_set_up(link, o, error);
}

dm_status dm_use_every_subcarrier(dm_link *link, dm_link_options *o, dm_direction direction,
                                  dm_error *error)
{
    DM_TRY(dm_choose_receiver(link, o, error));
    if (o->coherent)
        dm_link_needs_file_version(link, 3);
    DM_TRY(dm_ofdm_set_band(link, o, WLAN_BAND, error));
    DM_TRY(dm_ofdm_lay_out_fully(link, direction, error));
    return dm_ofdm_finish(link, o, error);
}
