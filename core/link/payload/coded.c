/* The payload of --ldpc.
 *
 * Scrambled codewords are independent and uniform bits, as the random words of an uncoded link are.
 * So the link sends those random words, and the scrambling sequence is defined as whatever turns
 * the codewords into them. That sequence is as random as any, and the transmitter needs no change.
 * To descramble an LLR is then to negate it where a 1 was sent, and again where its codeword has
 * a 1. */
#include "core/link/payload/payloads.h"
#include "ref/philox.h"

#include <stdlib.h>

/* The payload's state. Its tables are on the device. */
typedef struct {
    dm_ldpc_graph graph;
    dm_ldpc_encoder encoder;
    uint32_t *places; /* [codeword][bit]: the row of the trial's LLRs that each coded bit has */
    bool has_places;
    uint64_t seed;       /* that `places` are for */
    dm_row *host_memory; /* a CPU's decoder has the same memory for all blocks */
} coder;

/* The row at which each part of a trial's memory begins. */
typedef struct {
    size_t wrong_blocks, iterations, loss, iterations_run, messages, decided, slates, llrs, decoder,
        end;
} layout;

/* The rows of one frame's LLRs, which include those of any pruned words. */
static size_t frame_rows(const dm_link *link)
{
    return dm_link_decided_words(link).count * (size_t)link->code->book.bits;
}

static layout layout_of(const dm_chain *c)
{
    const dm_ldpc *code = c->link->outer.code;
    const size_t codewords = c->link->outer.codewords;
    const size_t message_rows = codewords * dm_cells_for_bits(code->graph.k);
    layout at = {.wrong_blocks = 0, .iterations = 1, .loss = 2, .iterations_run = 3};
    at.messages = at.iterations_run + codewords;
    at.decided = at.messages + message_rows;
    at.slates = at.decided + message_rows;
    at.llrs = at.slates + codewords * code->encoder.slate_cells;
    at.decoder = at.llrs + c->link->span * frame_rows(c->link);
    at.end = at.decoder;
    if (!dm_device_is_host(&c->device))
        at.end += codewords * dm_ldpc_device_rows(&code->graph);
    return at;
}

static size_t rows_of(const dm_chain *c, size_t words)
{
    return layout_of(c).end;
}

static size_t least_blocks(const dm_link *link)
{
    const size_t filling = dm_ldpc_filling(link->outer.code);
    return filling / dm_common_divisor((uint32_t)filling, (uint32_t)link->outer.codewords);
}

static size_t places_bytes(const dm_link *link)
{
    return link->outer.codewords * link->outer.code->graph.n * sizeof(uint32_t);
}

static void open_coder(dm_chain *c)
{
    const dm_ldpc *code = c->link->outer.code;
    coder *state = c->payload_state;
    state->graph = dm_ldpc_graph_on(&c->device, code);
    state->encoder = dm_ldpc_encoder_on(&c->device, code);
    state->places = dm_device_allocate(&c->device, places_bytes(c->link));
    if (dm_device_is_host(&c->device))
        state->host_memory = dm_device_view(&c->device, 1, dm_ldpc_host_rows(&code->graph)).rows;
}

/* Lists the rows of a trial's LLRs that belong to data, in the order in which they are sent. */
static void list_data_rows(const dm_link *link, uint32_t *rows)
{
    const dm_word_range words = dm_link_decided_words(link);
    const size_t bits = (size_t)link->code->book.bits;
    for (size_t row = 0; row < link->span * frame_rows(link); row++)
        if (dm_link_is_data(link, words.first + row / bits % words.count))
            *rows++ = (uint32_t)row;
}

/* Fisher and Yates's shuffle, of which docs/formats.md specifies every draw. */
static void shuffle(uint32_t *rows, size_t count, uint64_t seed)
{
    const uint32_t key[2] = {(uint32_t)seed, (uint32_t)(seed >> 32)};
    for (size_t i = 0; i + 1 < count; i++) {
        uint32_t bits[4];
        dm_ref_philox((const uint32_t[4]){(uint32_t)i, DM_DRAW_PERMUTATION}, key, bits);
        const size_t other = i + ((uint64_t)bits[1] << 32 | bits[0]) % (count - i);
        const uint32_t row = rows[other];
        rows[other] = rows[i];
        rows[i] = row;
    }
}

static void update_places(dm_chain *c, coder *state)
{
    const uint64_t seed = c->frames.stream.seed;
    if (state->has_places && state->seed == seed)
        return;
    const size_t count = c->link->span * dm_link_channel_bits(c->link);
    uint32_t *rows = calloc(count, sizeof *rows);
    c->device.exhausted |= !rows;
    if (!rows)
        return;
    list_data_rows(c->link, rows);
    shuffle(rows, count, seed);
    dm_device_upload(&c->device, state->places, rows, places_bytes(c->link));
    state->has_places = true;
    state->seed = seed;
    free(rows);
}

static void receive(dm_chain *c, const dm_received *received)
{
    const dm_link *link = c->link;
    const layout at = layout_of(c);
    const size_t word = dm_first_word_number(link, received) - dm_link_reference_words(link);
    const size_t frame = at.llrs + c->frame_in_trial * frame_rows(link);
    /* A segment may hold nothing but references, and then has no first word. */
    const dm_view llrs =
        dm_skip(c->payload_memory, frame + (received->count ? word * (size_t)c->code.bits : 0));
    dm_detector_decide(c, received,
                       (dm_detector_arrays){.memory = c->detector_memory,
                                            .decided = c->decided,
                                            .llrs = llrs,
                                            .favours_sent = true,
                                            .only_llrs = true});
    if (link->measures_information)
        dm_add_loss(c, received, llrs, dm_skip(c->payload_memory, at.loss));
}

static void finish(dm_chain *c, dm_tally_args *sums)
{
    const dm_outer *outer = &c->link->outer;
    coder *state = c->payload_state;
    const layout at = layout_of(c);
    const dm_view memory = c->payload_memory, slates = dm_skip(memory, at.slates);
    const dm_view messages = dm_skip(memory, at.messages), decided = dm_skip(memory, at.decided);
    const dm_view iterations_run = dm_skip(memory, at.iterations_run);
    const size_t cells = dm_cells_for_bits(state->graph.k), pitch = state->encoder.slate_cells;
    update_places(c, state);
    DM_CALL(c, DM_STAGE_WORDS, words, .stream = dm_chain_stream(c, DM_DRAW_MESSAGES),
            .count = outer->codewords * cells, .bits = 32, .out = messages);
    DM_CALL(c, DM_STAGE_OUTER_ENCODE, ldpc_encode, .count = outer->codewords,
            .encoder = state->encoder, .messages = messages, .slates = slates);
    DM_CALL(c, DM_STAGE_OUTER_DECODE, ldpc_decode, .count = outer->codewords, .graph = state->graph,
            .iterations = outer->iterations, .in_bytes = outer->in_bytes, .places = state->places,
            .flips_pitch = pitch, .llrs = dm_skip(memory, at.llrs),
            .flips = dm_skip(slates, dm_codeword_cell(outer->code)), .messages = decided,
            .iterations_run = iterations_run,
            .memory = state->host_memory ? (dm_view){.rows = state->host_memory}
                                         : dm_skip(memory, at.decoder));
    sums->wrong_blocks = dm_skip(memory, at.wrong_blocks);
    sums->iterations = dm_skip(memory, at.iterations);
    DM_CALL(c, DM_STAGE_COUNT, count_blocks, .count = outer->codewords, .cells = cells,
            .sent_pitch = pitch, .sent = slates, .decided = decided,
            .iterations_run = iterations_run, .errors = c->errors,
            .wrong_blocks = sums->wrong_blocks, .iterations = sums->iterations);
    if (c->link->measures_information)
        dm_sum_loss(c->link, dm_skip(memory, at.loss), sums);
}

const dm_payload dm_coded_payload = {.name = "--ldpc",
                                     .is_soft = true,
                                     .state_bytes = sizeof(coder),
                                     .open = open_coder,
                                     .rows = rows_of,
                                     .least_blocks = least_blocks,
                                     .send = dm_send_random_words,
                                     .receive = receive,
                                     .finish = finish};
