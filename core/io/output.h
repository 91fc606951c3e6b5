/* Writes output files so that each is either written whole or left untouched. The path "-" is
 * standard output. */
#ifndef DM_CORE_IO_OUTPUT_H
#define DM_CORE_IO_OUTPUT_H

#include "core/base/util.h"

#include <limits.h>

/* Whether a path is a pipe, a terminal or a device. Such a stream is written once and in place, and
 * is never read back. */
bool dm_is_stream(const char *path);
/* Whether writing to both paths would write the same file twice. */
bool dm_same_output(const char *a, const char *b);

/* Refuses a path that could not be written, with a message that names `option`. It changes no
 * file. */
dm_status dm_check_writable(const char *option, const char *path, dm_error *error);
/* Writes `text` and a final newline to a temporary file beside `path`, syncs that file, and renames
 * it to `path`. */
dm_status dm_write_file(const char *path, const char *text, dm_error *error);
/* Writes bytes as safely as dm_write_file writes a text, and adds nothing to them. */
dm_status dm_write_bytes(const char *path, const void *bytes, size_t size, dm_error *error);

/* A lock keeps other runs from writing a file. The system drops the lock if its process dies. */
typedef struct {
    bool held;
    int descriptor;
    char path[PATH_MAX + 8];
} dm_lock;

/* Takes the lock of a file, or refuses if another run holds it. It then removes any temporary files
 * that killed runs have left beside the file. */
dm_status dm_lock_output(dm_lock *lock, const char *path, dm_error *error);
void dm_unlock_output(dm_lock *lock);

#endif
