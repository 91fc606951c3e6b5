/* The calls into a link's detector, and the two detectors that need nothing but one kernel. */
#include "core/link/chain/detector.h"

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
                       dm_view decided)
{
    dm_detect_kernel *detect = dm_detect_kernel_of(chain->device.backend, &chain->code);
    detect(chain->device.queue, &(dm_detect_args){.blocks = chain->frames.blocks,
                                                  .count = received->count,
                                                  .rx = chain->link->rx,
                                                  .code = chain->code,
                                                  .grid = received->grid,
                                                  .earlier = reference,
                                                  .later = received->samples,
                                                  .words = decided,
                                                  .expected = received->sent,
                                                  .tries = &chain->search_tries});
}

static void decide_differentially(dm_chain *c, const dm_received *received,
                                  dm_detector_arrays arrays)
{
    dm_decide_against(c, received, received->earlier, arrays.decided);
}

const dm_detector dm_differential_detector = {.name = "differential detection",
                                              .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                              .decide = decide_differentially};

static void decide_coherently(dm_chain *c, const dm_received *received, dm_detector_arrays arrays)
{
    dm_decide_against(c, received, received->channel, arrays.decided);
}

const dm_detector dm_coherent_detector = {.name = "coherent detection",
                                          .shortcuts = DM_SAMPLED | DM_BOUNDED,
                                          .takes_plain_words = true,
                                          .knows_channel = true,
                                          .decide = decide_coherently};
