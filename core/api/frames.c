/* Frames of a link, on plain arrays. They come from the link's own chain, whose payload is
 * exchanged for one that keeps everything. */
#include "diffmimo/frames.h"
#include "core/api/bits.h"
#include "core/api/context.h"
#include "core/api/inputs.h"
#include "core/base/option.h"
#include "core/link/chain/open.h"
#include "core/link/payload/recorded.h"
#include "core/sim/engine.h"

#include <stdlib.h>

static dm_frame_shape shape_of(const dm_link *link)
{
    const dm_codebook *code = &link->code->book;
    const size_t streams = link->ofdm && link->ofdm->along_time ? link->ofdm->words : 1;
    return (dm_frame_shape){.size = sizeof(dm_frame_shape),
                            .words = link->words_per_frame,
                            .bits = dm_has_bits(code) ? dm_link_channel_bits(link) : 0,
                            .matrices = dm_link_all_words(link) / streams,
                            .streams = streams,
                            .subcarriers = (size_t)code->subcarriers,
                            .slots = (size_t)code->slots,
                            .rx = link->rx};
}

dm_status dm_link_frame_shape(const dm_link *link, dm_frame_shape *shape, dm_error *error)
{
    if (!link || !shape)
        return DM_NULL_ARGUMENT(error);
    const dm_frame_shape ours = shape_of(link);
    return dm_give_struct(shape, &ours, sizeof ours, DM_SIZE_THROUGH(dm_frame_shape, rx), error);
}

typedef struct {
    dm_simulation asked;
    dm_chain chain;
    dm_tally *tally;      /* on the device; the chain adds to it, and nothing reads it */
    dm_cell *staging;     /* on a GPU, for the widest array of a tile */
    uint32_t *words;      /* on the host: a tile's data words, on their way from or to bits */
    size_t first, frames; /* the frames of the present tile */
} simulator;

static void join_bits(const uint8_t *bits, size_t count, size_t each, uint32_t *words)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t word = 0;
        for (size_t b = 0; b < each; b++)
            word = word << 1 | *bits++;
        words[i] = word;
    }
}

static void split_words(const uint32_t *words, size_t count, size_t each, uint8_t *bits)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t word = words[i];
        for (size_t b = each; b-- > 0;)
            *bits++ = word >> b & 1;
    }
}

/* Unpacks the tile's part of an array of `cells` for each frame, unless `array` is NULL. */
static void give(simulator *s, dm_view view, size_t cells, void *array, size_t first)
{
    if (array)
        dm_plain_move_out(&s->chain.device,
                          (dm_unpack_args){.frames = s->frames,
                                           .cells = cells,
                                           .plain = (dm_cell *)array + first * cells,
                                           .tile = view},
                          s->staging);
}

static dm_status run_tile(simulator *s, dm_generator generator, dm_error *error)
{
    dm_chain *chain = &s->chain;
    const dm_simulation *asked = &s->asked;
    const dm_record record = dm_record_of(chain);
    const size_t words = chain->link->words_per_frame, each = (size_t)chain->code.bits;
    const size_t bits = words * each;
    if (asked->given_bits) {
        join_bits(asked->given_bits + s->first * bits, s->frames * words, each, s->words);
        dm_plain_move_in(&chain->device,
                         (dm_pack_args){.frames = s->frames,
                                        .cells = words,
                                        .plain = (dm_cell *)s->words,
                                        .tile = record.sent},
                         s->staging);
    }
    dm_chain_run(chain, &(dm_frames){.blocks = dm_blocks_for(s->frames),
                                     .stream = {.seed = asked->seed,
                                                .first_frame = s->first,
                                                .block_step = DM_LANES,
                                                .generator = generator},
                                     .noise_variance = dm_noise_variance_at(asked->snr_db),
                                     .tallies = s->tally,
                                     .shift = 63});
    give(s, record.samples, 2 * dm_chain_noise_samples(chain->link), asked->samples, s->first);
    give(s, record.llrs, bits, asked->llrs, s->first);
    give(s, record.sent, words, asked->sent, s->first);
    give(s, record.decided, words, asked->decided, s->first);
    give(s, chain->errors, 1, asked->errors, s->first);
    give(s, record.sent, words, asked->bits ? s->words : NULL, 0);
    DM_TRY(dm_device_finish(&chain->device, error));
    if (asked->bits)
        split_words(s->words, s->frames * words, each, asked->bits + s->first * bits);
    return DM_OK;
}

static dm_status run_tiles(simulator *s, dm_generator generator, dm_error *error)
{
    dm_chain *chain = &s->chain;
    const dm_link *link = chain->link;
    const size_t most = chain->capacity * DM_LANES;
    const size_t widest = dm_max(2 * dm_chain_noise_samples(link), dm_link_channel_bits(link));
    dm_recorder *recorder = chain->payload_state;
    recorder->has_words = s->asked.given_bits;
    recorder->keeps_samples = s->asked.samples;
    recorder->keeps_llrs = s->asked.llrs;
    s->tally = dm_device_allocate(&chain->device, sizeof *s->tally);
    if (!dm_device_is_host(&chain->device))
        s->staging = dm_device_reserve(&chain->device, most * widest * sizeof *s->staging);
    DM_TRY(dm_device_finish(&chain->device, error));
    s->words = malloc(most * link->words_per_frame * sizeof *s->words);
    if (!s->words)
        return DM_OUT_OF_MEMORY(error);
    for (; s->first < s->asked.frames; s->first += most) {
        s->frames = dm_min(most, s->asked.frames - s->first);
        DM_TRY(run_tile(s, generator, error));
    }
    return DM_OK;
}

static dm_status give_kappas(const dm_link *link, const dm_simulation *asked, dm_error *error)
{
    const dm_word_range words = dm_link_decided_words(link);
    double *all = malloc(words.count * sizeof *all);
    const bool found =
        all && link->detector->find_kappas(link, dm_noise_variance_at(asked->snr_db), all);
    float *kappas = asked->kappas;
    for (size_t i = 0; found && i < words.count; i++)
        if (dm_link_is_data(link, words.first + i))
            *kappas++ = (float)all[i];
    free(all);
    return found ? DM_OK : DM_OUT_OF_MEMORY(error);
}

static dm_status check_request(const dm_link *link, const dm_simulation *asked, dm_error *error)
{
    const size_t bits = shape_of(link).bits;
    DM_TRY(dm_check_snr("--snr", asked->snr_db, error));
    if (link->outer.code)
        return DM_REFUSE(error, "--ldpc: single frames are those of a link without an outer code; "
                                "encode and decode their bits with the code's own calls");
    if (asked->given_bits || asked->bits || asked->llrs || asked->kappas)
        DM_TRY(dm_check_has_llrs(&link->code->book, error));
    if (asked->given_bits)
        DM_TRY(dm_check_bits("bits", asked->given_bits, asked->frames * bits, error));
    return DM_OK;
}

dm_status dm_link_simulate(dm_context *context, const dm_link *link,
                           const dm_simulation *simulation, dm_error *error)
{
    if (!context || !link || !simulation)
        return DM_NULL_ARGUMENT(error);
    simulator s = {0};
    DM_TRY(dm_take_struct(&s.asked, sizeof s.asked, simulation,
                          DM_SIZE_THROUGH(dm_simulation, kappas), error));
    DM_TRY(check_request(link, &s.asked, error));
    if (s.asked.kappas)
        DM_TRY(give_kappas(link, &s.asked, error));
    if (!s.asked.frames)
        return DM_OK;
    dm_link recorded = *link;
    recorded.payload = &dm_recorded_payload;
    const dm_chain_options tile = {.max_blocks = dm_blocks_for(s.asked.frames),
                                   .form = DM_FORM_STAGED};
    dm_device device;
    DM_TRY(dm_device_attach(&device, context->device.backend, context->device.index, error));
    dm_status status = dm_chain_open(&s.chain, &recorded, device, tile, error);
    if (status == DM_OK)
        status = run_tiles(&s, context->generator, error);
    dm_chain_close(&s.chain);
    free(s.words);
    return status;
}
