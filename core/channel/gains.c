#include "core/channel/gains.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    LEAST_MAPPED_BYTES = 32 << 20,
    /* The most gains in a file that cannot be mapped: a pipe, or an array in Fortran order. */
    MOST_UNMAPPED_GAINS = 1 << 27,
    MOST_TOUCHED_BYTES = 8 << 20,
    HUGE_PAGE_BYTES = 2 << 20, /* the system may map this much around a page that is touched */
    SURVEYED_CELLS = 4096,     /* the cells that are checked at a time */
};

static const size_t MOST_GAINS = (size_t)1 << 40;
/* The detectors square the samples in single precision, which leaves room for gains up to this. */
static const float LARGEST_PART = 1e9F;

static dm_status allocate(const char *name, dm_gains **gains, dm_error *error)
{
    *gains = calloc(1, sizeof **gains);
    if (!*gains)
        return DM_OUT_OF_MEMORY(error);
    dm_format((*gains)->name, sizeof(*gains)->name, "%s", name);
    (*gains)->reader = (dm_npy_reader){.name = (*gains)->name, .most_numbers = MOST_GAINS};
    return DM_OK;
}

dm_status dm_gains_open(dm_input input, dm_gains **gains, dm_error *error)
{
    DM_TRY(allocate(input.name, gains, error));
    dm_npy_reader *reader = &(*gains)->reader;
    DM_TRY(dm_input_open(input, &reader->file, error));
    return dm_npy_read_header(reader, &(*gains)->array, error);
}

dm_status dm_gains_of_array(const float *numbers, const dm_array *shape, dm_gains **gains,
                            dm_error *error)
{
    DM_TRY(allocate("the array", gains, error));
    dm_gains *g = *gains;
    double count = 1;
    g->given = numbers;
    g->array = *shape;
    for (size_t axis = 0; axis < shape->axes; axis++) {
        dm_append(g->array.shape_text, sizeof g->array.shape_text, "%s%zu%s", axis ? ", " : "(",
                  shape->shape[axis], axis + 1 == shape->axes ? ")" : "");
        count *= (double)shape->shape[axis];
    }
    if (count > (double)MOST_GAINS)
        return DM_REFUSE(error, "the array has more than the limit of %zu numbers", MOST_GAINS);
    g->reader.count = (size_t)count;
    return DM_OK;
}

void dm_gains_free(dm_gains *gains)
{
    if (!gains)
        return;
    if (gains->mapping.bytes)
        munmap(gains->mapping.bytes, (size_t)gains->mapping.about.st_size);
    if (gains->reader.file)
        fclose(gains->reader.file);
    free(gains->cells);
    free(gains);
}

/* ---- From a file's bytes to single precision ---- */

/* A double beyond the range of floats becomes infinite, and is then refused. */
static void convert(const dm_npy_reader *r, const unsigned char *bytes, size_t gains,
                    dm_cell *cells)
{
    const bool is_native =
        r->kind == 'c' && r->big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    if (is_native && r->bytes == sizeof(float)) {
        memcpy(cells, bytes, 2 * gains * sizeof *cells);
        return;
    }
    for (size_t i = 0; i < gains; i++, bytes += dm_npy_number_bytes(r)) {
        dm_complex gain;
        if (is_native)
            memcpy(&gain, bytes, sizeof gain);
        else
            gain = dm_npy_number(r, bytes);
        cells[2 * i].f = (float)creal(gain);
        cells[2 * i + 1].f = (float)cimag(gain);
    }
}

static void give_back(const dm_gains *g, dm_touched *touched)
{
    const size_t first = touched->first_byte - dm_min(touched->first_byte, HUGE_PAGE_BYTES);
    const size_t start = first / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    const size_t end =
        dm_min(touched->end_byte + HUGE_PAGE_BYTES, (size_t)g->mapping.about.st_size);
    madvise(g->mapping.bytes + start, end - start, MADV_DONTNEED);
    *touched = (dm_touched){0};
}

void dm_gains_read(const dm_gains *g, size_t first, size_t count, dm_cell *cells,
                   dm_touched *touched)
{
    const size_t each = dm_npy_number_bytes(&g->reader);
    const size_t first_byte = g->mapping.header_bytes + first / 2 * each;
    convert(&g->reader, g->mapping.bytes + first_byte, count / 2, cells);
    touched->first_byte = touched->end_byte ? dm_min(touched->first_byte, first_byte) : first_byte;
    touched->end_byte = dm_max(touched->end_byte, first_byte + count / 2 * each);
    if (touched->end_byte - touched->first_byte > MOST_TOUCHED_BYTES)
        give_back(g, touched);
}

bool dm_gains_have_changed(const dm_gains *g)
{
    const struct stat *then = &g->mapping.about;
    struct stat now;
    return fstat(fileno(g->reader.file), &now) != 0 || now.st_size != then->st_size ||
           now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
           now.st_mtim.tv_nsec != then->st_mtim.tv_nsec;
}

/* ---- Taking the table in ---- */

static dm_status map_file(dm_gains *g, dm_error *error)
{
    void *bytes = mmap(NULL, (size_t)g->mapping.about.st_size, PROT_READ, MAP_SHARED,
                       fileno(g->reader.file), 0);
    if (bytes == MAP_FAILED)
        return DM_REFUSE(error, "cannot map %s into memory: %s", g->name, strerror(errno));
    g->mapping.bytes = bytes;
    return DM_OK;
}

static dm_status read_file(dm_gains *g, dm_error *error)
{
    enum { AT_ONCE = 512 };
    dm_npy_reader *r = &g->reader;
    const size_t each = dm_npy_number_bytes(r);
    for (size_t first = 0; first < r->count; first += AT_ONCE) {
        unsigned char bytes[AT_ONCE * sizeof(dm_complex)];
        dm_cell cells[2 * AT_ONCE];
        const size_t count = dm_min(AT_ONCE, r->count - first);
        const size_t got = fread(bytes, 1, count * each, r->file);
        if (got < count * each)
            return dm_npy_check_length(r, &g->array, first * each + got, error);
        convert(r, bytes, count, r->fortran_order ? cells : g->cells + 2 * first);
        for (size_t i = 0; i < count && r->fortran_order; i++)
            memcpy(g->cells + 2 * dm_npy_place(r, &g->array, first + i), cells + 2 * i,
                   2 * sizeof *cells);
    }
    DM_TRY(dm_npy_check_length(r, &g->array, r->count * each + (fgetc(r->file) != EOF), error));
    fclose(r->file);
    r->file = NULL;
    return DM_OK;
}

/* Checks the length of a file on disk, and finds whether it is to be mapped. */
static dm_status look_at_file(dm_gains *g, bool *is_mapped, dm_error *error)
{
    const dm_npy_reader *r = &g->reader;
    struct stat *about = &g->mapping.about;
    const bool is_in_memory = fileno(r->file) < 0;
    const bool is_on_disk =
        !is_in_memory && fstat(fileno(r->file), about) == 0 && S_ISREG(about->st_mode);
    if (is_on_disk) {
        g->mapping.header_bytes = (size_t)ftell(r->file);
        DM_TRY(dm_npy_check_length(r, &g->array, (size_t)about->st_size - g->mapping.header_bytes,
                                   error));
    }
    if (is_in_memory) {
        const long header_bytes = ftell(r->file);
        fseek(r->file, 0, SEEK_END);
        DM_TRY(dm_npy_check_length(r, &g->array, (size_t)(ftell(r->file) - header_bytes), error));
        fseek(r->file, header_bytes, SEEK_SET);
        return DM_OK;
    }
    *is_mapped = is_on_disk && !r->fortran_order && about->st_size >= LEAST_MAPPED_BYTES;
    if (!*is_mapped && r->count > MOST_UNMAPPED_GAINS)
        return DM_REFUSE(error,
                         "%s has more than %d gains, the limit for a pipe or an array in Fortran "
                         "order; save numpy.ascontiguousarray(gains) to a file",
                         g->name, MOST_UNMAPPED_GAINS);
    return DM_OK;
}

static dm_status take_in(dm_gains *g, dm_error *error)
{
    const size_t bytes = 2 * g->reader.count * sizeof(dm_cell);
    bool is_mapped = false;
    if (!g->given)
        DM_TRY(look_at_file(g, &is_mapped, error));
    if (is_mapped)
        return map_file(g, error);
    g->cells = malloc(bytes);
    if (!g->cells)
        return DM_OUT_OF_MEMORY(error);
    if (!g->given)
        return read_file(g, error);
    memcpy(g->cells, g->given, bytes);
    g->given = NULL;
    return DM_OK;
}

/* ---- One pass over all gains ---- */

/* Returns a hash of one gain and its place. The fingerprint is the sum of such hashes, which the
 * CPU can work on side by side. */
static uint64_t hash_of(const dm_cell gain[2], uint64_t place)
{
    const uint64_t odd = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t x = ((uint64_t)gain[1].u << 32 | gain[0].u) + place * odd;
    x = (x ^ x >> 32) * odd;
    x = (x ^ x >> 29) * odd;
    return x ^ x >> 32;
}

static dm_status survey_cells(dm_gains *g, const dm_cell *cells, size_t first, size_t count,
                              dm_error *error)
{
    double energy = 0;
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i += 2) {
        const float re = cells[i].f, im = cells[i + 1].f;
        if (!(fabsf(re) <= LARGEST_PART && fabsf(im) <= LARGEST_PART))
            return DM_REFUSE(error, "%s has a gain that is %s, in its frame %zu", g->name,
                             isnan(re) || isnan(im) ? "NaN, and so not finite"
                                                    : "not finite or is beyond 1e9",
                             (first + i) / g->entry_cells);
        energy += (double)re * re + (double)im * im;
        hash += hash_of(cells + i, first + i);
    }
    g->mean_power += energy / (double)g->reader.count;
    g->fingerprint += hash;
    return DM_OK;
}

dm_status dm_gains_load(dm_gains *g, dm_error *error)
{
    const size_t total = 2 * g->reader.count;
    g->entries = g->array.shape[0];
    g->entry_cells = total / g->entries;
    DM_TRY(take_in(g, error));
    dm_touched touched = {0};
    for (size_t first = 0; first < total; first += SURVEYED_CELLS) {
        dm_cell converted[SURVEYED_CELLS];
        const size_t count = dm_min(SURVEYED_CELLS, total - first);
        if (!g->cells)
            dm_gains_read(g, first, count, converted, &touched);
        DM_TRY(survey_cells(g, g->cells ? g->cells + first : converted, first, count, error));
    }
    return DM_OK;
}
