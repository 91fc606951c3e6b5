/* A user's own channels, as a table of complex gains. The table's first axis numbers its entries,
 * and an entry is the channel of one frame.
 *
 * A small table is held in memory, in single precision. A large file is mapped and read in place.
 */
#ifndef DM_CORE_CHANNEL_GAINS_H
#define DM_CORE_CHANNEL_GAINS_H

#include "backend/tile.h"
#include "core/io/npy.h"

#include <sys/stat.h>

typedef struct {
    char name[256]; /* what messages call the table */
    dm_array array; /* the table's shape; it has no `numbers` */
    size_t entries, entry_cells;

    /* dm_gains_load sets these. The fingerprint is a hash of the gains in single precision. */
    double mean_power;
    uint64_t fingerprint;
    dm_cell *cells; /* [entry][entry_cells]; NULL if the file is mapped */

    dm_npy_reader reader; /* its file is open until the table is in memory, or while it is mapped */
    const float *given;   /* a caller's array, until the table is in memory */
    struct {
        unsigned char *bytes; /* the whole file, or NULL if it is not mapped */
        size_t header_bytes;
        struct stat about; /* the file, as it was when it was mapped */
    } mapping;
} dm_gains;

/* dm_gains_open reads only the shape of a .npy file, and dm_gains_of_array takes only that of a
 * caller's complex floats. The caller checks the shape, and then calls dm_gains_load. In either
 * case, it gives *gains to dm_gains_free even if the call fails. */
dm_status dm_gains_open(dm_input input, dm_gains **gains, dm_error *error);
dm_status dm_gains_of_array(const float *numbers, const dm_array *shape, dm_gains **gains,
                            dm_error *error);
/* Takes in the gains, and refuses any that is not finite or is far too large. */
dm_status dm_gains_load(dm_gains *gains, dm_error *error);
void dm_gains_free(dm_gains *gains);

/* ---- Reading a mapped file ---- */

/* The part of the mapping that one reader has touched. It starts as zeros. */
typedef struct {
    size_t first_byte, end_byte;
} dm_touched;

/* Converts `count` cells of a mapped table, from cell `first` on. Both numbers are even. The pages
 * that a reader has touched are given back every few megabytes, so a file of any size takes little
 * memory. */
void dm_gains_read(const dm_gains *gains, size_t first, size_t count, dm_cell *cells,
                   dm_touched *touched);
/* Whether a mapped file has been written to since it was checked. Reading a file that has been cut
 * short would end the process, so a reader asks this first. */
bool dm_gains_have_changed(const dm_gains *gains);

#endif
