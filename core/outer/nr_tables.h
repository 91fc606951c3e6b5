/* The two base graphs of 5G NR. */
#ifndef DM_CORE_OUTER_NR_TABLES_H
#define DM_CORE_OUTER_NR_TABLES_H

#include <stddef.h>
#include <stdint.h>

enum { DM_NR_SETS = 8 };

typedef struct {
    uint8_t row, column;
    uint16_t shifts[DM_NR_SETS]; /* one for each set of liftings */
} dm_nr_entry;

typedef struct {
    int number; /* 1 or 2 */
    size_t rows, message_columns, entry_count;
    const dm_nr_entry *entries; /* row by row */
} dm_base_graph;

extern const dm_base_graph dm_base_graph_1, dm_base_graph_2;

#endif
