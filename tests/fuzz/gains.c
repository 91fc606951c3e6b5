#include "diffmimo/link.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const dm_input input = {
        .name = "input", .bytes = size ? bytes : (const void *)"", .size = size};
    const dm_link_options options = {.size = sizeof options,
                                     .scheme = "alamouti",
                                     .gains = input.name,
                                     .inputs = &input,
                                     .input_count = 1};
    dm_link *link = NULL;
    dm_error error = {""};
    const dm_status status = dm_link_create(&options, &link, &error);
    if (status != DM_OK && !(status == DM_INVALID && *error.message))
        abort();
    dm_link_free(link);
    return 0;
}
