/* The payload of a BER run: random words go in, and the errors of hard decisions come out. */
#include "core/link/payload/payloads.h"

void dm_send_random_words(dm_chain *c, size_t first, size_t count)
{
    const bool has_bits = dm_has_bits(&c->code);
    DM_CALL(c, DM_STAGE_WORDS, words, .stream = dm_chain_stream(c, DM_DRAW_WORDS), .first = first,
            .count = count, .bits = has_bits ? c->code.bits : 32, .out = c->words);
    if (!has_bits)
        DM_CALL(c, DM_STAGE_WORDS, pick_words, .count = count, .code = c->code, .words = c->words);
}

void dm_count_errors_of(dm_chain *c, const dm_received *received)
{
    DM_CALL(c, DM_STAGE_COUNT, count, .count = received->count, .restart = received->first_of_frame,
            .whole_words = c->link->counts_words,
            .active = c->active ? c->active + received->first_word : NULL,
            .sent = dm_skip(c->words, received->first_word), .decided = c->decided,
            .errors = c->errors);
}

static void receive(dm_chain *c, const dm_received *received)
{
    dm_detector_decide(c, received,
                       (dm_detector_arrays){.memory = c->detector_memory, .decided = c->decided});
    dm_count_errors_of(c, received);
}

const dm_payload dm_random_words_payload = {.name = "random words",
                                            .shortcuts = DM_SAMPLED | DM_BOUNDED | DM_FUSED,
                                            .send = dm_send_random_words,
                                            .receive = receive};
