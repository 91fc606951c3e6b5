/* The calls into a link's detector, and the two detectors that need nothing but one kernel. */
#include "core/link/chain/detector.h"
#include "core/link/chain/soft.h"
#include "core/link/frame/moments.h"

#include <math.h>
#include <stdlib.h>

void dm_detector_open(dm_chain *chain)
{
    const dm_detector *detector = chain->link->detector;
    if (detector->state_bytes) {
        chain->detector_state = calloc(1, detector->state_bytes);
        chain->device.exhausted |= !chain->detector_state;
    }
    if (detector->open && !chain->device.exhausted)
        detector->open(chain);
}

void dm_detector_close(dm_chain *chain)
{
    free(chain->detector_state);
    chain->detector_state = NULL;
}

size_t dm_detector_rows(const dm_link *link, size_t words)
{
    return link->detector->rows ? link->detector->rows(link, words) : 0;
}

dm_view dm_detector_memory(dm_chain *chain, size_t blocks, size_t words)
{
    return dm_device_view(&chain->device, blocks, dm_detector_rows(chain->link, words));
}

void dm_detector_decide(dm_chain *chain, const dm_received *received, dm_detector_arrays arrays)
{
    chain->link->detector->decide(chain, received, arrays);
    dm_chain_lap(chain, DM_STAGE_DETECT);
}

void dm_detector_describe_whole(dm_chain *chain, dm_link_args *whole)
{
    whole->references = chain->link->references;
    if (chain->link->detector->describe_whole)
        chain->link->detector->describe_whole(chain, whole);
}

void dm_decide_against(dm_chain *chain, const dm_received *received, dm_view reference,
                       dm_detector_arrays arrays)
{
    const dm_detect_args pairs = {.blocks = chain->frames.blocks,
                                  .count = received->count,
                                  .rx = chain->link->rx,
                                  .code = chain->code,
                                  .grid = received->grid,
                                  .earlier = reference,
                                  .later = received->samples,
                                  .words = arrays.decided,
                                  .expected = received->sent,
                                  .tries = &chain->search_tries};
    if (!arrays.only_llrs)
        dm_detect_kernel_of(chain->device.backend, &chain->code)(chain->device.queue, &pairs);
    if (!arrays.llrs.rows)
        return;
    dm_chain_lap(chain, DM_STAGE_DETECT);
    dm_soft_decide(chain, &pairs,
                   (dm_soft_request){.first_word = dm_first_word_number(chain->link, received),
                                     .favours_sent = arrays.favours_sent,
                                     .llrs = arrays.llrs});
}

static void decide_differentially(dm_chain *c, const dm_received *received,
                                  dm_detector_arrays arrays)
{
    dm_decide_against(c, received, received->earlier, arrays);
}

/* kappa = 2 r / (P P' - r^2), where P and P' include the noise. Rounding must not let the gains'
 * own part of the divisor fall below 0. */
static double differential_kappa(dm_pair_moments m, double noise_variance)
{
    const double of_gains = fmax(m.power * m.earlier_power - m.correlation * m.correlation, 0);
    const double of_noise = noise_variance * (m.power + m.earlier_power + noise_variance);
    return 2 * m.correlation / (of_gains + of_noise);
}

static bool find_differential_kappas(const dm_link *link, double noise_variance, double *kappas)
{
    const dm_word_range words = dm_link_decided_words(link);
    const bool is_drawn = !link->channel.own_gains;
    const dm_pair_moments measured = is_drawn ? (dm_pair_moments){0} : dm_measured_moments(link);
    for (size_t i = 0; i < words.count; i++) {
        const dm_pair_moments moments =
            is_drawn ? dm_drawn_moments(link, words.first + i) : measured;
        kappas[i] = differential_kappa(moments, noise_variance);
    }
    return true;
}

const dm_detector dm_differential_detector = {.name = "differential detection",
                                              .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                              .decide = decide_differentially,
                                              .find_kappas = find_differential_kappas};

static void decide_coherently(dm_chain *c, const dm_received *received, dm_detector_arrays arrays)
{
    dm_decide_against(c, received, received->channel, arrays);
}

static bool find_coherent_kappas(const dm_link *link, double noise_variance, double *kappas)
{
    for (size_t i = 0; i < dm_link_decided_words(link).count; i++)
        kappas[i] = dm_kappa_with_error(noise_variance, 0);
    return true;
}

const dm_detector dm_coherent_detector = {.name = "coherent detection",
                                          .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                          .takes_plain_words = true,
                                          .knows_channel = true,
                                          .decide = decide_coherently,
                                          .find_kappas = find_coherent_kappas};
