#include "tools/check/check.h"
#include "ref/ref.h"

#include <stdlib.h>
#include <string.h>

void dm_verdict_add(dm_verdict *verdict, const char *shape, double error, double tolerance,
                    const char *what)
{
    verdict->cases++;
    verdict->tolerance = tolerance;
    verdict->error = isnan(error) ? (double)INFINITY : fmax(verdict->error, error);
    if (!(error <= tolerance) && !verdict->failed) {
        verdict->failed = true;
        dm_explain(&verdict->reason, "%s: %s", shape, what);
    }
}

static double float_error(const dm_buffer *expected, const dm_cell *got, bool rms)
{
    double energy = 0, squares = 0, worst = 0, count = 0;
    for (size_t i = 0; i < expected->count; i++) {
        if (expected->cells[i].u == DM_GUARD)
            continue;
        const double value = expected->cells[i].f, difference = fabs(got[i].f - value);
        energy += value * value;
        squares += difference * difference; /* carries any NaN */
        worst = fmax(worst, difference);
        count++;
    }
    return rms || isnan(squares) ? sqrt(squares / energy) : worst / sqrt(energy / count);
}

static double buffer_error(const dm_case *reference, const dm_buffer *expected, const dm_cell *got,
                           const char **what)
{
    *what = "it wrote outside its output";
    for (size_t i = 0; i < expected->count; i++)
        if (expected->cells[i].u == DM_GUARD && got[i].u != DM_GUARD)
            return INFINITY;
    if (expected->role == DM_CLOSE) {
        const double error = float_error(expected, got, reference->kernel->rms);
        *what = isnan(error) ? "its output has a NaN, or was not written"
                             : "its output is too far from the reference's";
        return error;
    }
    *what = "it decided on a worse candidate than the reference";
    if (expected->role == DM_DECISIONS)
        return reference->kernel->judge(reference, got + DM_LANES);
    *what = expected->role == DM_INPUT ? "it changed its input"
                                       : "its output differs from the reference's";
    const bool same = expected->role == DM_PRIVATE ||
                      memcmp(expected->cells, got, expected->count * sizeof *got) == 0;
    return same ? 0 : (double)INFINITY;
}

static dm_status compare(const dm_case *reference, const dm_case *tested, double *worst,
                         const char **what, dm_error *error)
{
    for (size_t b = 0; b < tested->buffer_count; b++) {
        const dm_buffer *buffer = &tested->buffers[b];
        dm_cell *got = malloc(buffer->count * sizeof *got);
        if (!got)
            return DM_OUT_OF_MEMORY(error);
        dm_device_download(tested->device, got, buffer->cells, buffer->count * sizeof *got);
        const dm_status status = dm_device_finish(tested->device, error);
        const char *here = "";
        const double found =
            status == DM_OK ? buffer_error(reference, &reference->buffers[b], got, &here) : 0;
        free(got);
        DM_TRY(status);
        if (!(found <= *worst) && !isnan(*worst)) {
            *worst = found;
            *what = here;
        }
    }
    return DM_OK;
}

void dm_check_shape(dm_device *device, const dm_kernel *kernel, const char *shape, uint64_t seed,
                    dm_verdict *verdict)
{
    dm_device ref = {.backend = &dm_ref_backend};
    dm_case reference, tested;
    dm_error error;
    double worst = 0;
    const char *what = "";
    dm_status status = dm_case_set_up(&reference, kernel, shape, &ref, seed, true, &error);
    if (status == DM_OK)
        status = dm_case_set_up(&tested, kernel, shape, device, seed, true, &error);
    if (status == DM_OK) {
        kernel->run(&reference);
        kernel->run(&tested);
        status = compare(&reference, &tested, &worst, &what, &error);
    }
    const bool its_own = !dm_device_is_host(device) && kernel->device_tolerance > 0;
    dm_verdict_add(verdict, shape, status == DM_OK ? worst : (double)INFINITY,
                   its_own ? kernel->device_tolerance : kernel->tolerance,
                   status == DM_OK ? what : error.message);
    dm_device_release(device, 0);
    if (status == DM_DEVICE_FAILED) /* so that the next case does not fail with it */
        dm_device_reopen(device);
    dm_device_close(&ref);
}

void dm_check_kernel(dm_device *device, const dm_kernel *kernel, uint64_t seed, dm_verdict *verdict)
{
    for (const char *const *shape = kernel->checks; *shape; shape++)
        dm_check_shape(device, kernel, *shape, seed, verdict);
}
