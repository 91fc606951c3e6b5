/* The oscillators of a link, which turn the samples of all receive antennas alike. Noise looks the
 * same after it is turned, so a chain may mix them in before or after it adds the noise. */
#ifndef DM_CORE_LINK_CHAIN_OSCILLATORS_H
#define DM_CORE_LINK_CHAIN_OSCILLATORS_H

#include "core/link/chain/chain.h"

/* The rows of chain->oscillators, if at most `count` phasors are asked for at once. */
size_t dm_oscillator_rows(const dm_link *link, size_t count);
/* Makes and returns the phasors of `count` instants, from instant `first` of the frame on. The
 * calls of a frame must follow each other without a gap, from instant 0. */
dm_view dm_oscillate(dm_chain *chain, size_t first, size_t count);
/* The rows after `count` phasors from dm_oscillate, which have room for as many again. */
dm_view dm_oscillator_spare_rows(const dm_chain *chain, size_t count);

#endif
