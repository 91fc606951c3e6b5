#include "core/sim/crew.h"
#include "core/backend/devices.h"
#include "core/backend/machine.h"
#include "core/sim/sweep.h"

#include <stdlib.h>

/* Opens an engine on each device, and takes over all of the devices. A GPU whose engine fails to
 * open is left out with a warning, unless that would leave the crew without any engine. */
static dm_status open_engines(dm_crew *crew, const dm_link *link, dm_ber_options options,
                              dm_devices *devices, dm_error *error)
{
    crew->engines = calloc(devices->count, sizeof *crew->engines);
    dm_status status = crew->engines ? DM_OK : DM_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < devices->count; i++) {
        dm_device *device = &devices->at[i];
        if (status != DM_OK) {
            dm_device_close(device);
            continue;
        }
        dm_engine *engine = &crew->engines[crew->count];
        dm_error why;
        const dm_status opened = dm_engine_open_on(engine, link, &options, *device, &why);
        if (opened == DM_OK) {
            options.form = dm_form_name(dm_engine_chain(engine)->form);
            crew->count++;
            continue;
        }
        const bool is_last_chance = !crew->count && i + 1 == devices->count;
        if (is_last_chance || opened == DM_INVALID)
            status = DM_FAIL(error, opened, "%s", why.message);
        else
            dm_tell_of_failed_gpu(dm_listener_of(&options), device->index, engine->gpu.name, &why);
        dm_engine_close(engine);
    }
    return status;
}

static dm_status open_host(dm_crew *crew, const dm_link *link, dm_ber_options options,
                           dm_error *error)
{
    crew->host = calloc(1, sizeof *crew->host);
    if (!crew->host)
        return DM_OUT_OF_MEMORY(error);
    options.backend = dm_fastest_cpu_backend();
    options.method = dm_method_name(DM_IMPORTANCE); /* so that it keeps no tile for counting */
    return dm_engine_open(crew->host, link, &options, error);
}

dm_status dm_crew_open(dm_crew *crew, const dm_link *link, const dm_ber_options *options,
                       dm_error *error)
{
    *crew = (dm_crew){0};
    dm_method method;
    DM_TRY(dm_method_of(options, &method, error));
    dm_devices_request request = {.backend = options->backend,
                                  .device = options->device,
                                  .devices = options->devices,
                                  .threads = options->threads};
    const bool is_auto = dm_backend_is_auto(options->backend);
    const bool names_gpus = options->device || options->devices;
    if (is_auto && dm_is_sampled(method) && !names_gpus)
        request.backend = dm_fastest_cpu_backend();
    dm_devices devices;
    DM_TRY(dm_devices_open(&devices, request, dm_listener_of(options), error));
    DM_TRY(open_engines(crew, link, *options, &devices, error));
    /* A file that is resumed may hold sampled points or unfinished bounds, whatever the method. */
    const bool may_plan = dm_may_sample(method) || options->union_bound || options->resume;
    if (!may_plan || dm_device_is_host(dm_engine_device(&crew->engines[0])))
        return DM_OK;
    /* GPUs that are named for a run that only samples have nothing else to do. */
    crew->samples_on_host = is_auto && !dm_is_sampled(method);
    return crew->samples_on_host || crew->count > 1 ? open_host(crew, link, *options, error)
                                                    : DM_OK;
}

void dm_crew_report_to(dm_crew *crew, dm_culprits *culprits)
{
    for (dm_engine *engine = crew->engines; engine < crew->engines + crew->count; engine++)
        for (int t = 0; t < engine->threads; t++)
            engine->workers[t].workspace.culprits = culprits;
}

void dm_crew_close(dm_crew *crew)
{
    for (size_t i = 0; i < crew->count; i++)
        dm_engine_close(&crew->engines[i]);
    if (crew->host)
        dm_engine_close(crew->host);
    free(crew->engines);
    free(crew->host);
    *crew = (dm_crew){0};
}

static void describe_gpus(const dm_crew *crew, dm_json hardware)
{
    const dm_json list = dm_json_array(hardware, "gpus");
    for (size_t i = 0; i < crew->count; i++) {
        const dm_engine *engine = &crew->engines[i];
        const dm_json entry = dm_json_object(list, NULL);
        dm_error why;
        const bool has_failed = dm_engine_failure(engine, &why) != DM_OK;
        dm_describe_gpu(dm_engine_device(engine)->index, &engine->gpu, entry);
        dm_json_count(entry, "frames", engine->blocks_done * DM_LANES);
        dm_json_flag(entry, "failed", has_failed);
        if (has_failed)
            dm_json_text(entry, "failure", why.message);
    }
}

static void describe_engine(const dm_engine *engine, size_t threads, dm_json hardware)
{
    const dm_device *device = dm_engine_device(engine);
    const bool has_failed = dm_engine_failure(engine, NULL) != DM_OK;
    const dm_device_info gpu = has_failed ? engine->gpu : dm_device_describe(device);
    dm_describe_machine(&gpu, hardware);
    dm_json_text(hardware, "backend", device->backend->name);
    dm_json_text(hardware, "form", dm_form_name(dm_engine_chain(engine)->form));
    dm_json_count(hardware, "threads", threads);
}

void dm_crew_describe(const dm_crew *crew, dm_json hardware)
{
    const dm_engine *first = &crew->engines[0], *host = crew->host;
    bool has_counted = false;
    for (size_t i = 0; i < crew->count; i++)
        has_counted |= crew->engines[i].blocks_done > 0;
    const bool has_sampled_on_host = host && host->blocks_done;
    if (has_sampled_on_host && !has_counted) {
        describe_engine(host, (size_t)host->threads, hardware);
        return;
    }
    describe_engine(first, crew->count * (size_t)first->threads, hardware);
    if (!dm_device_is_host(dm_engine_device(first)))
        describe_gpus(crew, hardware);
    if (has_sampled_on_host) {
        dm_json_text(hardware, "sampling_backend", dm_engine_device(host)->backend->name);
        dm_json_count(hardware, "sampling_threads", (uint64_t)host->threads);
    }
}

static void add_stage_seconds(const dm_engine *engine, double seconds[DM_STAGES])
{
    for (int t = 0; t < engine->threads; t++)
        for (size_t stage = 0; stage < DM_STAGES; stage++)
            seconds[stage] += engine->workers[t].workspace.chain.stage_seconds[stage];
}

void dm_crew_add_stage_seconds(const dm_crew *crew, double seconds[DM_STAGES])
{
    for (size_t i = 0; i < crew->count; i++)
        add_stage_seconds(&crew->engines[i], seconds);
    if (crew->host)
        add_stage_seconds(crew->host, seconds);
}
