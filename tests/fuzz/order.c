#include "core/link/order/order.h"
#include "tests/fuzz/text.h"

static dm_status parse(char *text, dm_error *error)
{
    int32_t at[6];
    dm_order order = {.subcarriers = 7, .groups = 3, .lanes = 2, .gamma = 1, .at = at};
    DM_TRY(dm_order_parse(&order, "input", text, error));
    unsigned used = 0;
    for (size_t i = 0; i < DM_COUNT(at); i++) {
        REQUIRE(at[i] >= 0 && at[i] < 7 && !(used >> at[i] & 1));
        used |= 1U << at[i];
    }
    return DM_OK;
}
