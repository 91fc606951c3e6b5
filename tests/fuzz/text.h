/* Passes a fuzzer's bytes to a parser, by the same way that a user's file takes. */
#ifndef DM_TESTS_FUZZ_TEXT_H
#define DM_TESTS_FUZZ_TEXT_H

#include "core/io/table.h"

#include <stdlib.h>

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* Each fuzz target defines `parse`. If it refuses the text, it must give a message. */
static dm_status parse(char *text, dm_error *error);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = NULL;
    dm_error error = {""};
    dm_status status = dm_decode_text("input", (const char *)bytes, size, &text, &error);
    if (status == DM_OK)
        status = parse(text, &error);
    REQUIRE(status == DM_OK || (status == DM_INVALID && *error.message));
    free(text);
    return 0;
}

#endif
