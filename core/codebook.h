/* Builds codebooks and their tables. */
#ifndef DM_CORE_CODEBOOK_H
#define DM_CORE_CODEBOOK_H

#include "core/device.h"
#include "diffmimo/code.h"

enum { DM_MAX_RX = 64, DM_MAX_PSK_BITS = 8 };

struct dm_code {
    dm_codebook book;
    dm_cell table[];
};

/* Room for `book` and its table, which is zeroed. */
dm_status dm_code_allocate(const dm_codebook *book, dm_code **code, dm_error *error);

/* From "16:1,3,5,7", and back. */
dm_status dm_code_parse(const char *text, dm_code **code, dm_error *error);
void dm_code_text(uint32_t size, const uint32_t *u, int entries, char *text, size_t capacity);

/* The best cyclic code that we know of with this many entries and bits per entry, or NULL. */
const char *dm_known_code(int entries, int rate);

double dm_diversity_product(uint32_t size, const uint32_t *u, int entries);

/* The codebook with its table where the device can read it. */
dm_codebook dm_code_on(dm_device *device, const dm_code *code);

/* The layout [item][subcarrier][slot][antenna] of flat links and of the public kernels. */
dm_grid dm_plain_grid(const dm_codebook *book, size_t rx);

/* Runs the detector of the code's family. */
void dm_run_detector(dm_device *device, const dm_detect_args *args);

#endif
