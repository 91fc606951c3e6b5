/* Every command and every option. */
#include "core/engine.h"
#include "tools/cli/cli.h"

const cli_command cli_commands[COMMANDS] = {
    {"info", NULL, "list the back ends, why any is unavailable, the hardware and the build",
     "diffmimo info"},
    {"check", NULL, "check every kernel of every back end against the reference",
     "diffmimo check --require cuda"},
    {"bench", "[--benchmark_FLAG=VALUE...]", "check the kernels and links, then time them",
     "diffmimo bench --quick --json bench.json"},
    {"ber", NULL, "simulate a link's bit error rate",
     "diffmimo ber --scheme weyl --tx 8 --snr -4:1:1 --json ber.json"},
    {"design code", NULL, "search for the cyclic code of greatest diversity product",
     "diffmimo design code --tx 6 --size 64"},
    {"design order", NULL, "find a subcarrier order for dsfm",
     "diffmimo design order --profile tu6 --bandwidth 20MHz --json order.json"},
    {"merge", "SHARD.json...", "add up the shards of a BER run",
     "diffmimo merge shard-*.json --json ber.json"},
    {"compare", "BASE NEW", "judge two benchmark files, two builds or two BER files",
     "diffmimo compare base.json new.json --markdown summary.md"},
    {"report", "FILE.json...", "draw benchmark and BER files as one HTML page",
     "diffmimo report bench.json ber.json --out report.html"},
};

enum {
    INFO = 1 << CMD_INFO,
    CHECK = 1 << CMD_CHECK,
    BENCH = 1 << CMD_BENCH,
    BER = 1 << CMD_BER,
    CODE = 1 << CMD_DESIGN_CODE,
    ORDER = 1 << CMD_DESIGN_ORDER,
    MERGE = 1 << CMD_MERGE,
    COMPARE = 1 << CMD_COMPARE,
    REPORT = 1 << CMD_REPORT,
    LINK = BER | ORDER,
};

#define AT(field) offsetof(cli_settings, field)
#define BACKENDS "ref generic avx2 avx512 cuda"

static const dm_unit SPEED_UNITS[] = {{"m/s", 1}, {NULL, 0}};
static const dm_unit RUN_TIME_UNITS[] = {
    {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}, {NULL, 0}};
static const dm_unit PERCENT[] = {{"%", 1}, {NULL, 0}};

// clang-format off
const cli_option cli_options[] = {
    {"--scheme", "NAME", LINK, OPT_TEXT, AT(link.scheme), "the modulation; weyl by default, and dsfm for design order",
     .choices = "weyl cyclic alamouti dpsk dsfm alamouti-st alamouti-sf"},
    {"--tx", "M", LINK | CODE, OPT_INT, AT(link.tx), "transmit antennas; 2 unless the scheme or code says otherwise", 1, DM_MAX_ENTRIES},
    {"--rx", "N", LINK, OPT_INT, AT(link.rx), "receive antennas; as many as --tx for weyl, otherwise 1", 1, DM_MAX_RX},
    {"--rate", "R", LINK, OPT_INT, AT(link.rate), "bits per channel use, before references; 1 by default", 1, DM_MAX_PSK_BITS},
    {"--code", "L:u1,u2,...", LINK, OPT_TEXT, AT(link.code), "a cyclic code of L words; the best known for --rate by default"},
    {"--size", "L", CODE, OPT_INT, AT(code_size), "words in the code; 2^tx by default", 2, DM_MAX_CODE_SIZE},
    {"--channel", "NAME", BER, OPT_TEXT, AT(link.channel), "flat fading; sinc by default, and clarke with --doppler or --speed",
     .choices = "step sinc clarke"},
    {"--coherence", "L", BER, OPT_INT, AT(link.coherence), "symbols in a coherence interval, and so in a frame; 200 by default", 2, DM_MAX_COHERENCE},
    {"--half-width", "K", BER, OPT_INT, AT(link.half_width), "sinc terms on each side; 30 by default", 1, DM_MAX_HALF_WIDTH},
    {"--profile", "NAME|FILE", LINK, OPT_FILE, AT(link.profile), "power-delay profile; tu6 for dsfm, otherwise uniform:3",
     .choices = "tu6 tu12 hiperlan-a uniform:N two-ray:DELAY"},
    {"--subcarriers", "N", LINK, OPT_INT, AT(link.subcarriers), "subcarriers in use; 128 for dsfm, otherwise 48", 1, DM_MAX_SUBCARRIERS},
    {"--fft", "N", LINK, OPT_INT, AT(link.fft), "FFT size; --subcarriers by default", 1, 1 << 20},
    {"--cp", "N", LINK, OPT_INT, AT(link.cp), "samples of cyclic prefix; enough for the profile by default", 0, 1 << 20},
    {"--bandwidth", "HZ", LINK, OPT_REAL, AT(link.bandwidth_hz), "sample rate; 1MHz for dsfm, otherwise 312.5kHz times --fft", 1, 1e12, dm_frequency_units},
    {"--domain", "NAME", LINK, OPT_TEXT, AT(link.domain), "where an OFDM channel is applied; freq by default", .choices = "freq time"},
    {"--doppler", "FD_TS", LINK, OPT_REAL, AT(link.doppler), "Doppler frequency times the time of a symbol, or of an OFDM symbol", 0, 1},
    {"--speed", "M_S", LINK, OPT_REAL, AT(link.speed_m_s), "terminal speed in m/s, in place of --doppler", 0, 1e6, SPEED_UNITS},
    {"--carrier", "HZ", LINK, OPT_REAL, AT(link.carrier_hz), "carrier frequency, for --speed", 1, 1e15, dm_frequency_units},
    {"--symbol-time", "S", LINK, OPT_REAL, AT(link.symbol_time_s), "symbol time, for --speed; (fft + cp) / bandwidth for OFDM by default", 1e-15, 1e3, dm_time_units},
    {"--gamma", "G", LINK, OPT_INT, AT(link.gamma), "dsfm lanes for each antenna; 2 by default", 1, DM_MAX_ENTRIES},
    {"--order", "NAME|FILE", LINK, OPT_FILE, AT(link.order), "dsfm subcarrier order; smooth by default", .choices = "block adjacent greedy smooth"},
    {"--prune", NULL, LINK, OPT_FLAG, AT(link.prune), "send data only on the steps of least mismatch"},
    {"--coherent", NULL, LINK, OPT_FLAG, AT(link.coherent), "the dsfm baseline that knows the channel"},
    {"--snr", "LIST", LINK, OPT_LIST, AT(snr_db), "Es/N0 in dB, as 0,3,7.5 or FROM:STEP:TO; 0:2:20 by default"},
    {"--ebn0", "LIST", BER, OPT_LIST, AT(snr_db), "Eb/N0 in dB, in place of --snr"},
    {"--min-frame-errors", "N", BER, OPT_COUNT, AT(run.min_frame_errors), "end a point after this many frames in error; 200 by default, 0 for never", 0, 1e18},
    {"--max-bits", "N", BER, OPT_COUNT, AT(run.max_bits), "end a point after this many bits; 1e8 unless one of the next two is given", 1, 1e18},
    {"--max-seconds", "S", BER | CODE, OPT_REAL, AT(run.max_seconds), "end a point, or the search, after this long", 1e-6, 1e9, RUN_TIME_UNITS},
    {"--min-ber", "X", BER, OPT_REAL, AT(run.min_ber), "end a point once its upper bound is below this", 1e-18, 0.5},
    {"--seed", "S", LINK | CHECK, OPT_COUNT, AT(run.seed), "of every random draw; 1 by default, and a fresh one for check", 0, 0x1p64},
    {"--backend", "NAME", CHECK | BENCH | BER | CODE | COMPARE, OPT_TEXT, AT(run.backend), "auto is the fastest, and the default of ber and design; the others take all",
     .choices = "auto " BACKENDS},
    {"--device", "N", INFO | CHECK | BENCH | BER | CODE, OPT_INT, AT(run.device), "the GPU; 0 by default, and under MPI one for each local rank", 0, 1023},
    {"--require", "NAME", CHECK | BENCH | COMPARE, OPT_TEXT, AT(require), "fail unless this back end can run", .choices = BACKENDS},
    {"--threads", "T", BENCH | BER | CODE, OPT_INT, AT(run.threads), "CPU threads; all cores by default", 1, DM_MAX_THREADS},
    {"--filter", "REGEX", CHECK | BENCH | COMPARE, OPT_TEXT, AT(filter), "only the rows whose kernel/backend/... name matches"},
    {"--quick", NULL, BENCH, OPT_FLAG, AT(quick), "the headline rows only, in under a minute"},
    {"--serve", NULL, BENCH, OPT_FLAG, AT(serve), "time the rows that standard input names; this is how compare --run drives a build"},
    {"--json", "FILE", BENCH | LINK | CODE | MERGE | COMPARE, OPT_FILE, AT(run.json_path), "write the results as JSON; - is standard output"},
    {"--csv", "FILE", BER | MERGE | REPORT, OPT_FILE, AT(csv_path), "write the results as CSV"},
    {"--resume", NULL, BER, OPT_FLAG, AT(run.resume), "go on from the --json file, or start if there is none"},
    {"--overwrite", NULL, BER | MERGE, OPT_FLAG, AT(run.overwrite), "replace the --json file even if its run is unfinished"},
    {"--shard", "I/N", BER, OPT_SHARD, AT(run), "do share I, from 0, of N of the --max-bits"},
    {"--stages", NULL, BER, OPT_FLAG, AT(run.time_stages), "print each stage's share of the time"},
    {"--threshold", "PERCENT", COMPARE, OPT_REAL, AT(passed_on), "the least change that counts; 5 by default", 0, 1e6, PERCENT},
    {"--markdown", "FILE", COMPARE, OPT_FILE, AT(passed_on), "write the verdicts as Markdown"},
    {"--run", NULL, COMPARE, OPT_FLAG, AT(passed_on), "BASE and NEW are two diffmimo programs, to be run in alternation"},
    {"--rounds", "N", COMPARE, OPT_INT, AT(passed_on), "with --run, the most times that each build is started; 12 by default", 3, 1000},
    {"--out", "FILE", REPORT, OPT_FILE, AT(passed_on), "the page; report.html by default"},
    {"--figures", "FOLDER", REPORT, OPT_FILE, AT(passed_on), "also write each figure there"},
    {"--format", "NAME", REPORT, OPT_TEXT, AT(passed_on), "of those figures; svg by default", .choices = "svg pdf png"},
    {NULL},
};
// clang-format on

_Static_assert(DM_COUNT(cli_options) <= CLI_MAX_OPTIONS, "cli_settings.given is too short");
