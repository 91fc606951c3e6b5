/* Makes a subcarrier order by name, and measures it. */
#ifndef DM_CORE_LINK_ORDER_BUILD_H
#define DM_CORE_LINK_ORDER_BUILD_H

#include "core/channel/profile.h"
#include "core/link/order/order.h"

/* Returns the name of built-in order number `index`, or NULL past the last. */
const char *dm_order_name(size_t index);
bool dm_order_is_built_in(const char *name);

/* Builds and measures the order that `input` names, which is a built-in order or a file. The caller
 * first sets the order's subcarriers, groups, lanes and gamma, and frees the order even if this
 * fails. */
dm_status dm_order_build(dm_order *order, dm_input input, const dm_profile *profile,
                         double spacing_hz, uint64_t seed, dm_error *error);
void dm_order_free(dm_order *order);

#endif
