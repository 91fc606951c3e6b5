#include "core/ledger.h"
#include "core/statistics.h"

#include <stdlib.h>

const char *const dm_stop_names[] = {"unfinished",  "frame_errors", "max_bits",
                                     "max_seconds", "min_ber",      NULL};

void dm_tally_add(dm_tally *sum, const dm_tally *part)
{
    sum->frame_errors += part->frame_errors;
    sum->bit_errors += part->bit_errors;
    sum->squared_errors += part->squared_errors;
    sum->most_errors = dm_max(sum->most_errors, part->most_errors);
}

dm_status dm_ledger_open(dm_ledger *ledger, dm_limits limits, size_t window, dm_error *error)
{
    *ledger = (dm_ledger){.limits = limits, .window = window, .next_serial = 1};
    ledger->waiting = calloc(window, sizeof *ledger->waiting);
    return ledger->waiting ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_ledger_close(dm_ledger *ledger)
{
    free(ledger->waiting);
}

/* log2 of the distance between two looks at the limits, around this position. */
static int spacing_at(uint64_t position)
{
    return dm_log2(position | 32) - 5;
}

static dm_stop verdict(const dm_limits *limits, const dm_account *a)
{
    const bool capped = a->blocks >= limits->max_blocks;
    if (!capped && (a->blocks == 0 || __builtin_ctzll(a->blocks) < spacing_at(a->blocks)))
        return DM_UNFINISHED;
    if (limits->min_frame_errors && a->tally.frame_errors >= limits->min_frame_errors)
        return DM_FRAME_ERRORS;
    if (capped || a->tally.squared_errors >> 62) /* the one counter that could overflow first */
        return DM_MAX_BITS;
    if (limits->min_ber > 0 &&
        dm_ber_interval(&a->tally, a->blocks * DM_LANES, limits->bits_per_frame).high <
            limits->min_ber)
        return DM_MIN_BER;
    return DM_UNFINISHED;
}

void dm_ledger_begin(dm_ledger *ledger, dm_account *account)
{
    ledger->account = account;
    ledger->issued = account->blocks;
    ledger->oldest_serial = ledger->next_serial;
    account->stop = verdict(&ledger->limits, account);
    dm_ledger_clock(ledger, account->seconds);
}

void dm_ledger_clock(dm_ledger *ledger, double seconds)
{
    dm_account *account = ledger->account;
    account->seconds = seconds;
    if (!account->stop && account->blocks && ledger->limits.max_seconds > 0 &&
        seconds >= ledger->limits.max_seconds)
        account->stop = DM_MAX_SECONDS;
}

bool dm_ledger_issue(dm_ledger *ledger, uint64_t wanted, dm_ticket *ticket)
{
    const uint64_t first = ledger->issued;
    if (ledger->account->stop || first >= ledger->limits.max_blocks ||
        ledger->next_serial - ledger->oldest_serial == ledger->window)
        return false;
    /* Units start on multiples of their size, so none straddles a look at the limits. Ending on a
     * round position lets the next ticket have large units too. */
    const int shift =
        first ? (int)dm_min((uint64_t)spacing_at(first), (uint64_t)__builtin_ctzll(first)) : 0;
    const uint64_t most = dm_min(dm_max(wanted, 1), (uint64_t)DM_TICKET_UNITS << shift);
    const uint64_t round = dm_max((UINT64_C(1) << dm_log2(most)) / 8, 1);
    ledger->issued = dm_min((first + most) / round * round, ledger->limits.max_blocks);
    *ticket = (dm_ticket){ledger->next_serial++, first, ledger->issued - first, shift,
                          ledger->account->snr_db};
    return true;
}

void dm_ledger_accept(dm_ledger *ledger, const dm_receipt *receipt)
{
    dm_account *account = ledger->account;
    if (receipt->ticket.serial < ledger->oldest_serial)
        return;
    ledger->waiting[receipt->ticket.serial % ledger->window] = *receipt;
    for (; !account->stop; ledger->oldest_serial++) {
        const dm_receipt *next = &ledger->waiting[ledger->oldest_serial % ledger->window];
        const dm_ticket *ticket = &next->ticket;
        if (ticket->serial != ledger->oldest_serial)
            return;
        for (size_t unit = 0; unit < dm_ticket_units(ticket) && !account->stop; unit++) {
            dm_tally_add(&account->tally, &next->tallies[unit]);
            account->blocks = ticket->first + dm_min((unit + 1) << ticket->shift, ticket->blocks);
            account->stop = verdict(&ledger->limits, account);
        }
    }
}
