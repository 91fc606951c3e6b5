/* Recognises foreign files: those of other programs that no reader here takes, but that users will
 * try. */
#ifndef DM_CORE_IO_FOREIGN_H
#define DM_CORE_IO_FOREIGN_H

#include "core/base/util.h"

/* The kind of file that the reader takes, and so what a foreign file should be converted to. */
typedef enum { DM_WANTS_TEXT, DM_WANTS_ARRAY } dm_wanted_file;

/* The number of bytes at the start of a file that are enough to recognise it. */
enum { DM_SIGNATURE_BYTES = 128 };

/* Refuses a file that begins as a known foreign kind does, with a message that names the kind and
 * says how to convert it. `start` holds the file's first bytes. */
dm_status dm_refuse_foreign(dm_input start, dm_wanted_file wanted, dm_error *error);

#endif
