/* Finds out whether a few of a user's channels hold most of a point's errors. A point's sums cannot
 * tell that, so the errors are also added up by entry of the gains. The finding only decides a
 * warning, and is made from the frames that this process has simulated. */
#ifndef DM_CORE_SIM_CAVEATS_CULPRITS_H
#define DM_CORE_SIM_CAVEATS_CULPRITS_H

#include "core/link/chain/chain.h"

/* The errors of one point, by entry. All of a run's threads add to it at once. */
typedef struct dm_culprits dm_culprits;

/* Returns a table for the caller to give to free(), or NULL if memory runs out. */
dm_culprits *dm_culprits_create(const dm_gains *gains);
/* Clears the table for a point with this noise. Frames of any other noise are then passed over. */
void dm_culprits_begin(dm_culprits *culprits, float noise_variance);
/* Adds the errors of the tile that a staged chain has just run. */
void dm_culprits_add(dm_culprits *culprits, dm_chain *chain);

typedef enum { DM_TOO_FEW_ERRORS_TO_TELL, DM_FEW_CULPRITS, DM_MANY_CULPRITS } dm_finding;
dm_finding dm_culprits_finding(const dm_culprits *culprits);

#endif
