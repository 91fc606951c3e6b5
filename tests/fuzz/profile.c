#include "core/channel/profile.h"
#include "tests/fuzz/text.h"

#include <math.h>

static dm_status parse(char *text, dm_error *error)
{
    static dm_profile profile;
    dm_warnings warnings = {0};
    DM_TRY(dm_profile_from_text("input", text, 1e-7, &profile, &warnings, error));
    double total = 0;
    for (size_t i = 0; i < profile.count; i++) {
        REQUIRE(profile.paths[i].delay_s >= (i ? profile.paths[i - 1].delay_s : 0));
        REQUIRE(profile.paths[i].delay_s < 1 && profile.paths[i].power >= 0);
        total += profile.paths[i].power;
    }
    REQUIRE(fabs(total - 1) < 1e-9);
    return DM_OK;
}
