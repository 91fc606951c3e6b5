#include "core/link/payload/recorded.h"
#include "core/link/payload/payloads.h"

/* The row at which each part of a frame's memory begins. `arrived` has the samples as the chain
 * lays them out, and `fresh_llrs` the LLRs of the words that have just been received. */
typedef struct {
    size_t sent, decided, llrs, arrived, samples, fresh_llrs;
} layout;

static size_t llrs_of_word(const dm_link *link)
{
    return dm_link_is_soft(link) ? (size_t)link->code->book.bits : 0;
}

/* Pilots arrive before their time, and an OFDM link has each symbol's samples together. */
static bool reorders_samples(const dm_link *link)
{
    return link->pilots.spacing || (link->ofdm && link->ofdm->slots > 1);
}

static layout layout_of(const dm_link *link)
{
    const size_t words = link->words_per_frame, sample_rows = 2 * dm_chain_noise_samples(link);
    layout at = {.sent = 0, .decided = words, .llrs = 2 * words};
    at.arrived = at.llrs + words * llrs_of_word(link);
    at.samples = at.arrived + (reorders_samples(link) ? sample_rows : 0);
    at.fresh_llrs = at.samples + sample_rows;
    return at;
}

static size_t rows_of(const dm_chain *c, size_t words)
{
    return layout_of(c->link).fresh_llrs + words * llrs_of_word(c->link);
}

dm_record dm_record_of(const dm_chain *c)
{
    const layout at = layout_of(c->link);
    return (dm_record){.sent = dm_skip(c->payload_memory, at.sent),
                       .decided = dm_skip(c->payload_memory, at.decided),
                       .llrs = dm_skip(c->payload_memory, at.llrs),
                       .samples = dm_skip(c->payload_memory, at.samples)};
}

/* The number under which a chain takes the matrix, or the DSFM group, at this position. */
static size_t taken_as(const dm_link *link, size_t position)
{
    const size_t spacing = link->pilots.spacing, pilots_before = position / spacing;
    return position % spacing ? link->pilots.count + position - pilots_before - 1 : pilots_before;
}

/* The place among the arrived samples of sample i of the frame. */
static size_t arrived_at(const dm_link *link, size_t i)
{
    const size_t of_word = dm_chain_noise_samples(link) / dm_link_all_words(link);
    const size_t word = i / of_word, within = i % of_word, rx = link->rx;
    if (link->pilots.spacing)
        return taken_as(link, word) * of_word + within;
    const dm_ofdm *o = link->ofdm;
    const size_t symbol = word / o->words * o->slots + within / rx % o->slots;
    const size_t tone = within / rx / o->slots * o->words + word % o->words;
    return (symbol * o->tones + tone) * rx + within % rx;
}

static void open_recorder(dm_chain *c)
{
    dm_recorder *recorder = c->payload_state;
    if (reorders_samples(c->link))
        recorder->sample_order =
            dm_chain_share_indices(c, dm_chain_noise_samples(c->link), arrived_at);
}

/* Some consecutive words that all carry data. */
typedef struct {
    size_t offset; /* of the first, within the range that is gone through */
    size_t number; /* of the first, among the frame's data words */
    size_t count;
} data_run;

/* Moves on to the next run in a range of words. Start from a run of zeros. A link that prunes has
 * one step, and so its range always has all of its data. */
static bool next_run(const dm_link *link, dm_word_range range, data_run *run)
{
    const size_t references = dm_link_reference_words(link);
    if (run->count)
        run->number += run->count;
    else
        run->number = dm_max(range.first, references) - references;
    run->offset += run->count;
    while (run->offset < range.count && !dm_link_is_data(link, range.first + run->offset))
        run->offset++;
    run->count = 0;
    while (run->offset + run->count < range.count &&
           dm_link_is_data(link, range.first + run->offset + run->count))
        run->count++;
    return run->count > 0;
}

static void send(dm_chain *c, size_t first, size_t count)
{
    const dm_recorder *recorder = c->payload_state;
    const dm_word_range range = {.first = first, .count = count};
    dm_send_random_words(c, first, count);
    for (data_run run = {0}; recorder->has_words && next_run(c->link, range, &run);)
        DM_CALL(c, DM_STAGE_WORDS, copy, .rows = run.count,
                .in = dm_skip(dm_record_of(c).sent, run.number),
                .out = dm_skip(c->words, run.offset));
}

/* The samples of any references lie just before those of the words, or are the earlier step's. */
static void keep_samples(dm_chain *c, const dm_received *received)
{
    const dm_link *link = c->link;
    const size_t step_rows = 2 * dm_chain_noise_samples(link) / link->steps;
    const size_t steps = link->ofdm ? 1 : received->first_word + received->count;
    const dm_view arrived = dm_skip(c->payload_memory, layout_of(link).arrived);
    dm_view first = received->samples;
    first.rows -= 2 * received->first_word * received->grid.item;
    DM_CALL(c, DM_STAGE_COUNT, copy, .rows = steps * step_rows, .in = first,
            .out = dm_skip(arrived, received->first_step * step_rows));
    if (received->first_of_frame && received->first_step)
        DM_CALL(c, DM_STAGE_COUNT, copy, .rows = step_rows, .in = received->earlier,
                .out = arrived);
}

/* Copies a run's part of an array that has `each` rows for a word. */
static void keep_run(dm_chain *c, data_run run, size_t each, dm_view from, dm_view to)
{
    DM_CALL(c, DM_STAGE_COUNT, copy, .rows = run.count * each,
            .in = dm_skip(from, run.offset * each), .out = dm_skip(to, run.number * each));
}

static void receive(dm_chain *c, const dm_received *received)
{
    const dm_link *link = c->link;
    const dm_recorder *recorder = c->payload_state;
    const dm_record record = dm_record_of(c);
    dm_detector_arrays arrays = {.memory = c->detector_memory, .decided = c->decided};
    if (recorder->keeps_llrs)
        arrays.llrs = dm_skip(c->payload_memory, layout_of(link).fresh_llrs);
    dm_detector_decide(c, received, arrays);
    dm_count_errors_of(c, received);
    if (recorder->keeps_samples)
        keep_samples(c, received);
    const dm_word_range range = {.first = dm_first_word_number(link, received),
                                 .count = received->count};
    for (data_run run = {0}; next_run(link, range, &run);) {
        keep_run(c, run, 1, received->sent, record.sent);
        keep_run(c, run, 1, c->decided, record.decided);
        if (recorder->keeps_llrs)
            keep_run(c, run, llrs_of_word(link), arrays.llrs, record.llrs);
    }
}

static void finish(dm_chain *c, dm_tally_args *sums)
{
    const dm_recorder *recorder = c->payload_state;
    if (recorder->keeps_samples && recorder->sample_order)
        DM_CALL(c, DM_STAGE_COUNT, remap, .count = dm_chain_noise_samples(c->link),
                .index = recorder->sample_order, .scale = 1,
                .in = dm_skip(c->payload_memory, layout_of(c->link).arrived),
                .out = dm_record_of(c).samples);
}

const dm_payload dm_recorded_payload = {.name = "recorded frames",
                                        .is_soft = true,
                                        .state_bytes = sizeof(dm_recorder),
                                        .open = open_recorder,
                                        .rows = rows_of,
                                        .send = send,
                                        .receive = receive,
                                        .finish = finish};
