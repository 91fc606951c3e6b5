/* Cases of the LDPC kernels. The keys `k` and `n` name a 5G code. The keys `checks` and `n` name a
 * code whose every bit is in three random checks. */
#include "core/outer/ldpc.h"
#include "ref/ref.h"
#include "tools/check/case.h"

#include <stdlib.h>

enum { CHECKS_OF_BIT = 3 };

/* A bit has one check in each third of them, so each third adds up to the same, and two checks are
 * redundant. */
static dm_status random_code(dm_case *c, size_t checks, size_t n, dm_ldpc **code)
{
    const size_t third = checks / CHECKS_OF_BIT;
    dm_checks by_bit, by_check = {0};
    dm_status status = dm_checks_allocate(&by_bit, n, checks, CHECKS_OF_BIT * n, NULL);
    for (size_t bit = 0; status == DM_OK && bit < n; bit++) {
        for (size_t i = 0; i < CHECKS_OF_BIT; i++)
            by_bit.ones[CHECKS_OF_BIT * bit + i] =
                (uint32_t)(i * third + dm_case_random(c) % third);
        by_bit.starts[bit + 1] = (uint32_t)(CHECKS_OF_BIT * (bit + 1));
    }
    if (status == DM_OK)
        status = dm_checks_transpose(&by_bit, &by_check, NULL);
    if (status == DM_OK)
        status = dm_ldpc_from_checks(n, checks, by_check.starts, by_check.ones, code, NULL);
    dm_checks_free(&by_bit);
    dm_checks_free(&by_check);
    return status;
}

/* Returns the case's code for the caller to free, or NULL after a failure, which the device keeps.
 */
static dm_ldpc *code_of(dm_case *c)
{
    const size_t n = dm_shape_value(c->shape, "n", 0),
                 checks = dm_shape_value(c->shape, "checks", 0);
    char name[48];
    dm_format(name, sizeof name, "nr:%zu,%zu", dm_shape_value(c->shape, "k", 0), n);
    dm_ldpc *code = NULL;
    const dm_status status =
        checks ? random_code(c, checks, n, &code) : dm_ldpc_create(name, &code, NULL);
    c->device->exhausted |= status != DM_OK;
    return code;
}

/* An item is one bit of a codeword. */
static void set_up_ldpc_encode(dm_case *c)
{
    dm_ldpc *code = code_of(c);
    if (!code)
        return;
    dm_ldpc_encode_args *a = &c->args.ldpc_encode;
    *a = (dm_ldpc_encode_args){.blocks = c->blocks,
                               .count = dm_shape_value(c->shape, "count", 1),
                               .encoder = dm_ldpc_encoder_on(c->device, code)};
    a->messages = dm_case_view(c, DM_INPUT, 32, a->count * dm_cells_for_bits(a->encoder.k));
    a->slates = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, a->count * a->encoder.slate_cells);
    c->per_frame.items = (double)(a->count * code->graph.n);
    c->per_frame.operations = 2 * (double)(a->count * a->encoder.length);
    dm_ldpc_free(code);
}

DM_CASE_RUNNER(ldpc_encode)
const dm_kernel dm_ldpc_encode_cases = {.name = "ldpc_encode",
                                        .run = run_ldpc_encode,
                                        .set_up = set_up_ldpc_encode,
                                        .checks = DM_SHAPES("k:20/n:60/batch:1",
                                                            "k:300/n:400/count:2/batch:33",
                                                            "checks:48/n:97/count:3/batch:70"),
                                        .timings = DM_SHAPES("k:1056/n:2112/batch:16")};

/* With the key `scattered`, the LLRs of a lane lie in reverse order, and have random flips. */
static const uint32_t *reversed_places(dm_case *c, size_t count)
{
    uint32_t *places = malloc(count * sizeof *places);
    for (size_t i = 0; places && i < count; i++)
        places[i] = (uint32_t)(count - 1 - i);
    const uint32_t *copy =
        places ? dm_device_copy(c->device, places, count * sizeof *places) : NULL;
    c->device->exhausted |= !places;
    free(places);
    return copy;
}

/* One block's inputs on the host, and the codewords that they come from. */
typedef struct {
    dm_view messages, slates, flips, llrs;
} block_inputs;

/* An LLR of binary signalling with this much noise. Three uniform numbers are nearly a Gaussian. */
static float noisy_llr(dm_case *c, bool bit, float deviation)
{
    float noise = 0;
    for (int i = 0; i < 3; i++)
        noise += dm_case_random_part(c);
    const float sample = (bit ? -1.0F : 1.0F) + deviation * sqrtf(2.0F / 3) * noise;
    return 2 * sample / (deviation * deviation);
}

static void draw_block(dm_case *c, const dm_ldpc *code, block_inputs in, float deviation)
{
    const dm_ldpc_decode_args *a = &c->args.ldpc_decode;
    const size_t n = code->graph.n, count = a->count;
    for (size_t f = 0; f < DM_LANES; f++) {
        for (size_t i = 0; i < count * dm_cells_for_bits(code->graph.k); i++)
            dm_at(in.messages, f, i)->u = dm_case_random(c);
        for (size_t i = 0; i < count * a->flips_pitch; i++)
            dm_at(in.flips, f, i)->u = a->flips.rows ? dm_case_random(c) : 0;
    }
    dm_ref_ldpc_encode(NULL, &(dm_ldpc_encode_args){.blocks = 1,
                                                    .count = count,
                                                    .encoder = code->encoder,
                                                    .messages = in.messages,
                                                    .slates = in.slates});
    for (size_t f = 0; f < DM_LANES; f++)
        for (size_t i = 0; i < count * n; i++) {
            const size_t word = i / n, cell = i % n / 32;
            const size_t in_slate =
                word * code->encoder.slate_cells + dm_codeword_cell(code) + cell;
            const uint32_t bits = dm_at(in.slates, f, in_slate)->u ^
                                  dm_at(in.flips, f, word * a->flips_pitch + cell)->u;
            dm_at(in.llrs, f, a->places ? count * n - 1 - i : i)->f =
                noisy_llr(c, bits >> i % n % 32 & 1, deviation);
        }
}

/* Replaces the case's LLRs by those of random codewords. */
static void send_codewords(dm_case *c, const dm_ldpc *code, float deviation)
{
    const dm_ldpc_decode_args *a = &c->args.ldpc_decode;
    const size_t llr_rows = a->count * code->graph.n, flip_rows = a->count * a->flips_pitch;
    dm_device host = {.backend = &dm_ref_backend};
    const block_inputs in = {
        .messages = dm_device_view(&host, 1, a->count * dm_cells_for_bits(code->graph.k)),
        .slates = dm_device_view(&host, 1, a->count * code->encoder.slate_cells),
        .flips = dm_device_view(&host, 1, flip_rows),
        .llrs = dm_device_view(&host, 1, llr_rows)};
    c->device->exhausted |= host.exhausted;
    for (size_t block = 0; block < c->blocks && !c->device->exhausted; block++) {
        draw_block(c, code, in, deviation);
        dm_device_upload(c->device, a->llrs.rows + block * a->llrs.stride, in.llrs.rows,
                         llr_rows * sizeof(dm_row));
        if (a->flips.rows)
            dm_device_upload(c->device, a->flips.rows + block * a->flips.stride, in.flips.rows,
                             flip_rows * sizeof(dm_row));
    }
    dm_device_close(&host);
}

/* An item is one edge in one iteration.
 *
 * With the key `noise`, codewords are sent with that percentage of their amplitude as noise, and
 * the decoder stops early. The reference then works in bytes too, and every bit and count must
 * agree, even where decoding fails. With the key `exact`, it does the sum-product, and only the
 * messages must agree. Without `noise`, the LLRs are random, and every iteration runs. */
static void set_up_ldpc_decode(dm_case *c)
{
    dm_ldpc *code = code_of(c);
    if (!code)
        return;
    const size_t noise = dm_shape_value(c->shape, "noise", 0), n = code->graph.n;
    dm_ldpc_decode_args *a = &c->args.ldpc_decode;
    *a = (dm_ldpc_decode_args){.blocks = c->blocks,
                               .count = dm_shape_value(c->shape, "count", 1),
                               .graph = dm_ldpc_graph_on(c->device, code),
                               .iterations = (uint32_t)dm_shape_value(c->shape, "iterations", 10),
                               .runs_on = !noise,
                               .in_bytes = !dm_shape_value(c->shape, "exact", 0),
                               .flips_pitch = dm_cells_for_bits(n) + 1};
    a->llrs = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, a->count * n);
    if (dm_shape_value(c->shape, "scattered", 0)) {
        a->places = reversed_places(c, a->count * n);
        a->flips = dm_case_view(c, DM_INPUT, 32, a->count * a->flips_pitch);
    }
    a->messages =
        dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, a->count * dm_cells_for_bits(a->graph.k));
    a->iterations_run =
        dm_case_view(c, a->in_bytes ? DM_EXACT : DM_PRIVATE, DM_FILL_GUARDS, a->count);
    /* The memory is no buffer of the case, since its size differs between devices. */
    const bool host = dm_device_is_host(c->device);
    a->memory = dm_device_view(c->device, host ? 1 : c->blocks,
                               dm_ldpc_memory_rows(&a->graph, host, a->count));
    if (noise)
        send_codewords(c, code, (float)noise / 100);
    c->per_frame.items = (double)(a->count * a->iterations * dm_ldpc_edges(&a->graph));
    c->per_frame.operations =
        18.0 / 4 * c->per_frame.items; /* a lane of 32 bits holds four bytes */
    dm_ldpc_free(code);
}

DM_CASE_RUNNER(ldpc_decode)
const dm_kernel dm_ldpc_decode_cases = {
    .name = "ldpc_decode",
    .run = run_ldpc_decode,
    .set_up = set_up_ldpc_decode,
    .checks = DM_SHAPES(
        "k:20/n:60/iterations:3/batch:1", "k:30/n:140/noise:150/count:3/scattered:1/iterations:6",
        "k:36/n:100/noise:100/iterations:6/batch:33", "k:96/n:150/noise:70/iterations:5",
        "k:340/n:400/noise:45/iterations:4/scattered:1", "k:48/n:96/noise:20/iterations:4",
        "checks:48/n:97/noise:75/count:2/scattered:1/iterations:6/batch:40",
        "k:64/n:128/noise:35/exact:1"),
    .timings =
        DM_SHAPES("k:288/n:576/batch:16", "k:8448/n:16896/batch:16", "checks:288/n:576/batch:64")};
