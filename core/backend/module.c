/* Finds what is installed beside the library. The build tree has the shape of an installed one,
 * so both are found from the file that holds this code, and either can be moved. */
#include "core/backend/module.h"
#include "build_info.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool found_beside(const char *file, const char *relative, const char *name, char *path,
                         size_t size)
{
    char folder[PATH_MAX];
    if (!realpath(file, folder))
        return false;
    *strrchr(folder, '/') = '\0';
    dm_format(path, size, "%s/%s/%s", folder, relative, name);
    return access(path, F_OK) == 0;
}

/* Whether a program is the benchmark suite, which lies in lib/diffmimo beside the modules. Every
 * other program lies in a folder beside `lib`. */
static bool is_suite(const char *program)
{
    char file[PATH_MAX];
    static const char ending[] = "/lib/diffmimo/bench";
    const size_t length = realpath(program, file) ? strlen(file) : 0;
    return length >= strlen(ending) && strcmp(file + length - strlen(ending), ending) == 0;
}

bool dm_find_installed(const char *name, char *path, size_t size)
{
    static const char anchor = 0;
    Dl_info library;
    if (dladdr(&anchor, &library) && library.dli_fname &&
        strstr(library.dli_fname, "libdiffmimo") &&
        found_beside(library.dli_fname, "diffmimo", name, path, size))
        return true;
    const char *program = "/proc/self/exe";
    if (found_beside(program, is_suite(program) ? "." : "../lib/diffmimo", name, path, size))
        return true;
    /* A program linked with the static library has only the prefix to go by. */
    dm_format(path, size, "%s/lib/diffmimo/%s", DM_BUILD_PREFIX, name);
    return access(path, F_OK) == 0;
}

dm_module dm_load_module(const char *name, const char *variable, const char *symbol,
                         dm_error *error)
{
    char found[PATH_MAX];
    const char *path = secure_getenv(variable);
    if (!path || !*path) {
        if (!dm_find_installed(name, found, sizeof found)) {
            dm_explain(error, "this build has no %s: its toolkit was absent, turned off, or failed",
                       name);
            return (dm_module){.symbol = NULL};
        }
        path = found;
    }
    /* A module is never unloaded, because the CUDA and MPI runtimes both register exit handlers. */
    void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    void *address = module ? dlsym(module, symbol) : NULL;
    if (!address)
        dm_explain(error, "%s does not load: %s", name, dlerror());
    return (dm_module){.symbol = address, .is_broken = !address};
}
