/* The payload of a BER run: random words go in, and the bit errors of hard decisions come out. */
#include "core/link/chain/payload.h"

static void send(dm_chain *c, size_t first, size_t count)
{
    DM_CALL(c, DM_STAGE_WORDS, words, .stream = dm_chain_stream(c, DM_DRAW_WORDS), .first = first,
            .count = count, .bits = c->code.bits, .out = c->words);
}

static void receive(dm_chain *c, const dm_received *received)
{
    dm_detector_decide(c, received,
                       (dm_detector_arrays){.memory = c->detector_memory, .decided = c->decided});
    DM_CALL(c, DM_STAGE_COUNT, count, .count = received->count, .restart = received->first_of_frame,
            .active = c->active ? c->active + received->first_word : NULL,
            .sent = dm_skip(c->words, received->first_word), .decided = c->decided,
            .errors = c->errors);
}

const dm_payload dm_random_words_payload = {.name = "random words",
                                            .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                            .send = send,
                                            .receive = receive};
