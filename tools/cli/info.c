#include "core/backend/machine.h"
#include "core/backend/module.h"
#include "core/channel/named_profiles.h"
#include "core/channel/profile.h"
#include "tools/cli/devices.h"

static const struct {
    const char *title, *file;
} PARTS[] = {
    {.title = "CUDA module", .file = "cuda.so"},
    {.title = "MPI module", .file = "mpi.so"},
    {.title = "bench", .file = "bench"},
    {.title = "compare and report", .file = "python"},
};

static void print_row(FILE *to, const char *name, const char *value)
{
    fprintf(to, "  %-22s%s\n", name, value);
}

static void print_members(FILE *to, const char *title, dm_json object)
{
    if (*object.failed)
        return;
    json_object_iter member;
    fprintf(to, "\n%s\n", title);
    json_object_object_foreachC (object.node, member)
        print_row(to, member.key, json_object_get_string(member.val));
}

static void list_gpus(FILE *to, const dm_devices *devices, dm_json backend)
{
    const dm_json list = dm_json_array(backend, "gpus");
    for (size_t i = 0; i < devices->count; i++) {
        const dm_device *device = &devices->at[i];
        const dm_device_info gpu = dm_device_describe(device);
        char title[32];
        dm_format(title, sizeof title, "  --device %d", device->index);
        print_row(to, title, gpu.name);
        dm_describe_gpu(device->index, &gpu, dm_json_object(list, NULL));
    }
}

/* Lists the back ends, and returns the description of the first GPU, or zeros if there is none. */
static dm_device_info list_backends(FILE *to, const cli_settings *settings, dm_json root)
{
    const dm_listener printer = {.warn = cli_print_warning};
    dm_device_info gpu = {0};
    const char *fastest = "";
    const dm_json list = dm_json_array(root, "backends");
    fputs("back ends\n", to);
    for (size_t i = 0; dm_backend_name(i); i++) {
        const char *name = dm_backend_name(i);
        dm_devices devices;
        dm_error state;
        const bool available = cli_open_devices(settings, name, printer, &devices, &state) == DM_OK;
        const dm_json entry = dm_json_object(list, NULL);
        dm_json_text(entry, "name", name);
        dm_json_flag(entry, "available", available);
        if (available) {
            gpu = dm_device_describe(&devices.at[0]);
            dm_explain(&state, "available%s%s", *gpu.name ? ": " : "", gpu.name);
            fastest = name;
        } else {
            dm_json_text(entry, "reason", state.message);
        }
        print_row(to, name, state.message);
        if (devices.count > 1)
            list_gpus(to, &devices, entry);
        cli_close_devices(&devices);
    }
    dm_device chosen;
    if (dm_device_open(&chosen, NULL, settings->run.device, NULL) == DM_OK)
        fastest = chosen.backend->name;
    dm_device_close(&chosen);
    print_row(to, "auto", fastest);
    dm_json_text(root, "auto", fastest);
    return gpu;
}

static dm_status list_profiles(FILE *to, dm_json root, dm_error *error)
{
    const double spread_s = 1e-9; /* for the profiles whose delays are normalised */
    const dm_json list = dm_json_array(root, "profiles");
    fputs("\nprofiles, with their RMS delay spreads\n", to);
    for (size_t i = 0; dm_named_profile_at(i); i++) {
        const dm_named_profile *named = dm_named_profile_at(i);
        dm_profile profile;
        DM_TRY(dm_profile_from_text(named->name, named->table, spread_s, &profile,
                                    &(dm_warnings){0}, error));
        const double rms_s = dm_profile_rms_delay_s(&profile);
        const dm_json entry = dm_json_object(list, NULL);
        dm_json_text(entry, "name", named->name);
        dm_json_count(entry, "paths", profile.count);
        char spread[32], line[160];
        if (profile.normalised) {
            dm_json_real(entry, "rms_delay_normalised", rms_s / spread_s);
            dm_format(spread, sizeof spread, "%.3f x --delay-spread", rms_s / spread_s);
        } else {
            dm_json_real(entry, "rms_delay_s", rms_s);
            dm_format(spread, sizeof spread, "%.1f ns", 1e9 * rms_s);
        }
        dm_format(line, sizeof line, "%-24s%2zu paths, %s%s", spread, profile.count, named->source,
                  profile.direct_share > 0 ? ", line of sight" : "");
        print_row(to, named->name, line);
    }
    return DM_OK;
}

static dm_status inform(const cli_settings *settings, dm_error *error)
{
    DM_TRY(cli_check_outputs(settings, error));
    FILE *to = cli_table_stream(settings);
    bool failed;
    const dm_json root = dm_json_root(&failed);
    dm_json_text(root, "format", "diffmimo-info");
    dm_json_count(root, "version", 1);
    const dm_device_info gpu = list_backends(to, settings, root);

    const dm_json parts = dm_json_object(root, "parts");
    for (size_t i = 0; i < DM_COUNT(PARTS); i++) {
        char path[4096];
        const bool built = dm_find_installed(PARTS[i].file, path, sizeof path);
        dm_json_text(parts, PARTS[i].title, built ? path : "not built");
    }
    const dm_json hardware = dm_json_object(root, "hardware"),
                  build = dm_json_object(root, "build");
    dm_describe_machine(&gpu, hardware);
    dm_describe_build(build);
    print_members(to, "parts", parts);
    print_members(to, "hardware", hardware);
    print_members(to, "build", build);
    const dm_status status = list_profiles(to, root, error);
    if (status == DM_OK && settings->run.json_path)
        return dm_json_save(root, settings->run.json_path, error);
    json_object_put(root.node);
    return failed ? DM_OUT_OF_MEMORY(error) : status;
}

int cli_info(const cli_settings *settings)
{
    dm_error error;
    const dm_status status = inform(settings, &error);
    return status == DM_OK ? EXIT_DONE : cli_fail(status, &error);
}
