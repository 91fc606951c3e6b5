/* Every command, and every option that is not a link's. */
#include "core/link/options.h"
#include "core/backend/cpus.h"
#include "core/backend/generator.h"
#include "core/backend/registry.h"
#include "core/link/chain/open.h"
#include "core/results/point.h"
#include "tools/cli/options.h"

#include <assert.h>
#include <string.h>

const cli_command cli_commands[COMMANDS] = {
    {.name = "info",
     .summary =
         "list the back ends, why any is unavailable, the hardware, the build and the profiles",
     .example = "diffmimo info"},
    {.name = "check",
     .summary = "check every kernel of every back end against the reference",
     .example = "diffmimo check --require cuda"},
    {.name = "bench",
     .operands = "[--benchmark_FLAG=VALUE...]",
     .summary = "check the kernels and links, then time them",
     .example = "diffmimo bench --quick --json bench.json"},
    {.name = "score",
     .operands = "[--benchmark_FLAG=VALUE...]",
     .summary = "score this machine: one core, all CPUs and all GPUs",
     .example = "diffmimo score --label mine --json mine.json"},
    {.name = "ber",
     .summary = "simulate a link's bit error rate",
     .example = "diffmimo ber --scheme weyl --tx 8 --snr -4:1:1 --json ber.json"},
    {.name = "design code",
     .summary =
         "search for the best cyclic code, measure a --codebook, or find a code's best --labels",
     .example = "diffmimo design code --tx 6 --size 64"},
    {.name = "design order",
     .summary = "find a subcarrier order for dsfm",
     .example = "diffmimo design order --profile tu6 --bandwidth 20MHz --json order.json"},
    {.name = "merge",
     .operands = "SHARD.json...",
     .summary = "add up the shards of a BER run",
     .example = "diffmimo merge shard-*.json --json ber.json"},
    {.name = "compare",
     .operands = "BASE NEW",
     .summary = "judge two benchmark files, two builds or two BER files",
     .example = "diffmimo compare base.json new.json --markdown summary.md"},
    {.name = "report",
     .operands = "FILE.json...",
     .summary = "draw benchmark files, BER files and the gate's history as one HTML page",
     .example = "diffmimo report bench.json ber.json --out report.html"},
};

enum {
    INFO = 1 << CMD_INFO,
    CHECK = 1 << CMD_CHECK,
    BENCH = 1 << CMD_BENCH,
    SCORE = 1 << CMD_SCORE,
    BER = 1 << CMD_BER,
    CODE = 1 << CMD_DESIGN_CODE,
    ORDER = 1 << CMD_DESIGN_ORDER,
    MERGE = 1 << CMD_MERGE,
    COMPARE = 1 << CMD_COMPARE,
    REPORT = 1 << CMD_REPORT,
    LINK = BER | ORDER,
};

#define AT(field) offsetof(cli_settings, field)

static const dm_unit RUN_TIME_UNITS[] = {
    {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}, {NULL, 0}};
static const dm_unit SHARE[] = {{"%", 0.01}, {NULL, 0}};
static const dm_unit PERCENT[] = {{"%", 1}, {NULL, 0}};

static const char *figure_format(size_t index)
{
    static const char *const names[] = {"svg", "pdf", "png"};
    return index < DM_COUNT(names) ? names[index] : NULL;
}

static const char *fail_on_name(size_t index)
{
    return index == 0 ? "noisy" : NULL;
}

static const char *axis_name(size_t index)
{
    static const char *const names[] = {"snr", "ebn0"};
    return index < DM_COUNT(names) ? names[index] : NULL;
}

// clang-format off
static const cli_option OWN_OPTIONS[] = {
    {.is = {.name = "--size", .value = "L", .kind = DM_OPTION_INT, .offset = AT(code_size), .least = 2, .most = DM_MAX_CODE_SIZE,
            .help = "words in the code; 2^tx by default"},
     .commands = CODE},
    {.is = {.name = "--labels", .kind = DM_OPTION_FLAG, .offset = AT(labels),
            .help = "find the bit labels of least union bound, and write the code in that order to --out"},
     .commands = CODE},
    {.is = {.name = "--snr", .value = "LIST", .kind = DM_OPTION_TEXT,
            .help = "Es/N0 in dB, as 0,3,7.5 or FROM:STEP:TO; 0:2:20 by default, and 15 for --labels"},
     .commands = LINK | CODE, .parse = cli_parse_snr_list},
    {.is = {.name = "--ebn0", .value = "LIST", .kind = DM_OPTION_TEXT,
            .help = "Eb/N0 in dB, in place of --snr"},
     .commands = BER, .parse = cli_parse_snr_list},
    {.is = {.name = "--min-frame-errors", .value = "N", .kind = DM_OPTION_COUNT, .offset = AT(run.min_frame_errors), .most = 1e18,
            .help = "end a point after this many frames in error; 200 by default, 0 for never"},
     .commands = BER},
    {.is = {.name = "--max-bits", .value = "N", .kind = DM_OPTION_COUNT, .offset = AT(run.max_bits), .least = 1, .most = 1e18,
            .help = "end a point after this many bits; unless one of the next two is given, 1e8, or 1e9 with a precision"},
     .commands = BER},
    {.is = {.name = "--max-seconds", .value = "S", .kind = DM_OPTION_REAL, .offset = AT(run.max_seconds), .least = 1e-6, .most = 1e9, .units = RUN_TIME_UNITS,
            .help = "end a point, or the search, after this long"},
     .commands = BER | CODE},
    {.is = {.name = "--min-ber", .value = "X", .kind = DM_OPTION_REAL, .offset = AT(run.min_ber), .least = 1e-18, .most = 0.5,
            .help = "end a point once its upper bound is below this"},
     .commands = BER},
    {.is = {.name = "--method", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(run.method), .choices = dm_method_name,
            .help = "count errors, which is the default; sample them by importance; or whichever is sooner"},
     .commands = BER},
    {.is = {.name = "--precision", .value = "SHARE", .kind = DM_OPTION_REAL, .offset = AT(run.precision), .least = 1e-5, .most = 0.5, .units = SHARE,
            .help = "end a point once its 95% interval is within this of the BER, BLER or information; 2% unless counting"},
     .commands = BER},
    {.is = {.name = "--union-bound", .kind = DM_OPTION_FLAG, .offset = AT(run.union_bound),
            .help = "also give the union bound, from exact pairwise probabilities"},
     .commands = BER},
    {.is = {.name = "--seed", .value = "S", .kind = DM_OPTION_COUNT, .offset = AT(run.seed), .most = 0x1p64,
            .help = "of every random draw; 1 by default, and a fresh one for check"},
     .commands = LINK | CHECK},
    {.is = {.name = "--backend", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(run.backend), .choices = dm_backend_choice,
            .help = "auto is the fastest at each method, and the default of ber and design; check and bench take all"},
     .commands = CHECK | BENCH | SCORE | BER | CODE | COMPARE},
    {.is = {.name = "--device", .value = "N,...|all", .kind = DM_OPTION_TEXT, .offset = AT(run.devices),
            .help = "the GPUs; by default GPU 0, the strongest with auto, one for each local rank under MPI, and all for the score"},
     .commands = INFO | CHECK | BENCH | SCORE | BER | CODE, .parse = cli_parse_device},
    {.is = {.name = "--form", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(run.form), .choices = dm_form_name,
            .help = "run the link in one kernel or in several; the faster by default"},
     .commands = BER},
    {.is = {.name = "--rng", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(run.rng), .choices = dm_generator_name,
            .help = "the random stream; philox by default, and the file's with --resume; fast gives a seed other counts"},
     .commands = BER},
    {.is = {.name = "--require", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(require), .choices = dm_backend_name,
            .help = "fail unless this back end can run"},
     .commands = CHECK | BENCH | SCORE | COMPARE},
    {.is = {.name = "--threads", .value = "T", .kind = DM_OPTION_INT, .offset = AT(run.threads), .least = 1, .most = DM_MAX_THREADS,
            .help = "CPU threads; all cores by default"},
     .commands = BENCH | SCORE | BER | CODE},
    {.is = {.name = "--filter", .value = "REGEX", .kind = DM_OPTION_TEXT, .offset = AT(filter),
            .help = "only the rows whose kernel/backend/... name matches"},
     .commands = CHECK | BENCH | COMPARE},
    {.is = {.name = "--quick", .kind = DM_OPTION_FLAG, .offset = AT(quick),
            .help = "the headline rows and the score only, in under half a minute"},
     .commands = BENCH},
    {.is = {.name = "--label", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(label),
            .help = "what reports call this machine"},
     .commands = BENCH | SCORE},
    {.is = {.name = "--sustain", .value = "S", .kind = DM_OPTION_REAL, .offset = AT(sustain_seconds), .least = 1, .most = 86400, .units = RUN_TIME_UNITS,
            .help = "keep all CPUs, and then all GPUs, at work for this long; 6 s by default, 4 with --quick"},
     .commands = BENCH | SCORE},
    {.is = {.name = "--serve", .kind = DM_OPTION_FLAG, .offset = AT(serve),
            .help = "time the rows that standard input names; this is how compare --run drives a build"},
     .commands = BENCH},
    {.is = {.name = "--json", .value = "FILE", .kind = DM_OPTION_FILE, .offset = AT(run.json_path),
            .help = "write the results as JSON; - is standard output"},
     .commands = INFO | BENCH | SCORE | LINK | CODE | MERGE | COMPARE},
    {.is = {.name = "--csv", .value = "FILE", .kind = DM_OPTION_FILE, .offset = AT(csv_path),
            .help = "write the results as CSV"},
     .commands = BER | MERGE | REPORT},
    {.is = {.name = "--resume", .kind = DM_OPTION_FLAG, .offset = AT(run.resume),
            .help = "go on from the --json file, or start if there is none"},
     .commands = BER},
    {.is = {.name = "--overwrite", .kind = DM_OPTION_FLAG, .offset = AT(run.overwrite),
            .help = "replace an output even if it holds an unfinished run, or results of another kind"},
     .commands = INFO | BENCH | SCORE | LINK | CODE | MERGE | COMPARE | REPORT},
    {.is = {.name = "--shard", .value = "I/N", .kind = DM_OPTION_TEXT,
            .help = "do share I, from 0, of N of the --max-bits"},
     .commands = BER, .parse = cli_parse_shard},
    {.is = {.name = "--stages", .kind = DM_OPTION_FLAG, .offset = AT(run.time_stages),
            .help = "print each stage's share of the time"},
     .commands = BER},
    {.is = {.name = "--threshold", .value = "PERCENT", .kind = DM_OPTION_REAL, .offset = AT(passed_on), .most = 1e6, .units = PERCENT,
            .help = "the least change that counts; 5 by default"},
     .commands = COMPARE},
    {.is = {.name = "--markdown", .value = "FILE", .kind = DM_OPTION_FILE, .offset = AT(markdown_path),
            .help = "write the verdicts as Markdown"},
     .commands = COMPARE},
    {.is = {.name = "--junit", .value = "FILE", .kind = DM_OPTION_FILE, .offset = AT(junit_path),
            .help = "write the verdicts as JUnit XML, which GitLab and Jenkins show"},
     .commands = COMPARE},
    {.is = {.name = "--all", .kind = DM_OPTION_FLAG, .offset = AT(passed_on),
            .help = "also print the rows that did not change"},
     .commands = COMPARE},
    {.is = {.name = "--run", .kind = DM_OPTION_FLAG, .offset = AT(passed_on),
            .help = "BASE and NEW are two diffmimo programs, to be run in alternation"},
     .commands = COMPARE},
    {.is = {.name = "--rounds", .value = "N", .kind = DM_OPTION_INT, .offset = AT(passed_on), .least = 3, .most = 1000,
            .help = "with --run, the most rounds that a row gets; by default up to 100, for 150 s"},
     .commands = COMPARE},
    {.is = {.name = "--timeout", .value = "S", .kind = DM_OPTION_REAL, .offset = AT(passed_on), .least = 0.1, .most = 86400,
            .help = "with --run, the seconds without an answer after which a row has hung; 30 by default"},
     .commands = COMPARE},
    {.is = {.name = "--leave-clocks", .kind = DM_OPTION_FLAG, .offset = AT(passed_on),
            .help = "with --run, do not lock the GPU's clock"},
     .commands = COMPARE},
    {.is = {.name = "--fail-on", .value = "WHAT", .kind = DM_OPTION_TEXT, .offset = AT(passed_on), .choices = fail_on_name,
            .help = "also fail the rows that could not be judged"},
     .commands = COMPARE},
    {.is = {.name = "--accept", .value = "ROW,...", .kind = DM_OPTION_TEXT, .offset = AT(passed_on),
            .help = "let these rows be slower; a name may end early at a slash, or hold a *"},
     .commands = COMPARE},
    {.is = {.name = "--out", .value = "FILE", .kind = DM_OPTION_FILE, .offset = AT(out_path),
            .help = "the report's page, report.html by default; or the designed code, as a .npy codebook"},
     .commands = CODE | REPORT},
    {.is = {.name = "--baseline", .value = "LABEL", .kind = DM_OPTION_TEXT, .offset = AT(passed_on),
            .help = "the machine that bars are relative to; the first file's by default"},
     .commands = REPORT},
    {.is = {.name = "--price", .value = "LABEL=NUMBER", .kind = DM_OPTION_TEXT, .offset = AT(passed_on),
            .help = "what a machine costs, in any one currency; give it once for each machine"},
     .commands = REPORT},
    {.is = {.name = "--figures", .value = "FOLDER", .kind = DM_OPTION_FILE, .offset = AT(passed_on),
            .help = "also write each figure there"},
     .commands = REPORT},
    {.is = {.name = "--format", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(passed_on), .choices = figure_format,
            .help = "of those figures; svg by default"},
     .commands = REPORT},
    {.is = {.name = "--axis", .value = "NAME", .kind = DM_OPTION_TEXT, .offset = AT(passed_on), .choices = axis_name,
            .help = "what BER curves are drawn against; snr by default"},
     .commands = REPORT},
};
// clang-format on

/* Whether a link's option helps to say which code `design code` is to work on. */
static bool names_a_code(const dm_option *option)
{
    static const char *const names[] = {"--scheme", "--tx",   "--rx",
                                        "--rate",   "--code", "--codebook"};
    for (size_t i = 0; i < DM_COUNT(names); i++)
        if (strcmp(option->name, names[i]) == 0)
            return true;
    return false;
}

static cli_option from_the_link(const dm_option *option)
{
    cli_option ours = {.is = *option, .commands = BER};
    ours.is.offset += AT(link);
    if (option->given_offset)
        ours.is.given_offset += AT(link);
    /* An order is designed for a profile, which a user's gains would take the place of. */
    if (dm_scheme_takes(&dm_dsfm_scheme, option) && ours.is.offset != AT(link.gains))
        ours.commands |= ORDER;
    if (names_a_code(option))
        ours.commands |= CODE;
    return ours;
}

const cli_option *cli_options(void)
{
    static cli_option all[CLI_MAX_OPTIONS];
    if (all[0].is.name)
        return all;
    size_t count = 0;
    for (; dm_link_schema[count].name; count++)
        all[count] = from_the_link(&dm_link_schema[count]);
    assert(count + DM_COUNT(OWN_OPTIONS) < CLI_MAX_OPTIONS);
    memcpy(all + count, OWN_OPTIONS, sizeof OWN_OPTIONS);
    return all;
}
