/* A heading is cut into words, and each must be in the vocabulary of its column. Words that were
 * run together, as in "RxPower_dBm" and "delayns", are parted by that vocabulary too. */
#include "core/channel/profile_file/heading.h"

#include <ctype.h>
#include <string.h>

/* Every list is lower-case words between spaces. */
static const char FILLERS[] = " in of the per unit units value values ";
static const char SUBSCRIPTS[] = " i k l n p ";
static const char PATHS[] = " tap taps path paths ray rays cluster clusters multipath mpc echo ";
static const char QUALIFIERS[] = " relative rel average avg ave mean absolute abs measured "
                                 "estimated est channel cir rx received receive scaled ";
static const char NORMALISED[] = " normalised normalized norm ";
static const char DELAYS[] = " delay delays tau taus toa lag arrival ";
static const char TIMES[] = " time times t ";
static const char DELAY_QUALIFIERS[] = " excess propagation offset ";
static const char POWERS[] = " power powers pwr pow pdp energy variance rssi rsrp ";
static const char AMPLITUDES[] = " amplitude amplitudes amp magnitude magnitudes mag ";
static const char GAINS[] = " gain gains level levels ";
static const char LOSSES[] = " loss losses attenuation attenuations atten att ";
static const char POWER_QUALIFIERS[] = " signal fractional ratio m hz ";
static const char DECIBELS[] = " db dbm dbw dbc dbr dbfs dbv dbmv dbuv decibel decibels ";
static const char LINEAR[] = " linear lin w mw uw nw pw watt watts % percent fraction ";
static const char NUMBERS[] = " no nr num number index idx id # unnamed 0 step point sample bin ";
static const char ORIGINS[] =
    " rx tx receiver transmitter antenna ant link user ue snapshot drop "
    "position location site run trial realisation realization scenario "
    "model profile measurement frame sweep timestamp date frequency freq ";
static const char REMARKS[] = " phase phases angle azimuth elevation zenith aoa aod zoa zod eoa "
                              "eod doa dod xpr spread std noise snr distance length comment "
                              "comments note notes remark remarks description name label class "
                              "type category ";
static const char REMARK_UNITS[] = " deg degree degrees rad arrival departure m rms ";
static const char FADINGS[] = " fading distribution spectrum spectra ";
static const char RICE[] = " k rice rician ricean factor ";

static const dm_unit SECONDS[] = {
    {" ps psec picosecond picoseconds ", 1e-12},
    {" ns nsec nsecs nanosec nanosecond nanoseconds ", 1e-9},
    {" us usec usecs mus microsec microsecond microseconds ", 1e-6},
    {" ms msec msecs millisec millisecond milliseconds ", 1e-3},
    {" s sec secs second seconds ", 1},
};

static const struct {
    const char *from, *to;
} PHRASES[] = {
    {" power delay profile ", " pdp "},
    {" line of sight ", " los "},
    {" u s ", " us "},
    {" mu s ", " us "},
    {" u sec ", " us "},
    {" n s ", " ns "},
    {" micro seconds ", " us "},
    {" nano seconds ", " ns "},
    {" db uv ", " dbuv "},
};

enum { MAX_WORD = 31, MAX_WORDS = 64 };

typedef struct {
    size_t count;
    char at[MAX_WORDS][MAX_WORD + 1];
} words;

static bool is_in(const char *list, const char *word)
{
    const size_t length = strlen(word);
    for (const char *at = list; length && (at = strstr(at, word)); at++)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

/* Whether a word is in any of the lists. NULL ends `lists`. */
static bool is_in_any(const char *const *lists, const char *word)
{
    for (; *lists; lists++)
        if (is_in(*lists, word))
            return true;
    return false;
}

static double seconds_of(const char *word)
{
    for (size_t i = 0; i < DM_COUNT(SECONDS); i++)
        if (is_in(SECONDS[i].name, word))
            return SECONDS[i].scale;
    return 0;
}

static bool is_known(const char *word)
{
    static const char *const lists[] = {
        FILLERS,  PATHS,  QUALIFIERS, NORMALISED, DELAYS,  TIMES,        DELAY_QUALIFIERS,
        POWERS,   GAINS,  AMPLITUDES, LOSSES,     NUMBERS, ORIGINS,      POWER_QUALIFIERS,
        DECIBELS, LINEAR, REMARKS,    FADINGS,    RICE,    REMARK_UNITS, " los ",
        NULL};
    return is_in_any(lists, word) || seconds_of(word) > 0;
}

static void add_word(words *w, const char *start, size_t length)
{
    if (w->count < MAX_WORDS)
        dm_format(w->at[w->count++], sizeof *w->at, "%.*s", (int)length, start);
}

/* Cuts `run` into known words of two letters or more, taking the longest first, and adds them. If
 * it cannot be cut that way, nothing is added. */
static bool add_parted(words *w, const char *run)
{
    const size_t before = w->count;
    for (size_t length = strlen(run); length >= 2 && before < MAX_WORDS; length--) {
        add_word(w, run, length);
        if (is_known(w->at[before]) && (!run[length] || add_parted(w, run + length)))
            return true;
        w->count = before;
    }
    return false;
}

/* Copies a text in lower case, with one space for each run of punctuation. A bracket leaves a "("
 * behind, so that no phrase reaches across it. Any other sign stays in its word, which is then
 * unknown. */
static void flatten(const char *text, char *flat, size_t size)
{
    dm_format(flat, size, " ");
    for (size_t used = 1; *text && used + 5 < size; text++) {
        const bool ascii = !(*text & 0x80);
        const bool parts = strchr(" \t_-/,;:.=|&*`'\"~()[]<>", *text);
        const bool alone = strchr("([<%#", *text);
        if ((parts || alone) && flat[used - 1] != ' ')
            flat[used++] = ' ';
        if (alone) {
            flat[used++] = (char)(parts ? '(' : *text);
            flat[used++] = ' ';
        } else if (!parts) {
            flat[used++] = (char)(ascii && isupper(*text) ? *text | 32 : *text);
        }
        flat[used] = '\0';
    }
    dm_append(flat, size, "%s", flat[strlen(flat) - 1] == ' ' ? "" : " ");
    for (size_t i = 0; i < DM_COUNT(PHRASES); i++) {
        char *found = strstr(flat, PHRASES[i].from);
        if (!found)
            continue;
        const char *rest = found + strlen(PHRASES[i].from);
        const size_t length = strlen(PHRASES[i].to);
        memcpy(found, PHRASES[i].to, length);
        memmove(found + length, rest, strlen(rest) + 1);
    }
}

static void cut_into_words(const char *text, words *w)
{
    char flat[1024], *rest;
    flatten(text, flat, sizeof flat);
    w->count = 0;
    for (const char *run = strtok_r(flat, " (", &rest); run; run = strtok_r(NULL, " (", &rest))
        if (strlen(run) > MAX_WORD || !add_parted(w, run))
            add_word(w, run, strlen(run));
}

static bool has(const words *w, const char *list)
{
    for (size_t i = 0; i < w->count; i++)
        if (is_in(list, w->at[i]))
            return true;
    return false;
}

bool dm_has_word(const char *text, const char *list)
{
    words w;
    cut_into_words(text, &w);
    return has(&w, list);
}

bool dm_has_only_known_words(const char *text, const char *list)
{
    words w;
    cut_into_words(text, &w);
    for (size_t i = 0; i < w.count; i++)
        if (!is_in(list, w.at[i]) && !is_known(w.at[i]))
            return false;
    return true;
}

static bool note_unit(const char *word, dm_units *units)
{
    const double seconds = seconds_of(word);
    const bool decibels = is_in(DECIBELS, word), linear = is_in(LINEAR, word);
    if (seconds > 0) {
        units->contradictory |= units->seconds > 0 && units->seconds != seconds;
        units->seconds = seconds;
    }
    units->decibels |= decibels;
    units->linear |= linear;
    units->contradictory |= units->decibels && units->linear;
    return seconds > 0 || decibels || linear;
}

bool dm_read_units(const char *text, dm_units *units)
{
    words w;
    bool any = false;
    cut_into_words(text, &w);
    for (size_t i = 0; i < w.count; i++)
        if (note_unit(w.at[i], units))
            any = true;
        else if (!is_in(FILLERS, w.at[i]) && !is_in(" deg rad # ", w.at[i]))
            return false;
    return any;
}

static bool has_power(const words *w)
{
    return has(w, POWERS) || has(w, AMPLITUDES) || has(w, GAINS) || has(w, LOSSES) ||
           (has(w, " p ") && has(w, DECIBELS));
}

bool dm_names_delay_and_power(const char *line)
{
    words w;
    cut_into_words(line, &w);
    return (has(&w, DELAYS) || has(&w, TIMES)) && has_power(&w);
}

static dm_column column_of(const words *w)
{
    const bool delay = has(w, DELAYS) || has(w, TIMES);
    if (has(w, FADINGS))
        return DM_COLUMN_FADING;
    if (has(w, REMARKS) || (has_power(w) && has(w, " tx transmit total ")))
        return DM_COLUMN_REMARK;
    if (delay != has_power(w))
        return delay ? DM_COLUMN_DELAY : DM_COLUMN_POWER;
    if (delay)
        return DM_COLUMN_UNKNOWN;
    if (has(w, " los "))
        return DM_COLUMN_LOS;
    if (has(w, " rice rician ricean ") || (has(w, " k ") && has(w, " factor db linear ")))
        return DM_COLUMN_K_FACTOR;
    if (has(w, ORIGINS) || (has(w, " channel ") && !has(w, PATHS)))
        return DM_COLUMN_ORIGIN;
    if (has(w, " cluster "))
        return DM_COLUMN_CLUSTER;
    if (!w->count || has(w, PATHS) || has(w, NUMBERS) || has(w, " i l n "))
        return DM_COLUMN_INDEX;
    return DM_COLUMN_UNKNOWN;
}

static bool belongs(dm_column column, const char *word)
{
    static const char *const vocabulary[][14] = {
        [DM_COLUMN_DELAY] = {DELAYS, TIMES, DELAY_QUALIFIERS, QUALIFIERS, NORMALISED, PATHS,
                             FILLERS, SUBSCRIPTS},
        [DM_COLUMN_POWER] = {POWERS, AMPLITUDES, GAINS, LOSSES, POWER_QUALIFIERS, QUALIFIERS,
                             NORMALISED, PATHS, FILLERS, SUBSCRIPTS, DECIBELS, LINEAR},
        [DM_COLUMN_FADING] = {FADINGS, " doppler type amplitude "},
        [DM_COLUMN_LOS] = {" los is flag path "},
        [DM_COLUMN_K_FACTOR] = {RICE, FILLERS, DECIBELS, LINEAR},
        [DM_COLUMN_INDEX] = {PATHS, NUMBERS, SUBSCRIPTS, " channel "},
        [DM_COLUMN_CLUSTER] = {PATHS, NUMBERS},
        [DM_COLUMN_ORIGIN] = {ORIGINS, NUMBERS, " channel "},
        [DM_COLUMN_REMARK] = {REMARKS, REMARK_UNITS, FILLERS},
    };
    return is_in_any(vocabulary[column], word) ||
           (column == DM_COLUMN_DELAY && seconds_of(word) > 0);
}

static dm_strength strength_of(const words *w)
{
    if (has(w, LOSSES))
        return DM_IS_LOSS;
    if (has(w, POWERS))
        return DM_IS_POWER;
    return has(w, AMPLITUDES) ? DM_IS_AMPLITUDE : DM_IS_GAIN;
}

dm_heading dm_read_heading(const char *text)
{
    words w;
    cut_into_words(text, &w);
    dm_heading heading = {.column = column_of(&w),
                          .normalised = has(&w, NORMALISED),
                          .only_a_time = !has(&w, DELAYS),
                          .strength = strength_of(&w)};
    dm_format(heading.text, sizeof heading.text, "%s", text);
    for (size_t i = 0; i < w.count; i++) {
        note_unit(w.at[i], &heading.units);
        if (!*heading.unknown && !belongs(heading.column, w.at[i]))
            dm_format(heading.unknown, sizeof heading.unknown, "%s", w.at[i]);
    }
    if (heading.strength == DM_IS_LOSS && has(&w, " gain gains "))
        dm_format(heading.unknown, sizeof heading.unknown, "gain");
    return heading;
}
