#include "ref/ref.h"
#include "tools/check/check.h"

#include <stdlib.h>

static const dm_link_case LINKS[] = {
    {.shape = "scheme:weyl/tx:8/rx:8",
     .device_blocks = 2001,
     .fused_by = DM_FUSED_BY_ALL,
     .options = DM_LINK_OPTIONS(.tx = 8),
     .noisy_snr_db = -4,
     .quick = true},
    {.shape = "scheme:weyl/tx:4/rx:4/rate:2",
     .device_blocks = 3765,
     .fused_by = DM_FUSED_BY_ALL,
     .options = DM_LINK_OPTIONS(.tx = 4, .rate = 2),
     .noisy_snr_db = 2},
    {.shape = "scheme:weyl/tx:2/rx:2",
     .device_blocks = 17531,
     .fused_by = DM_FUSED_BY_ALL,
     .options = DM_LINK_OPTIONS(.tx = 2),
     .noisy_snr_db = 2},
    {.shape = "scheme:cyclic/tx:4/rx:1",
     .device_blocks = 12662,
     .fused_by = DM_FUSED_BY_CPUS,
     .options = DM_LINK_OPTIONS(.scheme = "cyclic", .tx = 4, .channel = "step"),
     .noisy_snr_db = 4},
    {.shape = "scheme:alamouti/rx:2/rate:2",
     .device_blocks = 17102,
     .fused_by = DM_FUSED_BY_ALL,
     .options = DM_LINK_OPTIONS(.scheme = "alamouti", .rx = 2, .rate = 2, .doppler = 0.005),
     .noisy_snr_db = 3},
    {.shape = "scheme:dpsk/rx:1",
     .device_blocks = 57653,
     .fused_by = DM_FUSED_BY_CPUS,
     .options = DM_LINK_OPTIONS(.scheme = "dpsk"),
     .noisy_snr_db = 6},
    {.shape = "scheme:dsfm/subcarriers:128",
     .device_blocks = 18872,
     .fused_by = DM_FUSED_BY_ALL,
     .options = DM_LINK_OPTIONS(.scheme = "dsfm"),
     .noisy_snr_db = 4,
     .quick = true},
    {.shape = "scheme:alamouti-sf/subcarriers:48",
     .device_blocks = 20140,
     .options = DM_LINK_OPTIONS(.scheme = "alamouti-sf"),
     .noisy_snr_db = 3,
     .quick = true},
    {.shape = "scheme:alamouti-st/subcarriers:48",
     .device_blocks = 10223,
     .options = DM_LINK_OPTIONS(.scheme = "alamouti-st", .doppler = 0.02),
     .noisy_snr_db = 3},
    {.shape = "scheme:alamouti-sf/subcarriers:48/domain:time",
     .device_blocks = 6352,
     .options = DM_LINK_OPTIONS(.scheme = "alamouti-sf", .fft = 64, .cp = 16,
                                .profile = "hiperlan-a", .domain = "time", .doppler = 0.02),
     .noisy_snr_db = 3},
    {.shape = "scheme:weyl/tx:8/rx:8/correlation:medium-a/k:3",
     .device_blocks = 2001,
     .options = DM_LINK_OPTIONS(.tx = 8, .correlation = "medium-a", .k_factor = 3),
     .noisy_snr_db = 4},
    {.shape = "scheme:weyl/tx:8/rx:8/window:5",
     .device_blocks = 2001,
     .fused_by = DM_FUSED_BY_CPUS,
     .options = DM_LINK_OPTIONS(.tx = 8, .window = 5),
     .noisy_snr_db = -4.5},
    {.shape = "scheme:alamouti/rx:2/rate:2/coherent:1",
     .device_blocks = 16384,
     .options = DM_LINK_OPTIONS(.scheme = "alamouti", .rx = 2, .rate = 2, .coherent = true),
     .noisy_snr_db = 0},
    {.shape = "scheme:unitary/tx:4/rx:4/words:256",
     .device_blocks = 4096,
     .options = DM_LINK_OPTIONS(.scheme = "unitary", .tx = 4, .rx = 4),
     .random_words = 256,
     .noisy_snr_db = 2},
    {.shape = "scheme:dpsk/rx:1/window:10",
     .device_blocks = 32768,
     .fused_by = DM_FUSED_BY_CPUS,
     .options = DM_LINK_OPTIONS(.scheme = "dpsk", .doppler = 0.01, .window = 10),
     .noisy_snr_db = 6},
    {.shape = "scheme:cyclic/tx:16/rx:1",
     .device_blocks = 256,
     .fused_by = DM_FUSED_BY_CPUS,
     .options = DM_LINK_OPTIONS(.scheme = "cyclic", .tx = 16),
     .checked_length = 32,
     .noisy_snr_db = 4},
    {.shape = "scheme:weyl/tx:8/rx:8/rate:2",
     .device_blocks = 256,
     .options = DM_LINK_OPTIONS(.tx = 8, .rate = 2),
     .checked_length = 16,
     .noisy_snr_db = -6},
    {.shape = "scheme:dsfm/subcarriers:2048/paths:256",
     .device_blocks = 1024,
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .subcarriers = 2048, .profile = "uniform:256"),
     .checked_length = 512,
     .noisy_snr_db = 6},
    {.shape = "scheme:weyl/tx:8/rx:8/fading:symbol",
     .device_blocks = 2001,
     .options = DM_LINK_OPTIONS(.tx = 8, .fading = "symbol"),
     .checked_length = 24,
     .noisy_snr_db = -6},
    {.shape = "scheme:alamouti/rx:2/rate:2/fading:symbol",
     .device_blocks = 16384,
     .options = DM_LINK_OPTIONS(.scheme = "alamouti", .rx = 2, .rate = 2, .doppler = 0.005,
                                .fading = "symbol"),
     .noisy_snr_db = 3},
    {.shape = "scheme:weyl/tx:8/rx:8/oscillators:1",
     .device_blocks = 2001,
     .options = DM_LINK_OPTIONS(.tx = 8, .frequency_offset = 0.002, .phase_noise_rad = 0.03),
     .checked_length = 24,
     .noisy_snr_db = -6},
    {.shape = "scheme:weyl/tx:8/rx:8/pilots:5",
     .device_blocks = 2001,
     .options = DM_LINK_OPTIONS(.tx = 8, .pilots = 5),
     .checked_length = 40,
     .noisy_snr_db = -7},
    {.shape = "scheme:dsfm/subcarriers:128/pilots:5",
     .device_blocks = 16384,
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .pilots = 5),
     .noisy_snr_db = 2},
    {.shape = "scheme:weyl/tx:8/rx:8/gains:256",
     .device_blocks = 2001,
     .options = DM_LINK_OPTIONS(.tx = 8, .rx = 8, .gain_frames = 256, .gain_times = 26),
     .checked_length = 24,
     .noisy_snr_db = -6},
    {.shape = "scheme:cyclic/tx:2/rx:2/words:120",
     .device_blocks = 8192,
     .options = DM_LINK_OPTIONS(.scheme = "cyclic", .code = "120:1,43", .rx = 2),
     .noisy_snr_db = 12},
    {.shape = "scheme:weyl/tx:8/rx:8/information:1",
     .device_blocks = 2001,
     .options = DM_LINK_OPTIONS(.tx = 8, .information = true),
     .checked_length = 24,
     .noisy_snr_db = -6},
    /* `bench` runs it 10 dB higher, where one block in a hundred is wrong. */
    {.shape = "scheme:dsfm/subcarriers:128/ldpc:1056",
     .device_blocks = 1024,
     .options = DM_LINK_OPTIONS(.scheme = "dsfm", .subcarriers = 128, .ldpc = "nr:1056,2112"),
     .checked_length = 128,
     .noisy_snr_db = -4.25},
};

_Static_assert(DM_COUNT(LINKS) == DM_LINK_CASES, "DM_LINK_CASES is the number of link cases");

/* Makes the gains of a flat link case, for the caller to free. They stand still within each frame,
 * and their parts are uniform, with the variance 1/2. */
static float *random_gains(const dm_link_options *o)
{
    const size_t cells = 2 * (size_t)o->tx * (size_t)o->rx, entry = o->gain_times * cells;
    dm_case source = {.random = 1};
    float *gains = malloc(o->gain_frames * entry * sizeof *gains);
    for (size_t i = 0; gains && i < o->gain_frames * entry; i++)
        gains[i] = i % entry < cells ? dm_case_random_part(&source) : gains[i - cells];
    return gains;
}

dm_status dm_link_case_create(const dm_link_case *c, dm_link **link, dm_error *error)
{
    dm_link_options options = c->options;
    dm_code *code = NULL;
    *link = NULL;
    if (c->random_words)
        DM_TRY(dm_random_unitary_code(c->random_words, (size_t)options.tx, 1, &code, error));
    float *gains = options.gain_frames ? random_gains(&options) : NULL;
    options.codewords = code;
    options.gain_array = gains;
    const dm_status status = options.gain_frames && !gains ? DM_OUT_OF_MEMORY(error)
                                                           : dm_link_create(&options, link, error);
    dm_code_free(code);
    free(gains);
    return status;
}

const dm_link_case *dm_link_case_at(size_t index)
{
    return index < DM_COUNT(LINKS) ? &LINKS[index] : NULL;
}

bool dm_link_case_is_fused(const dm_link_case *c, const dm_backend *backend)
{
    const dm_fusers least = backend->driver ? DM_FUSED_BY_ALL : DM_FUSED_BY_CPUS;
    return backend->run_link && c->fused_by >= least;
}

enum { BITS = 30000, MAX_BLOCKS = DM_MOST_CHECKED_BLOCKS };

/* The frames on which two sides are compared. */
typedef struct {
    dm_link *link;
    size_t blocks;
    dm_stream stream;
    float noise_variance;
} trial;

static void shorten(dm_link_options *options, int length)
{
    if (options->gain_frames)
        options->gain_times = (size_t)(length / options->tx) + 1;
    else if (options->subcarriers)
        options->subcarriers = length;
    else
        options->coherence = length;
}

static dm_status make_trial(dm_link_case c, dm_stream stream, trial *t, dm_error *error)
{
    if (c.checked_length)
        shorten(&c.options, c.checked_length);
    *t = (trial){.stream = stream, .noise_variance = (float)pow(10, -c.noisy_snr_db / 10)};
    DM_TRY(dm_link_case_create(&c, &t->link, error));
    /* A near-tie would grow over many iterations, and so would the decoders' different rules. */
    t->link->outer.iterations = 1;
    t->link->outer.in_bytes = true;
    const size_t blocks = dm_divide_up(BITS, t->link->bits_per_frame * DM_LANES);
    t->blocks = c.checked_length ? 1 : dm_min(blocks, MAX_BLOCKS);
    return DM_OK;
}

/* Writes one tally for each block. */
static dm_status simulate(const dm_device *like, dm_form form, const trial *t,
                          dm_tally tallies[MAX_BLOCKS], dm_error *error)
{
    const size_t blocks = t->blocks;
    dm_device device;
    dm_chain chain;
    DM_TRY(dm_device_attach(&device, like->backend, like->index, error));
    dm_tally *counted = dm_device_allocate(&device, MAX_BLOCKS * sizeof *counted);
    dm_status status = dm_chain_open(&chain, t->link, device,
                                     (dm_chain_options){.max_blocks = blocks, .form = form}, error);
    if (status == DM_OK && chain.form != form)
        status = DM_FAIL(error, DM_UNAVAILABLE, "the back end declines to fuse it");
    for (size_t at = 0; status == DM_OK && at < blocks; at += chain.capacity) {
        dm_stream stream = t->stream;
        stream.first_frame = at * DM_LANES;
        dm_chain_run(&chain, &(dm_frames){.blocks = dm_min(chain.capacity, blocks - at),
                                          .stream = stream,
                                          .noise_variance = t->noise_variance,
                                          .tallies = counted,
                                          .first_block = at});
    }
    if (status == DM_OK) {
        dm_device_download(&chain.device, tallies, counted, MAX_BLOCKS * sizeof *counted);
        status = dm_device_finish(&chain.device, error);
    }
    dm_chain_close(&chain);
    return status;
}

/* How far the errors are from the expected ones, as a share of those; or the loss, if that is
 * further. */
static double difference(const dm_tally *expected, const dm_tally *got)
{
    double errors = 0, errors_off = 0, loss = 0, loss_off = 0;
    for (size_t b = 0; b < MAX_BLOCKS; b++) {
        errors += (double)expected[b].bit_errors;
        errors_off += fabs((double)got[b].bit_errors - (double)expected[b].bit_errors);
        loss += (double)expected[b].loss;
        loss_off += fabs((double)got[b].loss - (double)expected[b].loss);
    }
    return errors > 0 ? fmax(errors_off / errors, loss_off / fmax(loss, 1)) : (double)INFINITY;
}

void dm_check_link(const dm_device *device, const dm_link_case *c, dm_link_way way, uint64_t seed,
                   dm_link_answer *answer, dm_verdict *verdict)
{
    const double tolerance = 5e-3; /* two near-ties of eight bits, among some 3000 errors */
    dm_tally *expected = answer->tallies, got[MAX_BLOCKS];
    dm_error error;
    const dm_device reference = {.backend = &dm_ref_backend};
    const dm_stream stream = {.seed = seed, .block_step = DM_LANES, .generator = way.generator};
    trial t;
    dm_status status = make_trial(*c, stream, &t, &error);
    if (status == DM_OK && !answer->is_counted)
        status = simulate(&reference, DM_FORM_STAGED, &t, expected, &error);
    answer->is_counted |= status == DM_OK;
    if (status == DM_OK)
        status = simulate(device, way.form, &t, got, &error);
    dm_link_free(t.link);
    const char *differing = way.generator == DM_FAST
                                ? "its error counts on the fast stream differ from the reference's"
                                : "its error counts differ from the reference's";
    dm_verdict_add(verdict, c->shape,
                   status == DM_OK ? difference(expected, got) : (double)INFINITY, tolerance,
                   status == DM_OK ? differing : error.message);
}
