#include "core/chain.h"
#include "core/check/check.h"
#include "ref/ref.h"

#define LINK(...)                                                                                  \
    {                                                                                              \
        .size = sizeof(dm_link_options), __VA_ARGS__                                               \
    }

static const dm_link_case LINKS[] = {
    {"scheme:weyl/tx:8/rx:8", LINK(.tx = 8), -4, true},
    {"scheme:weyl/tx:4/rx:4/rate:2", LINK(.tx = 4, .rate = 2), 2, false},
    {"scheme:weyl/tx:2/rx:2", LINK(.tx = 2), 2, false},
    {"scheme:cyclic/tx:4/rx:1", LINK(.scheme = "cyclic", .tx = 4, .channel = "step"), 4, false},
    {"scheme:alamouti/rx:2/rate:2",
     LINK(.scheme = "alamouti", .rx = 2, .rate = 2, .doppler = 0.005), 3, false},
    {"scheme:dpsk/rx:1", LINK(.scheme = "dpsk"), 6, false},
    {"scheme:dsfm/subcarriers:128", LINK(.scheme = "dsfm"), 4, true},
    {"scheme:alamouti-sf/subcarriers:48", LINK(.scheme = "alamouti-sf"), 3, true},
    {"scheme:alamouti-st/subcarriers:48", LINK(.scheme = "alamouti-st", .doppler = 0.02), 3, false},
    {"scheme:alamouti-sf/subcarriers:48/domain:time",
     LINK(.scheme = "alamouti-sf", .fft = 64, .cp = 16, .profile = "hiperlan-a", .domain = "time",
          .doppler = 0.02),
     3, false},
};

const dm_link_case *dm_link_case_at(size_t index)
{
    return index < DM_COUNT(LINKS) ? &LINKS[index] : NULL;
}

enum { BITS = 30000, MAX_BLOCKS = 64 };

/* One tally for each block. */
static dm_status simulate(const dm_backend *backend, int index, const dm_link *link, double snr_db,
                          uint64_t seed, dm_tally tallies[MAX_BLOCKS], dm_error *error)
{
    const size_t blocks = dm_min(dm_divide_up(BITS, link->bits_per_frame * DM_LANES), MAX_BLOCKS);
    dm_device device;
    dm_chain chain;
    DM_TRY(dm_device_attach(&device, backend, index, error));
    dm_tally *counted = dm_device_allocate(&device, MAX_BLOCKS * sizeof *counted);
    dm_status status = dm_chain_open(&chain, link, device, blocks, error);
    chain.noise_variance = (float)pow(10, -snr_db / 10);
    for (size_t at = 0; status == DM_OK && at < blocks; at += chain.blocks) {
        chain.blocks = dm_min(chain.capacity, blocks - at);
        chain.stream = (dm_stream){seed, at * DM_LANES, DM_LANES, 0};
        dm_chain_run(&chain, counted, at, 0);
    }
    if (status == DM_OK) {
        dm_device_download(&chain.device, tallies, counted, MAX_BLOCKS * sizeof *counted);
        status = dm_device_finish(&chain.device, error);
    }
    dm_chain_close(&chain);
    return status;
}

void dm_check_link(const dm_backend *backend, int device, const dm_link_case *c, uint64_t seed,
                   dm_verdict *verdict)
{
    const double tolerance = 5e-3; /* two near-ties of eight bits, among some 3000 errors */
    dm_tally expected[MAX_BLOCKS], got[MAX_BLOCKS];
    dm_error error;
    dm_link *link;
    dm_status status = dm_link_create(&c->options, &link, &error);
    if (status == DM_OK)
        status = simulate(&dm_ref_backend, 0, link, c->noisy_snr_db, seed, expected, &error);
    if (status == DM_OK)
        status = simulate(backend, device, link, c->noisy_snr_db, seed, got, &error);
    dm_link_free(link);
    double errors = 0, difference = 0;
    for (size_t b = 0; status == DM_OK && b < MAX_BLOCKS; b++) {
        errors += (double)expected[b].bit_errors;
        difference += fabs((double)got[b].bit_errors - (double)expected[b].bit_errors);
    }
    dm_verdict_add(
        verdict, c->shape, errors > 0 ? difference / errors : (double)INFINITY, tolerance,
        status == DM_OK ? "its error counts differ from the reference's" : error.message);
}
