/* What the MPI module gives the program. Any failure of MPI ends the whole job. */
#ifndef DM_TOOLS_MPI_MODULE_H
#define DM_TOOLS_MPI_MODULE_H

#include "diffmimo/ranks.h"

typedef struct {
    dm_ranks ranks; /* all ranks of the job, as the library takes them */
    int local_rank,
        local_count; /* this rank's number among those of its machine, and how many they are */
    /* Every rank calls `gather` with its own `bytes` in `mine`, and gets those of every rank in
     * `all`. `gather_local` does the same among the ranks of one machine. */
    void (*gather)(const void *mine, void *all, size_t bytes);
    void (*gather_local)(const void *mine, void *all, size_t bytes);
    /* Ends this rank's use of MPI, after waiting for all other ranks to do the same. */
    void (*finish)(void);
    /* Ends every rank with this exit status, for when `finish` would wait for a stalled rank. */
    void (*abandon)(int exit_status);
} dm_mpi_job;

/* The module's one symbol. It starts MPI and fills in `job`. It returns false if MPI does not
 * start, or if the module is not of the release `version`. */
typedef bool dm_mpi_entry(const char *version, dm_mpi_job *job);

#endif
