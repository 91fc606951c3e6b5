#include "core/link/options.h"
#include "core/link/order/build.h"
#include "core/link/payload/payloads.h"

#include <string.h>

#define SCHEME_ROW(name) &dm_##name##_scheme,
static const dm_scheme *const SCHEMES[] = {DM_SCHEMES(SCHEME_ROW)};

static const char *scheme_name(size_t index)
{
    for (size_t i = 0; i < DM_COUNT(SCHEMES); i++) {
        if (SCHEMES[i]->with_option)
            continue;
        if (index == 0)
            return SCHEMES[i]->name;
        index--;
    }
    return NULL;
}

const char *dm_errors_name(size_t index)
{
    static const char *const names[] = {[DM_WRONG_BITS] = "bits", [DM_WRONG_WORDS] = "words"};
    return index < DM_COUNT(names) ? names[index] : NULL;
}

static const dm_unit SPEED_UNITS[] = {
    {"m/s", 1}, {"km/h", 1 / 3.6}, {"kmh", 1 / 3.6}, {"mph", 0.44704}, {NULL, 0}};
static const dm_doubt LOW_BANDWIDTH[] = {
    {.below = 1e3, .unit = "MHz"}, {.from = 1e3, .below = 1e5, .unit = "kHz"}, {0}};
static const dm_doubt LOW_CARRIER[] = {
    {.below = 400, .unit = "GHz"}, {.from = 400, .below = 1e6, .unit = "MHz"}, {0}};
static const dm_doubt LONG_SYMBOL[] = {{.from = 0.05, .below = 1e4, .unit = "us"}, {0}};

#define AT(field) offsetof(dm_link_options, field)

// clang-format off
const dm_option dm_link_schema[] = {
    {.name = "--scheme", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(scheme),
     .choices = scheme_name, .json_key = "scheme",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "the modulation; weyl by default, and dsfm for design order"},
    {.name = "--tx", .value = "M", .kind = DM_OPTION_INT, .offset = AT(tx),
     .least = 1, .most = DM_MAX_ENTRIES, .json_key = "tx",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "transmit antennas; 2 unless the scheme or code says otherwise"},
    {.name = "--rx", .value = "N", .kind = DM_OPTION_INT, .offset = AT(rx),
     .least = 1, .most = DM_MAX_RX, .json_key = "rx",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "receive antennas; as many as --tx for weyl, otherwise 1"},
    {.name = "--rate", .value = "R", .kind = DM_OPTION_INT, .offset = AT(rate),
     .least = 1, .most = 16,
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "bits per channel use, before references; 1 by default"},
    {.name = "--code", .value = "L:u1,u2,...", .kind = DM_OPTION_TEXT, .offset = AT(code),
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "a cyclic code of L words; the best known for --rate by default"},
    {.name = "--channel", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(channel),
     .choices = dm_flat_channel_name, .json_key = "channel",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED, .modelled_choices = "step sinc clarke ",
     .as_obstacle = "--channel awgn",
     .help = "flat fading; sinc by default, and clarke with --doppler or --speed"},
    {.name = "--coherence", .value = "L", .kind = DM_OPTION_INT, .offset = AT(coherence),
     .least = 2, .most = DM_MAX_COHERENCE, .json_key = "coherence",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "symbols in a coherence interval, and so in a frame; 200 by default"},
    {.name = "--half-width", .value = "K", .kind = DM_OPTION_INT, .offset = AT(half_width),
     .least = 1, .most = DM_MAX_HALF_WIDTH, .json_key = "half_width",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "sinc terms on each side; 30 by default"},
    {.name = "--profile", .value = "NAME|FILE", .kind = DM_OPTION_FILE, .offset = AT(profile),
     .choices = dm_profile_name, .json_key = "profile",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "power-delay profile; tu6 for dsfm, otherwise uniform:3"},
    {.name = "--subcarriers", .value = "N", .kind = DM_OPTION_INT, .offset = AT(subcarriers),
     .least = 1, .most = DM_MAX_SUBCARRIERS, .json_key = "subcarriers",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "subcarriers in use; 128 for dsfm, otherwise 48"},
    {.name = "--fft", .value = "N", .kind = DM_OPTION_INT, .offset = AT(fft),
     .least = 1, .most = DM_MAX_SPACING_FFT, .json_key = "fft",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "FFT size; --subcarriers by default"},
    {.name = "--cp", .value = "N", .kind = DM_OPTION_INT, .offset = AT(cp),
     .given_offset = AT(has_cp), .most = DM_MAX_SPACING_FFT, .json_key = "cp",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "samples of cyclic prefix; enough for the profile by default"},
    {.name = "--bandwidth", .value = "HZ", .kind = DM_OPTION_REAL, .offset = AT(bandwidth_hz),
     .least = 1, .most = 1e12, .units = dm_frequency_units, .doubts = LOW_BANDWIDTH, .json_key = "bandwidth_hz",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "sample rate; 1MHz for dsfm, otherwise 312.5kHz times --fft"},
    {.name = "--domain", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(domain),
     .choices = dm_domain_name, .json_key = "domain",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED, .modelled_choices = "freq ",
     .as_obstacle = "--domain time, in which a decision's samples are not Gaussian",
     .help = "where an OFDM channel is applied; freq by default"},
    {.name = "--doppler", .value = "FD_TS", .kind = DM_OPTION_REAL, .offset = AT(doppler),
     .given_offset = AT(has_doppler), .most = 1, .json_key = "doppler",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "Doppler frequency times the time of a symbol, or of an OFDM symbol"},
    {.name = "--speed", .value = "M_S", .kind = DM_OPTION_REAL, .offset = AT(speed_m_s),
     .given_offset = AT(has_speed), .most = 1e6, .units = SPEED_UNITS,
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "terminal speed in m/s, in place of --doppler"},
    {.name = "--carrier", .value = "HZ", .kind = DM_OPTION_REAL, .offset = AT(carrier_hz),
     .least = 1, .most = 1e15, .units = dm_frequency_units, .doubts = LOW_CARRIER,
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "carrier frequency, for --speed"},
    {.name = "--symbol-time", .value = "S", .kind = DM_OPTION_REAL, .offset = AT(symbol_time_s),
     .least = 1e-15, .most = 1e3, .units = dm_time_units, .doubts = LONG_SYMBOL,
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "symbol time, for --speed; (fft + cp) / bandwidth for OFDM by default"},
    {.name = "--gamma", .value = "G", .kind = DM_OPTION_INT, .offset = AT(gamma),
     .least = 1, .most = DM_MAX_ENTRIES, .json_key = "gamma",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "dsfm lanes for each antenna; 2 by default"},
    {.name = "--order", .value = "NAME|FILE", .kind = DM_OPTION_FILE, .offset = AT(order),
     .choices = dm_order_name, .json_key = "order",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "dsfm subcarrier order; smooth by default"},
    {.name = "--prune", .kind = DM_OPTION_FLAG, .offset = AT(prune),
     .json_key = "prune",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "send data only on the steps of least mismatch"},
    {.name = "--coherent", .kind = DM_OPTION_FLAG, .offset = AT(coherent),
     .json_key = "coherent",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "the baseline that knows the channel"},
    {.name = "--window", .value = "N", .kind = DM_OPTION_INT, .offset = AT(window),
     .least = 2, .most = DM_MAX_WINDOW, .json_key = "window",
     .shortcuts = DM_FUSED,
     .as_obstacle = "decision feedback (--window), in which a decision depends on those before it",
     .help = "detect with decision feedback over N matrices; 2, the plain detector, by default"},
    {.name = "--codebook", .value = "FILE.npy", .kind = DM_OPTION_FILE, .offset = AT(codebook),
     .json_key = "codebook",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "the unitary scheme's matrices, as a NumPy array [word][row][column]"},
    {.name = "--delay-spread", .value = "S", .kind = DM_OPTION_REAL, .offset = AT(delay_spread_s),
     .least = 1e-12, .most = 1e-2, .units = dm_time_units, .json_key = "delay_spread_s",
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "RMS delay spread of a profile with normalised delays, such as tdl-a"},
    {.name = "--k-factor", .value = "K", .kind = DM_OPTION_REAL, .offset = AT(k_factor),
     .given_offset = AT(has_k_factor), .most = 1e9, .decibels = true, .json_key = "k_factor",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "direct over scattered power of the earliest path, linear or as 13.3dB; 0 by default"},
    {.name = "--los-doppler", .value = "X", .kind = DM_OPTION_REAL, .offset = AT(los_doppler),
     .given_offset = AT(has_los_doppler), .least = -1, .most = 1, .json_key = "los_doppler",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "frequency of the direct part, over the Doppler frequency; 0.7 by default"},
    {.name = "--tx-correlation", .value = "RHO|FILE", .kind = DM_OPTION_FILE, .offset = AT(tx_correlation),
     .json_key = "tx_correlation",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "between neighbouring transmit antennas, or a file with the whole matrix"},
    {.name = "--rx-correlation", .value = "RHO|FILE", .kind = DM_OPTION_FILE, .offset = AT(rx_correlation),
     .json_key = "rx_correlation",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "the same for the receive antennas"},
    {.name = "--correlation", .value = "LEVEL", .kind = DM_OPTION_TEXT, .offset = AT(correlation),
     .choices = dm_correlation_level_name, .any_spelling = true, .json_key = "correlation",
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "3GPP's downlink correlation, at both ends"},
    {.name = "--order-seed", .value = "N", .kind = DM_OPTION_COUNT, .offset = AT(order_seed),
     .most = 0x1p64,
     .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
     .help = "from which --order greedy draws its first group; the run's --seed by default"},
    {.name = "--fading", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(fading),
     .choices = dm_fading_name, .json_key = "fading", .file_version = 3,
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "how often a flat channel changes; matrix, which holds it still in each, by default"},
    {.name = "--frequency-offset", .value = "X", .kind = DM_OPTION_REAL, .offset = AT(frequency_offset),
     .least = -1, .most = 1, .json_key = "frequency_offset", .file_version = 3,
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "the oscillators' offset, in cycles a symbol, or in subcarrier spacings; 0 by default"},
    {.name = "--phase-noise", .value = "RAD", .kind = DM_OPTION_REAL, .offset = AT(phase_noise_rad),
     .most = 10, .json_key = "phase_noise_rad", .file_version = 3,
     .as_obstacle = "--phase-noise, with which a decision's samples are not Gaussian",
     .help = "standard deviation of the phase's random step in each symbol, in radians; 0 by default"},
    {.name = "--gains", .value = "FILE.npy", .kind = DM_OPTION_FILE, .offset = AT(gains),
     .json_key = "gains", .file_version = 3,
     .as_obstacle = "--gains, which are not Gaussian",
     .help = "your own channels, as [frame][time][tx][rx] or [frame][symbol][subcarrier][tx][rx]"},
    {.name = "--pilots", .value = "K", .kind = DM_OPTION_INT, .offset = AT(pilots),
     .least = 2, .most = DM_MAX_COHERENCE, .json_key = "pilots", .file_version = 3,
     .help = "the rival that estimates the channel from a pilot in every K matrices, or dsfm groups"},
    {.name = "--errors", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(errors),
     .choices = dm_errors_name, .json_key = "errors", .file_version = 3,
     .shortcuts = DM_SAMPLED | DM_BOUNDED,
     .help = "what counts as an error; bits by default, and words for a code whose size is no power of two"},
    {.name = "--information", .kind = DM_OPTION_FLAG, .offset = AT(information),
     .json_key = "information", .file_version = 3,
     .help = "also measure the information in each bit's LLR, which --precision then stops on"},
    {.name = "--ldpc", .value = "FILE.alist|nr:K,N", .kind = DM_OPTION_FILE, .offset = AT(ldpc),
     .json_key = "ldpc", .file_version = 3,
     .help = "an outer code: parity checks in an alist file, or the 5G code of K bits in N"},
    {.name = "--span", .value = "F", .kind = DM_OPTION_INT, .offset = AT(span),
     .least = 1, .most = DM_MOST_TRIAL_BITS, .json_key = "span", .file_version = 3,
     .help = "frames over which --ldpc spreads its codewords; the fewest that hold one by default"},
    {.name = "--iterations", .value = "I", .kind = DM_OPTION_INT, .offset = AT(iterations),
     .least = 1, .most = DM_MOST_ITERATIONS, .json_key = "iterations", .file_version = 3,
     .help = "the most iterations of the --ldpc decoder; 20 by default"},
    {0},
};
// clang-format on

/* The options that describe a drawn channel, and the receivers that need its moments. */
static const char DRAWN_OPTIONS[] =
    "--channel --coherence --half-width --profile --delay-spread " DM_MOTION_OPTIONS
        DM_SCATTERING_OPTIONS;
static const char OPTIONS_OF_MOMENTS[] = "--window --pilots --prune ";

/* Whether `name` is one of the words of `list`, which spaces part. */
static bool is_listed(const char *list, const char *name)
{
    for (const char *word = list; *word; word += strspn(word, " ")) {
        const size_t length = strcspn(word, " ");
        if (length == strlen(name) && strncmp(word, name, length) == 0)
            return true;
        word += length;
    }
    return false;
}

bool dm_scheme_takes(const dm_scheme *scheme, const dm_option *option)
{
    /* Programs set order_seed from their seed, whatever their scheme is. */
    return is_listed("--scheme --tx --rx --order-seed ", option->name) ||
           is_listed(scheme->options, option->name);
}

const dm_option *dm_link_option_named(const char *name)
{
    for (const dm_option *option = dm_link_schema; option->name; option++)
        if (strcmp(option->name, name) == 0)
            return option;
    return NULL;
}

static dm_status refuse_option(const dm_scheme *scheme, const dm_option *option, dm_error *error)
{
    char takers[256] = "";
    for (size_t i = 0; i < DM_COUNT(SCHEMES); i++) {
        const char *condition = SCHEMES[i]->with_option;
        if (!dm_scheme_takes(SCHEMES[i], option))
            continue;
        dm_append(takers, sizeof takers, "%s%s", *takers ? ", " : "", SCHEMES[i]->name);
        if (condition && strcmp(condition, option->name) != 0)
            dm_append(takers, sizeof takers, " with %s", condition);
        if (scheme->with_option && strcmp(SCHEMES[i]->name, scheme->name) == 0)
            dm_append(takers, sizeof takers, " without %s", scheme->with_option);
    }
    char this_link[64];
    dm_format(this_link, sizeof this_link, "%s link", scheme->name);
    if (scheme->with_option)
        dm_append(this_link, sizeof this_link, " with %s", scheme->with_option);
    return DM_REFUSE(error, "%s does not apply to this %s; it is for %s", option->name, this_link,
                     takers);
}

static bool is_modelled_value(const dm_option *option, const dm_link_options *options)
{
    if (!option->modelled_choices)
        return true;
    const char *const *choice = dm_option_field(option, options);
    return is_listed(option->modelled_choices, *choice);
}

void dm_note_what_options_need(dm_link *link, const dm_link_options *options)
{
    for (const dm_option *option = dm_link_schema; option->name; option++) {
        if (!dm_option_is_given(option, options))
            continue;
        const dm_shortcuts allowed = is_modelled_value(option, options) ? option->shortcuts : 0;
        dm_link_allow_only(link, allowed, option->as_obstacle ? option->as_obstacle : option->name);
        dm_link_needs_file_version(link, option->file_version);
    }
    dm_link_allow_only(link, link->detector->shortcuts, link->detector->name);
    dm_link_allow_only(link, link->payload->shortcuts, link->payload->name);
    dm_link_allow_only(link, link->scheme->shortcuts, "this --scheme");
}

static dm_status check_goes_with_gains(const dm_option *option, const dm_link_options *options,
                                       dm_error *error)
{
    if (!options->gains || !dm_option_is_given(option, options))
        return DM_OK;
    if (is_listed(DRAWN_OPTIONS, option->name))
        return DM_REFUSE(error,
                         "%s does not apply with --gains, which take the place of a drawn channel",
                         option->name);
    if (is_listed(OPTIONS_OF_MOMENTS, option->name))
        return DM_REFUSE(
            error, "%s does not apply with --gains, since it needs the moments of a drawn channel",
            option->name);
    return DM_OK;
}

/* The option without which a scheme is not taken, or NULL. */
static const char *condition_of(const dm_scheme *scheme, const dm_link_options *options)
{
    return options->gains ? scheme->with_option_and_gains : scheme->with_option;
}

dm_status dm_choose_scheme(const dm_link_options *options, const dm_scheme **scheme,
                           dm_error *error)
{
    int index = 0;
    if (options->scheme)
        DM_TRY(dm_choose_name("--scheme", options->scheme, scheme_name, &index, error));
    *scheme = SCHEMES[0];
    for (size_t i = 0; i < DM_COUNT(SCHEMES); i++) {
        const char *condition = condition_of(SCHEMES[i], options);
        if (strcmp(SCHEMES[i]->name, scheme_name((size_t)index)) == 0 &&
            (!condition || dm_option_is_given(dm_link_option_named(condition), options)))
            *scheme = SCHEMES[i];
    }
    if (options->codewords && *scheme != &dm_unitary_scheme)
        return DM_REFUSE(error, "--codebook: its codewords are for --scheme unitary");
    for (const dm_option *option = dm_link_schema; option->name; option++) {
        DM_TRY(check_goes_with_gains(option, options, error));
        if (dm_option_is_given(option, options) && !dm_scheme_takes(*scheme, option))
            return refuse_option(*scheme, option, error);
        DM_TRY(dm_option_check(option, options, error));
    }
    return DM_OK;
}
