/* The books of one point: which frames have been handed out, which are counted, and when to stop.
 *
 * Work goes out as tickets and may come back in any order, but it is counted in frame order, and
 * the limits are looked at only at fixed frame counts: after each of the first 64 blocks, then at
 * 32 even steps per doubling. So the counts do not depend on who did which work, or in what
 * pieces. Positions are in blocks of 16 frames. */
#ifndef DM_CORE_LEDGER_H
#define DM_CORE_LEDGER_H

#include "backend/kernels.h"
#include "core/util.h"

enum { DM_TICKET_UNITS = 64 };

typedef struct {
    uint64_t serial;
    uint64_t first, blocks;
    int shift; /* a tally comes back for every 2^shift blocks */
    double snr_db;
} dm_ticket;

typedef struct {
    dm_ticket ticket;
    double seconds;
    dm_tally tallies[DM_TICKET_UNITS];
} dm_receipt;

static inline size_t dm_ticket_units(const dm_ticket *ticket)
{
    return dm_divide_up(ticket->blocks, UINT64_C(1) << ticket->shift);
}

typedef enum { DM_UNFINISHED, DM_FRAME_ERRORS, DM_MAX_BITS, DM_MAX_SECONDS, DM_MIN_BER } dm_stop;
extern const char *const dm_stop_names[];

/* All that a point is. */
typedef struct {
    double snr_db;
    uint64_t blocks;
    dm_tally tally;
    double seconds;
    dm_stop stop;
} dm_account;

typedef struct {
    uint64_t bits_per_frame;
    uint64_t min_frame_errors, max_blocks;
    double max_seconds, min_ber;
} dm_limits;

typedef struct {
    dm_limits limits;
    dm_account *account;
    uint64_t issued;                     /* blocks */
    uint64_t next_serial, oldest_serial; /* to issue, and to count */
    dm_receipt *waiting;                 /* a ring, by serial */
    size_t window;
} dm_ledger;

/* `window` tickets may be out at once. */
dm_status dm_ledger_open(dm_ledger *ledger, dm_limits limits, size_t window, dm_error *error);
void dm_ledger_close(dm_ledger *ledger);
/* Takes up a point where it stands. Tickets that are still out will be ignored. */
void dm_ledger_begin(dm_ledger *ledger, dm_account *account);
/* A ticket for at most `wanted` blocks; false if there is nothing to hand out for now. */
bool dm_ledger_issue(dm_ledger *ledger, uint64_t wanted, dm_ticket *ticket);
void dm_ledger_accept(dm_ledger *ledger, const dm_receipt *receipt);
/* Sets the point's time, which may end it. */
void dm_ledger_clock(dm_ledger *ledger, double seconds);

void dm_tally_add(dm_tally *sum, const dm_tally *part);

#endif
