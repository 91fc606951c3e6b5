/* A run spread over ranks. Rank 0 keeps the ledger and works too; the others only work off its
 * tickets. Each ticket is sized from its rank's own speed, and each rank has some in hand, so none
 * waits for another. */
#ifndef DM_CORE_TEAM_H
#define DM_CORE_TEAM_H

#include "core/engine.h"

/* Ordered messages between ranks, which a module provides over MPI. A failure ends the job. */
typedef struct {
    int rank, size;
    int local_rank, local_size; /* among the ranks of this machine */
    void (*send)(int to, const void *message, size_t bytes);
    /* The sender's rank, or -1 if nothing has come. */
    int (*poll)(void *message, size_t capacity);
    void (*finish)(void);
} dm_team;

/* The one symbol of that module. It fails unless it was built from the same release. */
typedef bool dm_team_entry(const char *version, dm_team *team);

typedef struct {
    int tickets_out;
    double blocks_per_second;
} dm_rank;

/* Rank 0's view of everybody. Without a team, that is itself alone. */
typedef struct {
    const dm_team *team;
    dm_engine *engine;
    dm_ledger *ledger;
    uint64_t identity; /* of the link, the seed and the shard, which every rank must share */
    int size;
    dm_rank *ranks;
} dm_crew;

dm_status dm_crew_open(dm_crew *crew, const dm_team *team, dm_engine *engine, dm_ledger *ledger,
                       uint64_t identity, dm_error *error);
/* Collects what has come back, hands out more, and does one ticket here: a moment's work. */
dm_status dm_crew_turn(dm_crew *crew, dm_error *error);
void dm_crew_close(dm_crew *crew);

/* Rank 0 calls this once, however its run ended. */
void dm_team_dismiss(const dm_team *team);
/* The life of every other rank. If it could not set up, `link` is NULL and `trouble` says why. */
void dm_team_serve(const dm_team *team, const dm_link *link, const dm_ber_options *options,
                   const char *trouble);

/* dm_ber_run, on rank 0 of a team or with NULL alone. */
dm_status dm_ber_lead(const dm_team *team, const dm_link *link, const dm_ber_options *options,
                      dm_results **results, dm_error *error);

#endif
