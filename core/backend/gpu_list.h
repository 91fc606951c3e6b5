/* The value of --device: a GPU's number, several numbers between commas, or "all". */
#ifndef DM_CORE_BACKEND_GPU_LIST_H
#define DM_CORE_BACKEND_GPU_LIST_H

#include "core/base/util.h"
#include "diffmimo/context.h"

enum { DM_GREATEST_GPU_NUMBER = 1023 };

typedef struct {
    bool is_all;
    size_t count; /* 0 with `is_all` */
    int numbers[DM_MOST_GPUS];
} dm_gpu_list;

dm_status dm_gpu_list_parse(const char *text, dm_gpu_list *list, dm_error *error);
/* Replaces "all" by the numbers of a machine's `gpus` GPUs. Refuses a number that the machine does
 * not have. */
dm_status dm_gpu_list_resolve(dm_gpu_list *list, int gpus, dm_error *error);

static inline bool dm_gpu_list_is_one(const dm_gpu_list *list)
{
    return !list->is_all && list->count == 1;
}

#endif
