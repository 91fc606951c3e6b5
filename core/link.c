/* From options to a link: what applies to which scheme, the antennas and the code. */
#include "core/link.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const dm_scheme_names[] = {"weyl", "cyclic",      "alamouti",    "dpsk",
                                       "dsfm", "alamouti-st", "alamouti-sf", NULL};
const char *const dm_channel_names[] = {"step", "sinc", "clarke", NULL};
const char *const dm_domain_names[] = {"freq", "time", NULL};

static dm_status check_applies(const dm_link_options *o, dm_scheme scheme, bool ofdm,
                               dm_error *error)
{
    const bool dsfm = scheme == DM_DSFM, coded = scheme == DM_CYCLIC || scheme >= DM_DSFM;
    const char *const flat = "flat links", *const wide = "OFDM links (dpsk needs --profile)";
    const struct {
        const char *option;
        bool given, applies;
        const char *where;
    } rules[] = {
        {"--code", o->code, coded, "cyclic, dsfm, alamouti-st and alamouti-sf"},
        {"--channel", o->channel, !ofdm, flat},
        {"--coherence", o->coherence, !ofdm, flat},
        {"--half-width", o->half_width, !ofdm, flat},
        {"--profile", o->profile, ofdm, "dpsk, dsfm, alamouti-st and alamouti-sf"},
        {"--subcarriers", o->subcarriers, ofdm, wide},
        {"--fft", o->fft, ofdm, wide},
        {"--cp", o->cp || o->has_cp, ofdm, wide},
        {"--bandwidth", o->bandwidth_hz != 0, ofdm, wide},
        {"--domain", o->domain, ofdm, wide},
        {"--gamma", o->gamma, dsfm, "dsfm"},
        {"--order", o->order, dsfm, "dsfm"},
        {"--prune", o->prune, dsfm, "dsfm"},
        {"--coherent", o->coherent, dsfm, "dsfm"},
    };
    for (size_t i = 0; i < DM_COUNT(rules); i++)
        if (rules[i].given && !rules[i].applies)
            return DM_REFUSE(error, "%s does not apply to this %s link; it is for %s",
                             rules[i].option, dm_scheme_names[scheme], rules[i].where);
    return DM_OK;
}

/* --code, or the known code of `entries` at --rate. `exact` says that --code must have as many. */
static dm_status settle_cyclic(const dm_link_options *o, int entries, bool exact, dm_code **code,
                               dm_error *error)
{
    const char *text = o->code ? o->code : dm_known_code(entries, o->rate ? o->rate : 1);
    if (!text)
        return DM_REFUSE(error,
                         "--rate: there is no built-in code of %d entries at rate %d (there "
                         "are for 1 to 16 at rate 1, and 1 to 5 at rate 2); give --code, "
                         "which `design code` can find",
                         entries, o->rate ? o->rate : 1);
    DM_TRY(dm_code_parse(text, code, error));
    const dm_codebook *book = &(*code)->book;
    if (exact && book->entries != entries)
        return DM_REFUSE(error,
                         "--code: %s has %d entries, but the link has %d lanes (--tx, times "
                         "--gamma for dsfm)",
                         text, book->entries, entries);
    if (o->rate && book->bits != (int64_t)o->rate * book->entries)
        return DM_REFUSE(error, "--rate: the code %s has rate %g, not %d; give one of the two",
                         text, (double)book->bits / book->entries, o->rate);
    return DM_OK;
}

static dm_status settle_alamouti(dm_link *link, const dm_link_options *o, dm_error *error)
{
    dm_code *inner = NULL;
    dm_status status = link->scheme == DM_ALAMOUTI
                           ? dm_code_psk(o->rate ? o->rate : 1, &inner, error)
                           : settle_cyclic(o, 3, false, &inner, error);
    if (status == DM_OK)
        status = dm_code_alamouti(inner, &link->code, error);
    dm_code_free(inner);
    return status;
}

static dm_status settle_dsfm(dm_link *link, const dm_link_options *o, dm_error *error)
{
    if (o->gamma < 0 || o->gamma > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--gamma: %d is not from 1 to %d", o->gamma, DM_MAX_ENTRIES);
    const int tx = o->tx ? o->tx : 2, lanes = tx * (o->gamma ? o->gamma : 2);
    if (o->gamma && lanes > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--gamma: with --tx %d that makes %d lanes, and the limit is %d",
                         tx, lanes, DM_MAX_ENTRIES);
    DM_TRY(settle_cyclic(o, lanes, o->gamma, &link->code, error));
    if (link->code->book.entries % tx)
        return DM_REFUSE(error, "--code: its %d entries do not divide into lanes for %d antennas",
                         link->code->book.entries, tx);
    link->tx = (size_t)tx;
    return DM_OK;
}

static dm_status settle_code(dm_link *link, const dm_link_options *o, dm_error *error)
{
    if (o->tx < 0 || o->tx > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--tx: %d is not from 1 to %d", o->tx, DM_MAX_ENTRIES);
    const int tx = o->tx ? o->tx : 2, rate = o->rate ? o->rate : 1;
    if (link->scheme == DM_DSFM)
        return settle_dsfm(link, o, error);
    DM_TRY(link->scheme == DM_WEYL     ? dm_code_weyl(tx, rate, &link->code, error)
           : link->scheme == DM_CYCLIC ? settle_cyclic(o, tx, o->tx, &link->code, error)
           : link->scheme == DM_DPSK   ? dm_code_psk(rate, &link->code, error)
                                       : settle_alamouti(link, o, error));
    link->tx = (size_t)link->code->book.slots;
    if (o->tx && (size_t)o->tx != link->tx)
        return DM_REFUSE(error, "--tx: %s takes %zu, not %d", dm_scheme_names[link->scheme],
                         link->tx, o->tx);
    return DM_OK;
}

dm_status dm_link_settle_doppler(dm_link *link, const dm_link_options *o, double symbol_time_s,
                                 dm_error *error)
{
    const bool by_speed = o->has_speed || o->speed_m_s != 0;
    if (by_speed && (o->has_doppler || o->doppler != 0))
        return DM_REFUSE(error, "--doppler and --speed say the same thing; give one of them");
    if (!by_speed && (o->carrier_hz != 0 || o->symbol_time_s != 0))
        return DM_REFUSE(error, "%s only applies with --speed",
                         o->carrier_hz != 0 ? "--carrier" : "--symbol-time");
    if (o->symbol_time_s != 0)
        symbol_time_s = o->symbol_time_s;
    if (by_speed && !(o->carrier_hz > 0))
        return DM_REFUSE(error, "--speed needs a positive --carrier, such as 5.2GHz");
    if (by_speed && !(symbol_time_s > 0))
        return DM_REFUSE(error, "--speed needs a positive --symbol-time, such as 4us");
    link->doppler =
        by_speed ? o->speed_m_s * o->carrier_hz / 299792458 * symbol_time_s : o->doppler;
    if (!(link->doppler >= 0 && link->doppler <= 1))
        return DM_REFUSE(error,
                         "%s: the Doppler frequency times the symbol time is %g, not from 0 to 1",
                         by_speed ? "--speed" : "--doppler", link->doppler);
    return DM_OK;
}

static dm_status settle(dm_link *link, const dm_link_options *o, dm_error *error)
{
    int scheme = DM_WEYL;
    if (o->scheme)
        DM_TRY(dm_choose("--scheme", o->scheme, dm_scheme_names, &scheme, error));
    link->scheme = (dm_scheme)scheme;
    const bool ofdm = scheme >= DM_DSFM || (scheme == DM_DPSK && o->profile);
    DM_TRY(check_applies(o, link->scheme, ofdm, error));
    if (o->rx < 0 || o->rx > DM_MAX_RX)
        return DM_REFUSE(error, "--rx: %d is not from 1 to %d", o->rx, DM_MAX_RX);
    DM_TRY(settle_code(link, o, error));
    link->rx = o->rx ? (size_t)o->rx : scheme == DM_WEYL ? link->tx : 1;
    return ofdm ? dm_link_settle_ofdm(link, o, error) : dm_link_settle_flat(link, o, error);
}

dm_status dm_link_create(const dm_link_options *options, dm_link **link, dm_error *error)
{
    if (!link || (*link = NULL, !options))
        return DM_NULL_ARGUMENT(error);
    dm_link_options ours;
    DM_TRY(dm_take_struct(&ours, sizeof ours, options, DM_SIZE_THROUGH(dm_link_options, order_seed),
                          error));
    dm_link *made = calloc(1, sizeof *made);
    const dm_status status = made ? settle(made, &ours, error) : DM_OUT_OF_MEMORY(error);
    if (status == DM_OK)
        *link = made;
    else
        dm_link_free(made);
    return status;
}

void dm_link_free(dm_link *link)
{
    if (!link)
        return;
    dm_code_free(link->code);
    dm_fading_free(link->fading);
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

void dm_link_warn(dm_link *link, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (link->warning_count < DM_MAX_WARNINGS)
        dm_vformat(link->warnings[link->warning_count++], sizeof *link->warnings, format,
                   arguments);
    va_end(arguments);
}

const char *dm_link_warning(const dm_link *link, size_t index)
{
    return link && index < link->warning_count ? link->warnings[index] : NULL;
}

dm_status dm_link_order(const dm_link *link, dm_order_info *info, dm_error *error)
{
    if (!link || !info)
        return DM_NULL_ARGUMENT(error);
    if (link->scheme != DM_DSFM)
        return DM_REFUSE(error, "--scheme: only dsfm has a subcarrier order");
    const dm_order *o = &link->ofdm->order;
    const dm_order_info ours = {0,
                                o->groups,
                                o->lanes,
                                o->at,
                                o->mismatch,
                                o->least,
                                o->step_mismatch,
                                o->smooth_steps,
                                o->lane_correlation};
    return dm_give_struct(info, &ours, sizeof ours,
                          DM_SIZE_THROUGH(dm_order_info, lane_correlation), error);
}
