#include "tools/check/case.h"
#include "core/code/alamouti.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CASES_OF(name) &dm_##name##_cases,

const dm_kernel *dm_kernel_at(size_t index)
{
    static const dm_kernel *const kernels[] = {
        DM_KERNELS(CASES_OF) DM_OPTIONAL_KERNELS(CASES_OF) NULL
    };
    return kernels[dm_min(index, DM_COUNT(kernels) - 1)];
}

size_t dm_shape_value(const char *shape, const char *key, size_t otherwise)
{
    const size_t length = strlen(key);
    for (const char *at = shape; (at = strstr(at, key)); at += length)
        if ((at == shape || at[-1] == '/') && at[length] == ':')
            return strtoull(at + length + 1, NULL, 10);
    return otherwise;
}

/* Knuth's 64-bit congruential generator. Inputs must not come from a kernel that is under test. */
uint32_t dm_case_random(dm_case *c)
{
    c->random = c->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(c->random >> 32);
}

dm_generator dm_case_generator(const dm_case *c)
{
    return dm_shape_value(c->shape, "fast", 0) ? DM_FAST : DM_PHILOX;
}

dm_stream dm_case_stream(dm_case *c)
{
    const uint64_t high = dm_case_random(c), seed = high << 32 | dm_case_random(c);
    const uint64_t first_frame = ((uint64_t)dm_case_random(c) << 32) - DM_LANES;
    return (dm_stream){.seed = seed,
                       .first_frame = first_frame,
                       .block_step = 3 * (uint64_t)DM_LANES,
                       .purpose = dm_case_random(c) % DM_PURPOSES,
                       .generator = dm_case_generator(c)};
}

/* Each lane of every eight rows is a Pauli matrix times a power of i. */
static void fill_paulis(dm_case *c, dm_cell *cells, size_t count)
{
    enum { FACTOR_CELLS = 8 * DM_LANES };
    memset(cells, 0, count * sizeof *cells);
    for (size_t first = 0; first + FACTOR_CELLS <= count; first += FACTOR_CELLS)
        for (size_t lane = 0; lane < DM_LANES; lane++) {
            const size_t antidiagonal = dm_case_random(c) % 2, imaginary = dm_case_random(c) % 2;
            for (size_t row = 0; row < 2; row++) {
                const size_t entry = 2 * row + (row ^ antidiagonal);
                const size_t cell = (2 * entry + imaginary) * DM_LANES + lane;
                cells[first + cell].f = dm_case_random(c) % 2 ? 1 : -1;
            }
        }
}

float dm_case_random_part(dm_case *c)
{
    return (float)(int32_t)dm_case_random(c) * (1.22474487F * 0x1p-31F);
}

static void fill_cells(dm_case *c, dm_cell *cells, size_t count, int fill)
{
    if (fill == DM_FILL_PAULIS) {
        fill_paulis(c, cells, count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        if (fill == DM_FILL_FLOATS)
            cells[i].f = dm_case_random_part(c);
        else if (fill > 0) /* that many random bits */
            cells[i].u = dm_case_random(c) >> (32 - fill);
        else
            cells[i].u = fill ? DM_GUARD : 0;
}

/* `pieces` runs of `cells`, `pitch` apart, between two rows of guards. */
static dm_cell *make_buffer(dm_case *c, int fill, size_t pieces, size_t cells, size_t pitch)
{
    const size_t count = pieces * pitch + 2 * (size_t)DM_LANES;
    dm_cell *host = malloc(count * sizeof *host);
    if (!host)
        return NULL;
    fill_cells(c, host, count, DM_FILL_GUARDS);
    for (size_t piece = 0; piece < pieces && fill != DM_FILL_GUARDS; piece++)
        fill_cells(c, host + DM_LANES + piece * pitch, cells, fill);
    dm_cell *buffer = dm_device_copy(c->device, host, count * sizeof *host);
    free(host);
    return buffer;
}

enum { PATTERN_ROWS = 1021 }; /* a prime, so that blocks of any size differ */

/* For timing on a device, whose buffers are large: a short pattern, which the device repeats. */
static dm_cell *make_patterned_buffer(dm_case *c, int fill, size_t count)
{
    const size_t rows = dm_divide_up(count, DM_LANES);
    dm_row *buffer = dm_device_reserve(c->device, rows * sizeof *buffer);
    dm_cell pattern[PATTERN_ROWS * DM_LANES];
    if (!buffer)
        return NULL;
    fill_cells(c, pattern, DM_COUNT(pattern), fill);
    dm_device_upload(c->device, buffer, pattern, sizeof pattern);
    for (size_t done = PATTERN_ROWS; done < rows; done *= 2)
        DM_RUN(c->device, copy, .blocks = 1, .rows = dm_min(done, rows - done),
               .in = {.rows = buffer}, .out = {.rows = buffer + done});
    return buffer->lane;
}

static dm_cell *add_buffer(dm_case *c, dm_role role, int fill, size_t pieces, size_t cells,
                           size_t pitch)
{
    const size_t count = pieces * pitch + 2 * (size_t)DM_LANES;
    const bool patterned =
        !c->guarded && !dm_device_is_host(c->device) && count > (size_t)PATTERN_ROWS * DM_LANES;
    dm_cell *device = patterned ? make_patterned_buffer(c, fill, count)
                                : make_buffer(c, fill, pieces, cells, pitch);
    c->device->exhausted |= !device;
    c->buffers[c->buffer_count++] = (dm_buffer){.role = role, .cells = device, .count = count};
    const double bytes = (double)(pieces * cells * sizeof *device) / (double)(c->blocks * DM_LANES);
    if (role == DM_INPUT)
        c->per_frame.bytes_read += bytes;
    else if (role != DM_PRIVATE)
        c->per_frame.bytes_written += bytes;
    return device ? device + DM_LANES : NULL;
}

dm_view dm_case_view(dm_case *c, dm_role role, int fill, size_t rows)
{
    const size_t stride = rows + c->guarded;
    return (dm_view){
        .rows = (dm_row *)add_buffer(c, role, fill, c->blocks, rows * DM_LANES, stride * DM_LANES),
        .stride = stride};
}

dm_cell *dm_case_array(dm_case *c, dm_role role, int fill, size_t cells)
{
    return add_buffer(c, role, fill, 1, cells, cells);
}

dm_view dm_case_words(dm_case *c, const dm_codebook *code, size_t count)
{
    const dm_view words = dm_case_view(c, DM_INPUT, dm_has_bits(code) ? code->bits : 32, count);
    if (!dm_has_bits(code) && !c->device->exhausted)
        DM_RUN(c->device, pick_words, .blocks = c->blocks, .count = count, .code = *code,
               .words = words);
    return words;
}

const float *dm_case_table(dm_case *c, size_t count)
{
    const dm_work before = c->per_frame;
    const float *table = (const float *)dm_case_array(c, DM_INPUT, DM_FILL_FLOATS, count);
    c->per_frame = before;
    return table;
}

/* Makes a cyclic code with random entries. The entries are odd, except that every other one of the
 * first 2 * `even` is even. A code without bits has any entries, of which the last is 1. */
static dm_status random_cyclic(dm_case *c, dm_code **code)
{
    const uint32_t size = (uint32_t)dm_shape_value(c->shape, "words", 2);
    const size_t entries = dm_shape_value(c->shape, "entries", 1),
                 even = dm_shape_value(c->shape, "even", 0);
    uint32_t u[DM_MAX_ENTRIES];
    const bool has_bits = (size & (size - 1)) == 0;
    for (size_t k = 0; k < entries; k++) {
        u[k] = dm_case_random(c) % size;
        if (has_bits)
            u[k] = (u[k] | 1) - (k % 2 == 0 && k < 2 * even);
        else if (k + 1 == entries)
            u[k] = 1;
    }
    return dm_code_cyclic(size, u, (int)entries, code, NULL);
}

/* Makes each matrix from random rows, by Gram and Schmidt. */
static void draw_unitary_words(dm_case *source, size_t words, size_t order, dm_complex *matrices)
{
    for (size_t r = 0; r < words * order; r++) {
        dm_complex *row = matrices + r * order;
        for (size_t j = 0; j < order; j++) {
            const double re = (int32_t)dm_case_random(source);
            row[j] = dm_complex_of(re, (int32_t)dm_case_random(source));
        }
        for (const dm_complex *above = row - r % order * order; above < row; above += order)
            dm_add_scaled(row, -dm_inner(row, above, order), above, order);
        const double norm = sqrt(creal(dm_inner(row, row, order)));
        for (size_t j = 0; j < order; j++)
            row[j] /= norm;
    }
}

dm_status dm_random_unitary_code(size_t words, size_t order, uint64_t seed, dm_code **code,
                                 dm_error *error)
{
    /* Two of many 1x1 words can be so close that the code is refused, and it is then drawn anew. */
    const int most_draws = 16;
    dm_case source = {.random = seed};
    dm_complex *matrices = malloc(words * order * order * sizeof *matrices);
    if (!matrices)
        return DM_OUT_OF_MEMORY(error);
    dm_status status = DM_INVALID;
    for (int draw = 0; draw < most_draws && status == DM_INVALID; draw++) {
        draw_unitary_words(&source, words, order, matrices);
        status = dm_code_unitary((const double *)matrices, words, order, code, error);
    }
    free(matrices);
    return status;
}

dm_codebook dm_case_code(dm_case *c, bool alamouti)
{
    const int tx = (int)dm_shape_value(c->shape, "tx", 0),
              psk = (int)dm_shape_value(c->shape, "psk", 0);
    const size_t order = dm_shape_value(c->shape, "order", 0);
    dm_code *inner = NULL, *outer = NULL;
    dm_status status;
    if (order)
        status = dm_random_unitary_code(dm_shape_value(c->shape, "words", 2), order,
                                        dm_case_random(c), &inner, NULL);
    else if (tx)
        status = dm_code_weyl(tx, (int)dm_shape_value(c->shape, "rate", 1), &inner, NULL);
    else if (psk)
        status = dm_code_psk(psk, &inner, NULL);
    else
        status = random_cyclic(c, &inner);
    if (status == DM_OK && (alamouti || dm_shape_value(c->shape, "alamouti", 0)))
        status = dm_alamouti_on(inner, &outer, NULL);
    dm_codebook book = {.bits = 1, .slots = 1, .subcarriers = 1, .matrix_rows = 2, .entries = 1};
    if (status == DM_OK) {
        book = (outer ? outer : inner)->book;
        book.table = dm_device_copy(c->device, book.table, book.table_cells * sizeof(dm_cell));
    }
    c->device->exhausted |= status != DM_OK;
    dm_code_free(inner);
    dm_code_free(outer);
    return book;
}

dm_status dm_case_set_up(dm_case *c, const dm_kernel *kernel, const char *shape, dm_device *device,
                         uint64_t seed, bool guarded, dm_error *error)
{
    *c = (dm_case){.kernel = kernel,
                   .shape = shape,
                   .device = device,
                   .random = seed,
                   .guarded = guarded,
                   .frames = dm_shape_value(shape, "batch", DM_LANES),
                   .per_frame.items = 1};
    c->blocks = dm_blocks_for(c->frames);
    kernel->set_up(c);
    return dm_device_finish(device, error);
}

dm_work dm_case_work(const dm_case *c)
{
    const double n = (double)c->frames;
    const dm_work w = c->per_frame;
    return (dm_work){.items = n * w.items,
                     .bytes_read = n * w.bytes_read,
                     .bytes_written = n * w.bytes_written,
                     .operations = n * w.operations,
                     .flops = n * w.flops};
}
