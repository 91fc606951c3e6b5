#include "core/channel/correlation.h"
#include "tests/fuzz/text.h"

#include <math.h>
#include <string.h>

static dm_status parse(char *text, dm_error *error)
{
    dm_correlation c = {0};
    const dm_status status = dm_correlation_load(
        (dm_input){.name = "input", .bytes = text, .size = strlen(text)}, 2, &c, error);
    for (size_t i = 0; status == DM_OK && c.factor && i < 8; i++)
        REQUIRE(fabsf(c.factor[i]) < 1.01F);
    dm_correlation_free(&c);
    return status;
}
