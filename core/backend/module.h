/* What is installed beside the library: the modules, `bench` and the Python package. */
#ifndef DM_CORE_BACKEND_MODULE_H
#define DM_CORE_BACKEND_MODULE_H

#include "core/base/util.h"

/* The path of a file in the library's own folder, wherever the library was installed or built. */
bool dm_find_installed(const char *name, char *path, size_t size);
/* Loads a module from there, or from where the environment variable says, and finds `symbol`. */
void *dm_load_module(const char *name, const char *variable, const char *symbol, dm_error *error);

#endif
