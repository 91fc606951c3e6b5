/* What every call shares.
 *
 * The library never prints or exits, and has no mutable global state. A handle that is passed as
 * const may be shared between threads; any other belongs to one thread at a time. Every
 * dm_*_free accepts NULL.
 *
 * A struct that begins with `size` may grow in a later release. Zero it, and set `size` to its
 * sizeof: a field left at zero takes its default. */
#ifndef DIFFMIMO_BASE_H
#define DIFFMIMO_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DM_VERSION "1.1.0"

#ifdef __cplusplus
#define DM_API extern "C" __attribute__((visibility("default")))
#else
#define DM_API __attribute__((visibility("default")))
#endif

typedef enum {
    DM_OK = 0,
    DM_INVALID = 1,     /* an argument, or a file that it names */
    DM_UNAVAILABLE = 2, /* this machine cannot run the back end */
    DM_NO_MEMORY = 3,
    DM_WRITE_FAILED = 4,
    DM_DEVICE_FAILED = 5,
    DM_INTERRUPTED = 6 /* at the progress callback's request */
} dm_status;

/* The last argument of every call that can fail. It may be NULL, and is written only on failure.
 * A message names an option by its command-line flag. */
typedef struct {
    char message[512];
} dm_error;

/* A file's contents in memory. Where an option names it, it is read in place of any such file. */
typedef struct {
    const char *name;
    const void *bytes;
    size_t size;
} dm_input;

/* The release of the library that is loaded. */
DM_API const char *dm_version(void);

#endif
