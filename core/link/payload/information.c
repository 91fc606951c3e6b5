/* The payload of --information. Its memory has the frame's loss in its first row, and then the LLRs
 * of the words that have just been received. */
#include "core/link/payload/payloads.h"

static size_t rows_of(const dm_chain *c, size_t words)
{
    return 1 + words * (size_t)c->code.bits;
}

void dm_add_loss(dm_chain *c, const dm_received *received, dm_view llrs, dm_view loss)
{
    DM_CALL(c, DM_STAGE_COUNT, information, .count = received->count, .bits = c->code.bits,
            .restart = received->first_of_frame && c->frame_in_trial == 0,
            .active = c->active ? c->active + received->first_word : NULL, .llrs = llrs,
            .loss = loss);
}

void dm_sum_loss(const dm_link *link, dm_view loss, dm_tally_args *sums)
{
    sums->loss = loss;
    sums->loss_scale = 1 / (float)(link->span * dm_link_channel_bits(link));
}

static void receive(dm_chain *c, const dm_received *received)
{
    const dm_view llrs = dm_skip(c->payload_memory, 1);
    dm_detector_decide(c, received,
                       (dm_detector_arrays){.memory = c->detector_memory,
                                            .decided = c->decided,
                                            .llrs = llrs,
                                            .favours_sent = true});
    dm_count_errors_of(c, received);
    dm_add_loss(c, received, llrs, c->payload_memory);
}

static void finish(dm_chain *c, dm_tally_args *sums)
{
    dm_sum_loss(c->link, c->payload_memory, sums);
}

const dm_payload dm_information_payload = {.name = "--information",
                                           .is_soft = true,
                                           .rows = rows_of,
                                           .send = dm_send_random_words,
                                           .receive = receive,
                                           .finish = finish};
