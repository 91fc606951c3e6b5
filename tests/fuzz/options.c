#include "tools/cli/options.h"
#include "core/link/order/build.h"
#include "tests/fuzz/text.h"

#include <string.h>

/* Of a size that is quick to set up, and naming no file. */
static bool is_small(const dm_link_options *o)
{
    const bool built_in = (!o->order || dm_order_is_built_in(o->order)) &&
                          (!o->profile || !o->profile[strcspn(o->profile, "/.")]);
    return built_in && o->coherence < 2000 && o->half_width < 100 && o->subcarriers < 200 &&
           o->fft < 300;
}

/* The text is a command line, with its arguments between spaces. */
static dm_status parse(char *text, dm_error *error)
{
    static cli_settings settings;
    char *argv[64], *rest;
    int argc = 0;
    while (argc < 64 && (argv[argc] = strtok_r(argc ? NULL : text, " \n", &rest)))
        argc++;
    if (!argc)
        return DM_OK;
    free(cli_join_command(argc, argv));
    DM_TRY(cli_parse(argc, argv, &settings, error));
    if (settings.help || settings.command != CMD_BER || !is_small(&settings.link))
        return DM_OK;
    dm_link *link;
    DM_TRY(dm_link_create(&settings.link, &link, error));
    REQUIRE(dm_link_bits_per_frame(link) > 0 && dm_link_rate(link) > 0);
    dm_link_free(link);
    return DM_OK;
}
