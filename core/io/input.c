#include "core/io/input.h"
#include "core/io/table.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

dm_input dm_input_named(const char *name, const dm_input *in_memory, size_t count)
{
    for (size_t i = 0; in_memory && i < count; i++)
        if (in_memory[i].name && strcmp(in_memory[i].name, name) == 0)
            return in_memory[i];
    return (dm_input){.name = name};
}

bool dm_input_exists(dm_input input)
{
    struct stat about;
    return input.bytes || stat(input.name, &about) == 0;
}

dm_status dm_input_open(dm_input input, FILE **file, dm_error *error)
{
    if (input.bytes && !input.size)
        return DM_REFUSE(error, "%s is empty", input.name);
    *file =
        input.bytes ? fmemopen((void *)input.bytes, input.size, "rb") : fopen(input.name, "rbe");
    if (*file)
        return DM_OK;
    return errno == ENOMEM ? DM_OUT_OF_MEMORY(error)
                           : DM_REFUSE(error, "cannot read %s: %s", input.name, strerror(errno));
}

dm_status dm_input_text(dm_input input, char **text, dm_error *error)
{
    if (!input.bytes)
        return dm_read_text(input.name, text, error);
    if (input.size > DM_MAX_FILE_BYTES)
        return DM_REFUSE(error, "%s is larger than the limit of %d MiB", input.name,
                         DM_MAX_FILE_BYTES >> 20);
    return dm_decode_text(input.name, input.bytes, input.size, text, error);
}

dm_status dm_blame(const char *option, dm_status status, dm_error *error)
{
    return status == DM_INVALID && error ? DM_REFUSE(error, "%s: %s", option, error->message)
                                         : status;
}
