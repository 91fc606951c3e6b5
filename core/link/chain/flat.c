/* The flat-fading chain. A frame goes through in segments, so its length costs no memory. The array
 * of samples has one spare matrix in front, which holds the last matrix of the previous segment. */
#include "core/link/chain/oscillators.h"
#include "core/link/chain/own_gains.h"
#include "core/link/chain/types.h"

#include <string.h>

/* A channel that changes in every symbol is M times as large as the samples. So a segment passes
 * through it a piece at a time: of this many bytes on a CPU, and of this many matrices on a GPU. */
enum { HOST_PIECE_BYTES = 48 << 10, DEVICE_PIECE = 64 };

/* The gains at one instant, which are as many as the samples of one matrix. */
static size_t matrix_size(const dm_link *link)
{
    return link->tx * link->rx;
}

/* The most matrices that pass through the channel at once. */
static size_t longest_piece(const dm_chain *c)
{
    const dm_link *link = c->link;
    const size_t bytes = 2 * link->tx * matrix_size(link) * sizeof(dm_row);
    if (!dm_channel_moves_within_matrix(&link->channel))
        return link->steps;
    return dm_device_is_host(&c->device) ? dm_max(HOST_PIECE_BYTES / bytes, 1) : DEVICE_PIECE;
}

/* Whether the channel is written to the tile before the propagation, which may not write it. */
static bool makes_channel_first(const dm_link *link)
{
    return link->channel.own_gains || link->detector->knows_channel;
}

/* Whether the detector knows the mean of each matrix's channels. */
static bool knows_mean(const dm_link *link)
{
    return link->detector->knows_channel && dm_channel_moves_within_matrix(&link->channel);
}

static dm_chain_rows rows_of(const dm_chain *c, size_t segment)
{
    const dm_link *link = c->link;
    const bool stores_channel = !c->device.backend->propagate || makes_channel_first(link);
    const size_t matrix = 2 * matrix_size(link), sent = dm_matrix_rows(&link->code->book);
    const size_t instants = dm_min(segment, longest_piece(c)) * link->channel.instants_in_matrix;
    const size_t oscillating = link->pilots.spacing ? link->steps : segment;
    return (dm_chain_rows){.words = segment,
                           .state = (link->pilots.spacing ? segment : 1) * sent,
                           .matrices = segment * sent,
                           .channel = stores_channel ? instants * matrix : 0,
                           .samples = (segment + 1) * matrix,
                           .known = knows_mean(link) ? segment * matrix : 0,
                           .oscillators = dm_oscillator_rows(link, oscillating * link->tx),
                           .staging = dm_own_gains_staging_rows(c, instants * matrix_size(link))};
}

/* Lists the fading's weights in the order in which the chain takes the matrices. */
static void order_weights(const dm_link *link, float *table)
{
    const dm_fading *fading = link->channel.fading;
    const size_t each = link->channel.instants_in_matrix * fading->rank;
    for (size_t step = 0; step < link->steps; step++)
        memcpy(table + step * each, fading->weights + dm_link_position(link, step) * each,
               each * sizeof *table);
}

static size_t symbol_taken_at(const dm_link *link, size_t i)
{
    return dm_link_position(link, i / link->tx) * link->tx + i % link->tx;
}

static size_t gain_in_first_slot(const dm_link *link, size_t i)
{
    const size_t size = matrix_size(link);
    return i / size * link->tx * size + i % size;
}

static void share_tables(dm_chain *c)
{
    const dm_link *link = c->link;
    if (knows_mean(link))
        c->to_known =
            dm_chain_share_indices(c, longest_piece(c) * matrix_size(link), gain_in_first_slot);
    if (!link->pilots.spacing)
        return;
    const size_t instants = link->steps * link->channel.instants_in_matrix;
    c->fading.weights =
        dm_chain_share_floats(c, instants * link->channel.fading->rank, order_weights);
    if (dm_link_oscillates(link))
        c->to_taken_symbols = dm_chain_share_indices(c, link->steps * link->tx, symbol_taken_at);
}

/* Some consecutive steps of the frame. */
typedef struct {
    size_t first, count;
} step_range;

/* Writes the channel of some steps to chain->channel, or else returns the synthesis that is to. */
static dm_synthesis_args make_channel(dm_chain *c, step_range steps)
{
    const dm_link *link = c->link;
    const size_t each = link->channel.instants_in_matrix, size = matrix_size(link);
    const size_t first = steps.first * each, instants = steps.count * each;
    if (link->channel.own_gains) {
        dm_own_gains_replay(c, first * size, instants * size, c->channel);
        return (dm_synthesis_args){.times = 0};
    }
    const dm_synthesis_args synthesis =
        dm_channel_synthesis(&c->fading, c->frames.blocks, first, instants, c->channel);
    if (!makes_channel_first(link))
        return synthesis;
    c->device.backend->synthesis(c->device.queue, &synthesis);
    dm_chain_lap(c, DM_STAGE_CHANNEL);
    return (dm_synthesis_args){.times = 0};
}

/* Writes the mean of each matrix's channels, for the `count` matrices that chain->channel holds. */
static void average_channel(dm_chain *c, size_t count, dm_view out)
{
    const size_t slots = c->link->tx, size = matrix_size(c->link);
    for (size_t slot = 0; slot < slots; slot++)
        DM_CALL(c, DM_STAGE_CHANNEL, remap, .count = count * size, .index = c->to_known,
                .scale = 1 / (float)slots, .add = slot > 0,
                .in = dm_skip(c->channel, 2 * slot * size), .out = out);
}

static void pass_through_channel(dm_chain *c, step_range segment, dm_view samples)
{
    const size_t size = matrix_size(c->link), longest = longest_piece(c);
    for (size_t done = 0; done < segment.count; done += longest) {
        const step_range piece = {.first = segment.first + done,
                                  .count = dm_min(longest, segment.count - done)};
        dm_chain_propagate(c, &(dm_passage){.first_matrix = done,
                                            .count = piece.count,
                                            .synthesis = make_channel(c, piece),
                                            .second_channel = c->channel,
                                            .first_noise = piece.first * size,
                                            .grid = dm_plain_grid(&c->code, c->link->rx),
                                            .samples = dm_skip(samples, 2 * done * size)});
        if (knows_mean(c->link))
            average_channel(c, piece.count, dm_skip(c->known, 2 * done * size));
    }
}

/* The phase walks on in the order of time. With pilots that is not the chain's order, so the whole
 * frame's phasors are made at its start, and put in the chain's order. */
static dm_view phasors_of(dm_chain *c, step_range segment)
{
    const size_t slots = c->link->tx, symbols = c->link->steps * slots;
    if (!c->link->pilots.spacing)
        return dm_oscillate(c, segment.first * slots, segment.count * slots);
    const dm_view in_order = dm_oscillator_spare_rows(c, symbols);
    if (segment.first == 0) {
        const dm_view in_time = dm_oscillate(c, 0, symbols);
        DM_CALL(c, DM_STAGE_OSCILLATORS, remap, .count = symbols, .index = c->to_taken_symbols,
                .scale = 1, .in = in_time, .out = in_order);
    }
    return dm_skip(in_order, 2 * segment.first * slots);
}

static void mix_in_oscillators(dm_chain *c, step_range segment, dm_view samples)
{
    const dm_view phasors = phasors_of(c, segment);
    DM_CALL(c, DM_STAGE_OSCILLATORS, mix, .count = segment.count * c->link->tx, .rx = c->link->rx,
            .instant_pitch = c->link->rx, .antenna_pitch = 1, .phasors = phasors,
            .samples = samples);
}

static void run_segment(dm_chain *c, step_range segment)
{
    const dm_link *link = c->link;
    const size_t size = matrix_size(link), first = segment.first, count = segment.count;
    const size_t references =
        first < link->references ? dm_min(link->references - first, count) : 0;
    const dm_view fresh = dm_skip(c->samples, 2 * size);

    link->payload->send(c, first, count);
    DM_CALL(c, DM_STAGE_ENCODE, encode, .steps = count, .chains = 1, .groups = 1, .code = c->code,
            .restart = first == 0, .coherent = link->detector->takes_plain_words, .words = c->words,
            .state = c->state, .matrices = c->matrices);
    if (link->pilots.spacing && references)
        dm_chain_encode_pilots(c, references);
    pass_through_channel(c, segment, fresh);
    if (dm_link_oscillates(link))
        mix_in_oscillators(c, segment, fresh);
    link->payload->receive(c, &(dm_received){.first_word = references,
                                             .count = count - references,
                                             .first_step = first,
                                             .first_of_frame = first == 0,
                                             .sent = dm_skip(c->words, references),
                                             .grid = dm_plain_grid(&c->code, link->rx),
                                             .samples = dm_skip(fresh, 2 * size * references),
                                             .earlier = dm_skip(c->samples, 2 * size * references),
                                             .channel = knows_mean(link) ? c->known : c->channel});
    if (first + count < link->steps && !link->detector->takes_plain_words)
        DM_CALL(c, DM_STAGE_DETECT, copy, .rows = 2 * size,
                .in = dm_skip(c->samples, 2 * size * count), .out = c->samples);
}

static void run(dm_chain *c)
{
    for (size_t first = 0; first < c->link->steps; first += c->segment)
        run_segment(
            c, (step_range){.first = first, .count = dm_min(c->segment, c->link->steps - first)});
}

static void describe_whole(const dm_chain *c, dm_link_args *whole)
{
    whole->steps = c->link->steps;
    whole->rank = c->link->channel.fading->rank;
    whole->weights = c->fading.weights;
}

const dm_chain_type dm_flat_chain = {
    .describe_whole = describe_whole, .rows = rows_of, .share_tables = share_tables, .run = run};
