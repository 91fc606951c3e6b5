/* The files of `diffmimo design`: a code that was searched for, a measured codebook, labels, and an
 * order. */
#include "diffmimo/design.h"
#include "core/backend/machine.h"
#include "core/base/option.h"
#include "core/code/cyclic.h"
#include "core/code/families.h"
#include "core/link/frame/link.h"

#include <math.h>

static dm_json begin_file(const char *format, const char *command, bool *failed)
{
    const dm_json root = dm_json_root(failed);
    dm_json_text(root, "format", format);
    dm_json_count(root, "version", 1);
    dm_json_text(root, "command", command ? command : "");
    dm_describe_build(dm_json_object(root, "build"));
    return root;
}

static void describe_searchers(const dm_code_design *design, dm_json hardware)
{
    dm_json_text(hardware, "backend", design->backend);
    if (!design->gpu_count)
        return;
    const dm_json list = dm_json_array(hardware, "gpus");
    for (size_t i = 0; i < dm_min(design->gpu_count, DM_MOST_GPUS); i++) {
        const dm_design_gpu *gpu = &design->gpus[i];
        const dm_json entry = dm_json_object(list, NULL);
        char name[sizeof gpu->name + 1];
        dm_format(name, sizeof name, "%.*s", (int)sizeof gpu->name, gpu->name);
        dm_json_count(entry, "device", (uint64_t)gpu->device);
        dm_json_text(entry, "name", name);
        dm_json_count(entry, "jobs", gpu->jobs);
        dm_json_flag(entry, "failed", gpu->has_failed);
    }
}

dm_status dm_code_design_write_json(const dm_design_options *options, const dm_code_design *best,
                                    const char *command, const char *path, dm_error *error)
{
    if (!options || !best || !path)
        return DM_NULL_ARGUMENT(error);
    dm_design_options shape;
    dm_code_design design;
    DM_TRY(dm_take_struct(&shape, sizeof shape, options, DM_SIZE_THROUGH(dm_design_options, user),
                          error));
    DM_TRY(dm_take_struct(&design, sizeof design, best, DM_SIZE_THROUGH(dm_code_design, seconds),
                          error));
    if (shape.entries < 1 || shape.entries > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--tx: a code has 1 to %d entries, not %d", DM_MAX_ENTRIES,
                         shape.entries);
    char text[128];
    dm_code_text(shape.words, design.u, shape.entries, text, sizeof text);
    bool failed;
    const dm_json root = begin_file("diffmimo-code", command, &failed);
    dm_json_count(root, "tx", (uint64_t)shape.entries);
    dm_json_count(root, "size", shape.words);
    dm_json_text(root, "code", text);
    const dm_json u = dm_json_array(root, "u");
    for (int k = 0; k < shape.entries; k++)
        dm_json_count(u, NULL, design.u[k]);
    dm_json_real(root, "diversity_product", design.diversity_product);
    dm_json_flag(root, "proven", design.proven);
    dm_json_real(root, "covered", design.covered);
    dm_json_real(root, "seconds", design.seconds);
    if (design.backend)
        describe_searchers(&design, dm_json_object(root, "hardware"));
    return dm_json_save(root, path, error);
}

static void describe_code(const dm_code *code, dm_json root)
{
    dm_json_count(root, "tx", (uint64_t)dm_code_slots(code));
    dm_json_count(root, "size", dm_code_words(code));
    dm_code_describe(code, root);
}

dm_status dm_code_geometry_write_json(const dm_code *code, const dm_code_geometry *geometry,
                                      const char *command, const char *path, dm_error *error)
{
    if (!code || !geometry || !path)
        return DM_NULL_ARGUMENT(error);
    dm_code_geometry g;
    DM_TRY(
        dm_take_struct(&g, sizeof g, geometry, DM_SIZE_THROUGH(dm_code_geometry, covered), error));
    bool failed;
    const dm_json root = begin_file("diffmimo-codebook", command, &failed);
    describe_code(code, root);
    dm_json_real(root, "rate", g.rate);
    dm_json_real(root, "diversity_product", g.diversity_product);
    dm_json_real(root, "least_distance", g.least_distance);
    dm_json_real(root, "covered", g.covered);
    return dm_json_save(root, path, error);
}

dm_status dm_label_design_write_json(const dm_code *code, const uint32_t *words,
                                     const dm_label_design *design, const char *command,
                                     const char *path, dm_error *error)
{
    if (!code || !words || !design || !path)
        return DM_NULL_ARGUMENT(error);
    dm_label_design d;
    DM_TRY(
        dm_take_struct(&d, sizeof d, design, DM_SIZE_THROUGH(dm_label_design, is_finished), error));
    bool failed;
    const dm_json root = begin_file("diffmimo-labels", command, &failed);
    describe_code(code, root);
    dm_json_real(root, "snr_db", d.snr_db);
    dm_json_count(root, "rx", (uint64_t)d.rx);
    if (!isnan(d.bound_before)) {
        dm_json_real(root, "union_bound_before", d.bound_before);
        dm_json_real(root, "union_bound", d.bound_after);
    }
    dm_json_flag(root, "finished", d.is_finished);
    const dm_json list = dm_json_array(root, "words");
    for (uint64_t label = 0; label < dm_code_words(code); label++)
        dm_json_count(list, NULL, words[label]);
    return dm_json_save(root, path, error);
}

/* (rho + 1) / (rho Phi + 2), for the SNR rho and the mismatch Phi */
static double average_snr_db_of(double snr_db, double mismatch)
{
    const double rho = pow(10, snr_db / 10);
    return 10 * log10((rho + 1) / (rho * mismatch + 2));
}

static dm_status measured_order(const dm_link *link, dm_order_info *order, dm_error *error)
{
    *order = (dm_order_info){.size = sizeof *order};
    DM_TRY(dm_link_order(link, order, error));
    if (!order->step_mismatch)
        return DM_REFUSE(error,
                         "--gains: an order is measured on a profile, which this link lacks");
    return DM_OK;
}

dm_status dm_link_order_average_snr(const dm_link *link, double snr_db, double *average_snr_db,
                                    dm_error *error)
{
    if (!average_snr_db)
        return DM_NULL_ARGUMENT(error);
    dm_order_info order;
    DM_TRY(measured_order(link, &order, error));
    DM_TRY(dm_check_snr("--snr", snr_db, error));
    *average_snr_db = average_snr_db_of(snr_db, order.mismatch);
    return DM_OK;
}

static void add_groups(dm_json root, const dm_order_info *order)
{
    const dm_json steps = dm_json_array(root, "step_mismatch");
    const dm_json groups = dm_json_array(root, "order");
    for (size_t g = 0; g < order->groups; g++) {
        const dm_json group = dm_json_array(groups, NULL);
        for (size_t k = 0; k < order->lanes; k++)
            dm_json_count(group, NULL, (uint64_t)order->subcarriers[g * order->lanes + k]);
        if (g > 0)
            dm_json_real(steps, NULL, order->step_mismatch[g]);
    }
}

dm_status dm_link_order_write_json(const dm_link *link, const double *snr_db, size_t snr_count,
                                   const char *command, const char *path, dm_error *error)
{
    if (!link || !path || (snr_count && !snr_db))
        return DM_NULL_ARGUMENT(error);
    dm_order_info order;
    DM_TRY(measured_order(link, &order, error));
    for (size_t i = 0; i < snr_count; i++)
        DM_TRY(dm_check_snr("--snr", snr_db[i], error));
    bool failed;
    const dm_json root = begin_file("diffmimo-order", command, &failed);
    dm_json_copy(root, "link", link->description);
    dm_json_real(root, "mismatch", order.mismatch);
    dm_json_real(root, "min_mismatch", order.min_mismatch);
    dm_json_real(root, "lane_correlation", order.lane_correlation);
    dm_json_real(root, "rate", order.rate);
    dm_json_real(root, "pruned_rate", order.pruned_rate);
    dm_json_count(root, "smooth_steps", order.smooth_steps);
    const dm_json averages = dm_json_array(root, "average_snr");
    for (size_t i = 0; i < snr_count; i++) {
        const dm_json point = dm_json_object(averages, NULL);
        dm_json_real(point, "snr_db", snr_db[i]);
        dm_json_real(point, "average_snr_db", average_snr_db_of(snr_db[i], order.mismatch));
    }
    add_groups(root, &order);
    return dm_json_save(root, path, error);
}
