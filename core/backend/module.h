/* Finds what is installed beside the library: the modules, `bench` and the Python package. */
#ifndef DM_CORE_BACKEND_MODULE_H
#define DM_CORE_BACKEND_MODULE_H

#include "core/base/util.h"

/* Writes the path of the file `name` in the library's own folder, wherever the library was
 * installed or built. Returns whether that file exists. */
bool dm_find_installed(const char *name, char *path, size_t size);

typedef struct {
    void *symbol;   /* NULL if the module is absent or broken */
    bool is_broken; /* the module's file is there, or was named by the user, but does not load */
} dm_module;

/* Loads the module `name` from the library's folder, or from the path in the environment variable
 * `variable`, and looks up `symbol` in it. If the result has no symbol, `error` says why. */
dm_module dm_load_module(const char *name, const char *variable, const char *symbol,
                         dm_error *error);

#endif
