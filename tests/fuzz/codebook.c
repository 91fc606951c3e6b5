#include "core/code/unitary.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    dm_code *code = NULL;
    dm_error error = {""};
    const dm_input input = {
        .name = "input", .bytes = size ? bytes : (const void *)"", .size = size};
    const dm_status status = dm_unitary_read(input, &code, &error);
    if (status != DM_OK && !(status == DM_INVALID && *error.message))
        abort();
    dm_code_free(code);
    return 0;
}
