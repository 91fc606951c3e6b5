/* The CPU's name, from /proc/cpuinfo. An x86 CPU spells its name out there. An Arm core gives only
 * the numbers of its maker and of its design, and one chip may have cores of several designs. */
#include "core/backend/cpu_name.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Arm cores by id. An id is the maker's number, followed by three hex digits for the design. */
static const struct {
    unsigned long id;
    const char *name;
} ARM_CORES[] = {
    {0x41d03, "Arm Cortex-A53"},        {0x41d04, "Arm Cortex-A35"},
    {0x41d05, "Arm Cortex-A55"},        {0x41d07, "Arm Cortex-A57"},
    {0x41d08, "Arm Cortex-A72"},        {0x41d09, "Arm Cortex-A73"},
    {0x41d0a, "Arm Cortex-A75"},        {0x41d0b, "Arm Cortex-A76"},
    {0x41d0c, "Arm Neoverse-N1"},       {0x41d0d, "Arm Cortex-A77"},
    {0x41d40, "Arm Neoverse-V1"},       {0x41d41, "Arm Cortex-A78"},
    {0x41d42, "Arm Cortex-A78AE"},      {0x41d44, "Arm Cortex-X1"},
    {0x41d46, "Arm Cortex-A510"},       {0x41d47, "Arm Cortex-A710"},
    {0x41d48, "Arm Cortex-X2"},         {0x41d49, "Arm Neoverse-N2"},
    {0x41d4a, "Arm Neoverse-E1"},       {0x41d4b, "Arm Cortex-A78C"},
    {0x41d4c, "Arm Cortex-X1C"},        {0x41d4d, "Arm Cortex-A715"},
    {0x41d4e, "Arm Cortex-X3"},         {0x41d4f, "Arm Neoverse-V2"},
    {0x41d80, "Arm Cortex-A520"},       {0x41d81, "Arm Cortex-A720"},
    {0x41d82, "Arm Cortex-X4"},         {0x41d83, "Arm Neoverse-V3AE"},
    {0x41d84, "Arm Neoverse-V3"},       {0x41d85, "Arm Cortex-X925"},
    {0x41d87, "Arm Cortex-A725"},       {0x41d8e, "Arm Neoverse-N3"},
    {0x430a1, "Cavium ThunderX"},       {0x430af, "Cavium ThunderX2"},
    {0x46001, "Fujitsu A64FX"},         {0x48d01, "HiSilicon TaiShan V110"},
    {0x4e004, "NVIDIA Carmel"},         {0x51001, "Qualcomm Oryon"},
    {0x61022, "Apple M1 Icestorm"},     {0x61023, "Apple M1 Firestorm"},
    {0x61024, "Apple M1 Pro Icestorm"}, {0x61025, "Apple M1 Pro Firestorm"},
    {0x61028, "Apple M1 Max Icestorm"}, {0x61029, "Apple M1 Max Firestorm"},
    {0x61032, "Apple M2 Blizzard"},     {0x61033, "Apple M2 Avalanche"},
    {0x6dd49, "Microsoft Cobalt 100"},  {0xc0ac3, "AmpereOne"},
    {0xc0ac4, "AmpereOne AC04"},
};

enum { MOST_DESIGNS = 4 };

typedef struct {
    char model[128];
    unsigned long maker; /* the maker of the core whose lines are being read */
    unsigned long designs[MOST_DESIGNS];
    size_t design_count;
} cpu_facts;

const char *dm_system_root(void)
{
    const char *root = getenv("DIFFMIMO_SYSTEM_ROOT");
    return root ? root : "";
}

/* What follows the colon, if the line begins with `key`; otherwise NULL. */
static const char *value_of(const char *line, const char *key)
{
    if (strncmp(line, key, strlen(key)) != 0)
        return NULL;
    const char *rest = line + strlen(key);
    return rest + strspn(rest, " \t:");
}

static void note_design(cpu_facts *facts, unsigned long id)
{
    for (size_t i = 0; i < facts->design_count; i++)
        if (facts->designs[i] == id)
            return;
    if (facts->design_count < MOST_DESIGNS)
        facts->designs[facts->design_count++] = id;
}

static void read_line(const char *line, cpu_facts *facts)
{
    const char *model = value_of(line, "model name");
    const char *maker = value_of(line, "CPU implementer");
    const char *design = value_of(line, "CPU part");
    if (model && !*facts->model)
        dm_format(facts->model, sizeof facts->model, "%.*s", (int)strcspn(model, "\n"), model);
    if (maker)
        facts->maker = strtoul(maker, NULL, 16);
    if (design)
        note_design(facts, facts->maker << 12 | strtoul(design, NULL, 16));
}

static void append_design(char *name, size_t size, unsigned long id)
{
    if (*name)
        dm_append(name, size, " and ");
    for (size_t i = 0; i < DM_COUNT(ARM_CORES); i++)
        if (ARM_CORES[i].id == id) {
            dm_append(name, size, "%s", ARM_CORES[i].name);
            return;
        }
    dm_append(name, size, "Arm core 0x%03lx of maker 0x%02lx", id & 0xFFF, id >> 12);
}

bool dm_cpu_name(char *name, size_t size)
{
    char path[PATH_MAX], line[256];
    cpu_facts facts = {0};
    dm_format(path, sizeof path, "%s/proc/cpuinfo", dm_system_root());
    FILE *file = fopen(path, "re");
    while (file && fgets(line, sizeof line, file))
        read_line(line, &facts);
    if (file)
        fclose(file);

    /* Where an Arm system has a model name, it is only "ARMv8 Processor". */
    dm_format(name, size, "%s", facts.design_count ? "" : facts.model);
    for (size_t i = 0; i < facts.design_count; i++)
        append_design(name, size, facts.designs[i]);
    return *name != '\0';
}
