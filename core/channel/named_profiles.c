#include "core/channel/named_profiles.h"

#include <string.h>

// clang-format off
static const dm_named_profile PROFILES[] = {
    {.name = "tu6", .source = "COST 207", .hides_files = true, /* COST 207's alternative table */
     .table = "delay_us power\n0 0.189\n0.2 0.379\n0.5 0.239\n1.6 0.095\n2.3 0.061\n5.0 0.037"},
    {.name = "tu12", .source = "COST 207", .hides_files = true,
     .table = "delay_ns power_db\n0 -4\n200 -3\n400 0\n600 -2\n800 -3\n1200 -5\n1400 -7\n1800 -5\n"
              "2400 -6\n3000 -9\n3200 -11\n5000 -10"},
    {.name = "hiperlan-a", .source = "HIPERLAN/2", .hides_files = true,
     .table = "delay_ns power_db\n0 0\n10 -0.9\n20 -1.7\n30 -2.6\n40 -3.5\n50 -4.3\n60 -5.2\n70 -6.1\n"
              "80 -6.9\n90 -7.8\n110 -4.7\n140 -7.3\n170 -9.9\n200 -12.5\n240 -13.7\n290 -18.0\n"
              "340 -22.4\n390 -26.7"},
    {.name = "tdl-a", .source = "3GPP TR 38.901",
     .table = "delay_normalised power_db\n0 -13.4\n0.3819 0\n0.4025 -2.2\n0.5868 -4\n"
              "0.461 -6\n0.5375 -8.2\n0.6708 -9.9\n0.575 -10.5\n0.7618 -7.5\n1.5375 -15.9\n"
              "1.8978 -6.6\n2.2242 -16.7\n2.1718 -12.4\n2.4942 -15.2\n2.5119 -10.8\n"
              "3.0582 -11.3\n4.081 -12.7\n4.4579 -16.2\n4.5695 -18.3\n4.7966 -18.9\n"
              "5.0066 -16.6\n5.3043 -19.9\n9.6586 -29.7\n"},
    {.name = "tdl-b", .source = "3GPP TR 38.901",
     .table = "delay_normalised power_db\n0 0\n0.1072 -2.2\n0.2155 -4\n0.2095 -3.2\n"
              "0.287 -9.8\n0.2986 -1.2\n0.3752 -3.4\n0.5055 -5.2\n0.3681 -7.6\n0.3697 -3\n"
              "0.57 -8.9\n0.5283 -9\n1.1021 -4.8\n1.2756 -5.7\n1.5474 -7.5\n1.7842 -1.9\n"
              "2.0169 -7.6\n2.8294 -12.2\n3.0219 -9.8\n3.6187 -11.4\n4.1067 -14.9\n"
              "4.279 -9.2\n4.7834 -11.3\n"},
    {.name = "tdl-c", .source = "3GPP TR 38.901",
     .table = "delay_normalised power_db\n0 -4.4\n0.2099 -1.2\n0.2219 -3.5\n0.2329 -5.2\n"
              "0.2176 -2.5\n0.6366 0\n0.6448 -2.2\n0.656 -3.9\n0.6584 -7.4\n0.7935 -7.1\n"
              "0.8213 -10.7\n0.9336 -11.1\n1.2285 -5.1\n1.3083 -6.8\n2.1704 -8.7\n"
              "2.7105 -13.2\n4.2589 -13.9\n4.6003 -13.9\n5.4902 -15.8\n5.6077 -17.1\n"
              "6.3065 -16\n6.6374 -15.7\n7.0427 -21.6\n8.6523 -22.8\n"},
    {.name = "tdl-d", .source = "3GPP TR 38.901",
     .table = "delay_normalised power_db los\n0 -0.2 1\n0 -13.5 0\n0.035 -18.8 0\n0.612 -21 0\n"
              "1.363 -22.8 0\n1.405 -17.9 0\n1.804 -20.1 0\n2.596 -21.9 0\n1.775 -22.9 0\n"
              "4.042 -27.8 0\n7.937 -23.6 0\n9.424 -24.8 0\n9.708 -30 0\n12.525 -27.7 0\n"},
    {.name = "tdl-e", .source = "3GPP TR 38.901",
     .table = "delay_normalised power_db los\n0 -0.03 1\n0 -22.03 0\n0.5133 -15.8 0\n"
              "0.544 -18.1 0\n0.563 -19.8 0\n0.544 -22.9 0\n0.7112 -22.4 0\n1.9092 -18.6 0\n"
              "1.9293 -20.8 0\n1.9589 -22.6 0\n2.6426 -22.3 0\n3.7136 -25.6 0\n5.4524 -20.2 0\n"
              "12.0034 -29.8 0\n20.6519 -29.2 0\n"},
    {.name = "tdla30", .source = "3GPP TS 38.101-4",
     .table = "delay_ns power_db\n0 -15.5\n10 0\n15 -5.1\n20 -5.1\n25 -9.6\n50 -8.2\n"
              "65 -13.1\n75 -11.5\n105 -11\n135 -16.2\n150 -16.6\n290 -26.2\n"},
    {.name = "tdlb100", .source = "3GPP TS 38.101-4",
     .table = "delay_ns power_db\n0 0\n10 -2.2\n20 -0.6\n30 -0.6\n35 -0.3\n45 -1.2\n"
              "55 -5.9\n120 -2.2\n170 -0.8\n245 -6.3\n330 -7.5\n480 -7.1\n"},
    {.name = "tdlc300", .source = "3GPP TS 38.101-4",
     .table = "delay_ns power_db\n0 -6.9\n65 0\n70 -7.7\n190 -2.5\n195 -2.4\n200 -9.9\n"
              "240 -8\n325 -6.6\n520 -7.1\n1045 -13\n1510 -14.2\n2595 -16\n"},
    {.name = "epa", .source = "3GPP TS 36.101",
     .table = "delay_ns power_db\n0 0\n30 -1\n70 -2\n90 -3\n110 -8\n190 -17.2\n410 -20.8\n"},
    {.name = "eva", .source = "3GPP TS 36.101",
     .table = "delay_ns power_db\n0 0\n30 -1.5\n150 -1.4\n310 -3.6\n370 -0.6\n710 -9.1\n"
              "1090 -7\n1730 -12\n2510 -16.9\n"},
    {.name = "etu", .source = "3GPP TS 36.101",
     .table = "delay_ns power_db\n0 -1\n50 -1\n120 -1\n200 0\n230 0\n500 0\n1600 -3\n"
              "2300 -5\n5000 -7\n"},
    {.name = "itu-pedestrian-a", .short_name = "ped-a", .source = "ITU-R M.1225",
     .table = "delay_ns power_db\n0 0\n110 -9.7\n190 -19.2\n410 -22.8\n"},
    {.name = "itu-pedestrian-b", .short_name = "ped-b", .source = "ITU-R M.1225",
     .table = "delay_ns power_db\n0 0\n200 -0.9\n800 -4.9\n1200 -8\n2300 -7.8\n3700 -23.9\n"},
    {.name = "itu-vehicular-a", .short_name = "veh-a", .source = "ITU-R M.1225",
     .table = "delay_ns power_db\n0 0\n310 -1\n710 -9\n1090 -10\n1730 -15\n2510 -20\n"},
    {.name = "itu-vehicular-b", .short_name = "veh-b", .source = "ITU-R M.1225",
     .table = "delay_ns power_db\n0 -2.5\n300 0\n8900 -12.8\n12900 -10\n17100 -25.2\n"
              "20000 -16\n"},
};
// clang-format on

const dm_named_profile *dm_named_profile_at(size_t index)
{
    return index < DM_COUNT(PROFILES) ? &PROFILES[index] : NULL;
}

const dm_named_profile *dm_named_profile_find(const char *typed)
{
    for (const dm_named_profile *p = PROFILES; p < PROFILES + DM_COUNT(PROFILES); p++) {
        /* An ITU profile is found with or without "itu". */
        const bool is_itu = p->short_name != NULL;
        const char *bare = is_itu && strncasecmp(typed, "itu", 3) == 0 ? typed + 3 : typed;
        if (!is_itu && dm_is_typed_as(p->name, typed))
            return p;
        if (is_itu && (dm_is_typed_as(p->name + 4, bare) || dm_is_typed_as(p->short_name, bare)))
            return p;
    }
    return NULL;
}
