#include "core/sim/ledger.h"

#include <stdlib.h>

dm_status dm_ledger_open(dm_ledger *ledger, dm_limits limits, size_t window, dm_error *error)
{
    *ledger = (dm_ledger){.limits = limits, .window = window, .next_serial = 1};
    ledger->entries = calloc(window, sizeof *ledger->entries);
    return ledger->entries ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_ledger_close(dm_ledger *ledger)
{
    free(ledger->entries);
}

/* log2 of the distance between two looks at the limits, around this position. */
static int spacing_at(uint64_t position)
{
    return dm_log2(position | 32) - 5;
}

static dm_stop verdict(const dm_ledger *ledger)
{
    const uint64_t blocks = ledger->counts->blocks;
    const bool at_a_look = blocks > 0 && __builtin_ctzll(blocks) >= spacing_at(blocks);
    if (!at_a_look && blocks < ledger->limits.max_blocks)
        return DM_UNFINISHED;
    return dm_estimator_of(ledger->counts->method)->verdict(&ledger->limits, ledger->counts);
}

void dm_ledger_begin(dm_ledger *ledger, dm_point_counts *counts)
{
    ledger->counts = counts;
    ledger->issued = counts->blocks;
    ledger->oldest_serial = ledger->next_serial;
    counts->stop = verdict(ledger);
    dm_ledger_clock(ledger, counts->seconds);
}

void dm_ledger_clock(dm_ledger *ledger, double seconds)
{
    dm_point_counts *counts = ledger->counts;
    counts->seconds = seconds;
    if (!counts->stop && counts->blocks && ledger->limits.max_seconds > 0 &&
        seconds >= ledger->limits.max_seconds)
        counts->stop = DM_MAX_SECONDS;
}

static dm_ledger_entry *entry_of(const dm_ledger *ledger, uint64_t serial)
{
    return &ledger->entries[serial % ledger->window];
}

bool dm_ledger_issue(dm_ledger *ledger, uint64_t wanted, dm_ticket *ticket)
{
    const uint64_t first = ledger->issued;
    if (ledger->counts->stop || first >= ledger->limits.max_blocks ||
        ledger->next_serial - ledger->oldest_serial == ledger->window)
        return false;
    /* Units start on multiples of their size, so none straddles a look at the limits. Ending on a
     * round position lets the next ticket have large units too. */
    const int shift =
        first ? (int)dm_min((uint64_t)spacing_at(first), (uint64_t)__builtin_ctzll(first)) : 0;
    const uint64_t most = dm_min(dm_max(wanted, 1), (uint64_t)DM_TICKET_UNITS << shift);
    const uint64_t round = dm_max((UINT64_C(1) << dm_log2(most)) / 8, 1);
    ledger->issued = dm_min((first + most) / round * round, ledger->limits.max_blocks);
    *ticket = (dm_ticket){.serial = ledger->next_serial++,
                          .first = first,
                          .blocks = ledger->issued - first,
                          .shift = shift,
                          .snr_db = ledger->counts->snr_db,
                          .method = ledger->counts->method,
                          .exponent = ledger->counts->exponent,
                          .generator = ledger->generator,
                          .is_unplanned = ledger->counts->caveats & DM_PLAN_CUT_SHORT};
    dm_ledger_entry *entry = entry_of(ledger, ticket->serial);
    entry->receipt.ticket = *ticket;
    entry->back = false;
    return true;
}

bool dm_ledger_awaited(const dm_ledger *ledger, dm_ticket *ticket)
{
    *ticket = entry_of(ledger, ledger->oldest_serial)->receipt.ticket;
    return !ledger->counts->stop && ledger->oldest_serial < ledger->next_serial;
}

bool dm_ledger_wants(const dm_ledger *ledger, const dm_ticket *ticket)
{
    return !ledger->counts->stop && ticket->serial >= ledger->oldest_serial &&
           !entry_of(ledger, ticket->serial)->back;
}

void dm_ledger_accept(dm_ledger *ledger, const dm_receipt *receipt)
{
    dm_point_counts *counts = ledger->counts;
    if (receipt->ticket.serial < ledger->oldest_serial)
        return;
    *entry_of(ledger, receipt->ticket.serial) =
        (dm_ledger_entry){.receipt = *receipt, .back = true};
    for (; !counts->stop && ledger->oldest_serial < ledger->next_serial; ledger->oldest_serial++) {
        const dm_ledger_entry *entry = entry_of(ledger, ledger->oldest_serial);
        if (!entry->back)
            return;
        const dm_receipt *next = &entry->receipt;
        const dm_ticket *ticket = &next->ticket;
        for (size_t unit = 0; unit < dm_ticket_units(ticket) && !counts->stop; unit++) {
            dm_tally_add(&counts->tally, &next->tallies[unit]);
            counts->blocks = ticket->first + dm_min((unit + 1) << ticket->shift, ticket->blocks);
            counts->stop = verdict(ledger);
        }
    }
}
