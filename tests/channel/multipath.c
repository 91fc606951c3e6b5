#include "core/backend/registry.h"
#include "core/link/chain/open.h"
#include "ref/ref.h"
#include "tests/unit/harness.h"

/* The power by which the time domain's noiseless samples differ from the response times the
 * symbols. A coherent link keeps all three in its tile. */
static double interference(dm_link_options options)
{
    options.size = sizeof options;
    options.scheme = "dsfm";
    options.domain = "time";
    options.coherent = true;
    dm_link *link;
    dm_device device;
    dm_chain chain;
    assert_ok(dm_link_create(&options, &link, &why));
    assert_ok(dm_device_open(&device, "generic", 0, &why));
    dm_tally *tally = dm_device_allocate(&device, sizeof *tally);
    assert_ok(dm_chain_open(&chain, link, device, (dm_chain_options){.max_blocks = 1}, &why));
    const size_t frames = 4096, tones = link->ofdm->tones;
    double sum = 0;
    for (size_t first = 0; first < frames; first += DM_LANES) {
        const dm_stream stream = {.seed = 1, .first_frame = first, .block_step = DM_LANES};
        dm_chain_run(
            &chain, &(dm_frames){
                        .blocks = 1, .stream = stream, .noise_variance = 1e-20F, .tallies = tally});
        for (size_t f = 0; f < DM_LANES; f++)
            for (size_t t = 0; t < tones; t++)
                sum += pow(cabs(ref_get(chain.samples, f, t) -
                                ref_get(chain.channel, f, t) * ref_get(chain.matrices, f, t)),
                           2);
    }
    dm_chain_close(&chain);
    dm_link_free(link);
    return sum / (double)(frames * tones);
}

TEST(interference_between_carriers_follows_theory)
{
    static const double per_symbol[] = {0.01, 0.05, 0.15};
    for (size_t i = 0; i < DM_COUNT(per_symbol); i++) {
        const double theory = pow(M_PI * per_symbol[i] * 64 / (64 + 16), 2) / 6;
        const dm_link_options options = {.tx = 1,
                                         .gamma = 4,
                                         .profile = "uniform:3",
                                         .subcarriers = 64,
                                         .cp = 16,
                                         .doppler = per_symbol[i]};
        assert_near(interference(options) / theory, 1, 0.1);
    }
}

TEST(a_static_channel_in_time_is_its_frequency_response)
{
    dm_link_options options = {.subcarriers = 48, .fft = 64, .bandwidth_hz = 20e6};
    options.profile = "uniform:3";
    assert_near(interference(options), 0, 1e-12);
    options.profile = "hiperlan-a"; /* whose fractional delays are filters flat to 0.4% */
    assert_near(interference(options), 0, 0.004 * 0.004);
}
