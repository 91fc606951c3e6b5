/* The one schema of a link's options. The parser, help, the man page, completion, "does not apply"
 * and the result file all read it. */
#ifndef DM_CORE_LINK_OPTIONS_H
#define DM_CORE_LINK_OPTIONS_H

#include "core/base/option.h"
#include "core/link/scheme/scheme.h"

/* Its offsets are into a dm_link_options. It ends with a NULL name. */
extern const dm_option dm_link_schema[];

/* NULL if there is none. */
const dm_option *dm_link_option_named(const char *name);
bool dm_scheme_takes(const dm_scheme *scheme, const dm_option *option);
/* The scheme that the options name, if it takes them all and they are in range. */
dm_status dm_choose_scheme(const dm_link_options *options, const dm_scheme **scheme,
                           dm_error *error);
/* Rules out each shortcut that does not model one of the link's options, or its detector, payload
 * or scheme. `options` are the link's own, as its scheme's set-up has left them. */
void dm_rule_out_shortcuts(dm_link *link, const dm_link_options *options);

#endif
