/* The ledger keeps the books of one point: which frames have been handed out, which are counted,
 * and when to stop.
 *
 * Work goes out as tickets and may come back in any order, but it is counted in frame order. The
 * limits are looked at only at fixed frame counts: after each of the first 64 blocks, then at 32
 * even steps per doubling. So the counts do not depend on who did which work, or in what pieces.
 * Positions are in blocks of 16 frames. */
#ifndef DM_CORE_SIM_LEDGER_H
#define DM_CORE_SIM_LEDGER_H

#include "core/sim/estimator.h"

/* A unit is a range of blocks that gets one tally. A ticket has at most this many units. */
enum { DM_TICKET_UNITS = 64 };

typedef struct {
    /* A ticket asks for `blocks` blocks of a point, from block `first` on. Tickets are numbered by
     * `serial`, in the order in which they were issued. */
    uint64_t serial;
    uint64_t first, blocks;
    int shift; /* each unit of the ticket has 2^shift blocks */
    /* The ticket's trials are drawn evenly, since there was no time for a plan. */
    bool is_unplanned;
    double snr_db;
    dm_method method;
    int exponent;
    dm_generator generator;
} dm_ticket;

typedef struct {
    /* A receipt is a ticket that is done, with the time that it took and a tally for each unit. */
    dm_ticket ticket;
    double seconds;
    dm_tally tallies[DM_TICKET_UNITS];
} dm_receipt;

static inline size_t dm_ticket_units(const dm_ticket *ticket)
{
    return dm_divide_up(ticket->blocks, UINT64_C(1) << ticket->shift);
}

typedef struct {
    dm_receipt receipt; /* holds only the ticket, until `back` is set */
    bool back;
} dm_ledger_entry;

typedef struct {
    dm_limits limits;
    dm_generator generator; /* the run's, which every ticket names */
    dm_point_counts *counts;
    uint64_t issued;                     /* the number of blocks that have been handed out */
    uint64_t next_serial, oldest_serial; /* the next ticket to issue, and the next to count */
    dm_ledger_entry *entries;            /* a ring of `window` entries, indexed by serial */
    size_t window;
} dm_ledger;

/* Opens a ledger that lets at most `window` tickets be out at once. */
dm_status dm_ledger_open(dm_ledger *ledger, dm_limits limits, size_t window, dm_error *error);
void dm_ledger_close(dm_ledger *ledger);
/* Makes `counts` the ledger's point, and goes on from the blocks that it already has. Tickets of
 * the previous point that are still out will be ignored. */
void dm_ledger_begin(dm_ledger *ledger, dm_point_counts *counts);
/* Issues a ticket for at most `wanted` blocks. Returns false if there is nothing to hand out for
 * now. */
bool dm_ledger_issue(dm_ledger *ledger, uint64_t wanted, dm_ticket *ticket);
/* Gives the oldest ticket that is still out, which the count is waiting for. Returns false if no
 * ticket is out. */
bool dm_ledger_awaited(const dm_ledger *ledger, dm_ticket *ticket);
/* Whether a ticket that was issued is of the present point, and is still to be done. */
bool dm_ledger_wants(const dm_ledger *ledger, const dm_ticket *ticket);
/* Books a receipt, and counts all receipts that are then in frame order. It is harmless to book a
 * ticket's receipt twice. */
void dm_ledger_accept(dm_ledger *ledger, const dm_receipt *receipt);
/* Sets the seconds that the point has taken, and ends the point if they reach its time limit. */
void dm_ledger_clock(dm_ledger *ledger, double seconds);

#endif
