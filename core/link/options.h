/* The schema is the one table of a link's options. The parser, the help, the man page, shell
 * completion, the "does not apply" messages and the result file are all made from it. */
#ifndef DM_CORE_LINK_OPTIONS_H
#define DM_CORE_LINK_OPTIONS_H

#include "core/base/option.h"
#include "core/link/scheme/scheme.h"

/* The schema's rows, with offsets into a dm_link_options. A row with a NULL name ends the table. */
extern const dm_option dm_link_schema[];

/* The choices of --errors, and their names; NULL past the last. */
enum { DM_WRONG_BITS, DM_WRONG_WORDS };
const char *dm_errors_name(size_t index);

/* Returns the row of the option with this flag, or NULL if there is none. */
const dm_option *dm_link_option_named(const char *name);
bool dm_scheme_takes(const dm_scheme *scheme, const dm_option *option);
/* Finds the scheme that `options` name. It refuses an option that the scheme does not take, or
 * whose value is out of range. */
dm_status dm_choose_scheme(const dm_link_options *options, const dm_scheme **scheme,
                           dm_error *error);
/* Rules out each shortcut that does not model one of the link's options, or its detector, payload
 * or scheme, and raises the link's file version to that of its options. `options` are the link's
 * own, as its set-up has left them. */
void dm_note_what_options_need(dm_link *link, const dm_link_options *options);

#endif
