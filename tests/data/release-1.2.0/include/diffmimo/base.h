/* The rules and the types that every call of the library shares.
 *
 * Errors. A call that can fail returns a dm_status, and takes a dm_error as its last argument. Each
 * call lists its own failures. Besides those, any of them returns DM_INVALID for a NULL pointer
 * that it needs or for a struct whose `size` is wrong, and DM_NO_MEMORY if an allocation fails. The
 * library never prints and never exits.
 *
 * Ownership. A call that creates a handle stores it through a pointer to a pointer, and stores NULL
 * there if it fails. The caller owns the handle, and gives it to the matching dm_*_free, which
 * accepts NULL. No call keeps a pointer to the caller's memory after it has returned.
 *
 * Threads. The library has no mutable global state. A handle that is passed as const may be shared
 * between threads. Any other handle belongs to one thread at a time.
 *
 * Structs. A struct whose first field is `size` may grow in a later release. Zero such a struct and
 * set `size` to its sizeof, also when the library is to fill it in. A field that is left at zero
 * takes its default. */
#ifndef DIFFMIMO_BASE_H
#define DIFFMIMO_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DM_VERSION "1.2.0"

#ifdef __cplusplus
#define DM_API extern "C" __attribute__((visibility("default")))
#else
#define DM_API __attribute__((visibility("default")))
#endif

typedef enum {
    DM_OK = 0,
    DM_INVALID = 1,       /* an argument is wrong, or so is a file that an argument names */
    DM_UNAVAILABLE = 2,   /* this machine cannot run the back end */
    DM_NO_MEMORY = 3,     /* the host or the GPU has run out of memory */
    DM_WRITE_FAILED = 4,  /* a file could not be written */
    DM_DEVICE_FAILED = 5, /* the GPU or its driver reported a failure */
    DM_INTERRUPTED = 6    /* the progress callback asked a run to stop */
} dm_status;

/* The reason for a failure, as one line of text. A call writes it only when it fails, and accepts
 * NULL in its place. A message names an option by its command-line flag, such as --max-bits. */
typedef struct {
    char message[512];
} dm_error;

/* The contents of a file, in the caller's memory. An option whose value is `name` reads these
 * bytes, and does not look for a file of that name. */
typedef struct {
    const char *name;
    const void *bytes;
    size_t size; /* the number of bytes */
} dm_input;

/* Returns the release of the library that is loaded, such as "1.2.0", as a static string. */
DM_API const char *dm_version(void);

#endif
