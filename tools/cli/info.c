#include "core/machine.h"
#include "diffmimo/context.h"
#include "tools/cli/cli.h"

static void print_members(const char *title, json_object *object)
{
    json_object_iter member;
    printf("\n%s\n", title);
    json_object_object_foreachC (object, member) {
        printf("  %-22s%s\n", member.key, json_object_get_string(member.val));
    }
}

static void print_companion(const char *title, const char *name)
{
    char path[4096];
    printf("  %-22s%s\n", title, dm_find_companion(name, path, sizeof path) ? path : "not built");
}

int cli_info(const cli_settings *settings)
{
    dm_device_info gpu = {0};
    dm_device device;
    dm_error error;
    const char *name, *fastest = "";
    puts("back ends");
    for (size_t i = 0; (name = dm_backend_name(i)); i++) {
        if (dm_device_open(&device, name, settings->run.device, &error) != DM_OK) {
            printf("  %-22s%s\n", name, error.message);
            continue;
        }
        gpu = dm_device_describe(&device);
        printf("  %-22savailable%s%s\n", name, *gpu.name ? ": " : "", gpu.name);
        dm_device_close(&device);
        fastest = name;
    }
    printf("  %-22s%s\n\nparts\n", "auto", fastest);
    print_companion("CUDA module", "cuda.so");
    print_companion("MPI module", "mpi.so");
    print_companion("bench", "bench");
    print_companion("compare and report", "python");

    bool failed;
    const dm_json root = dm_json_root(&failed), hardware = dm_json_object(root, "hardware"),
                  build = dm_json_object(root, "build");
    dm_describe_machine(&gpu, hardware);
    dm_describe_build(build);
    if (!failed) {
        print_members("hardware", hardware.node);
        print_members("build", build.node);
    }
    json_object_put(root.node);
    return failed ? cli_fail(DM_OUT_OF_MEMORY(&error), &error) : EXIT_DONE;
}
