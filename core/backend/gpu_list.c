#include "core/backend/gpu_list.h"

#include <math.h>
#include <string.h>

static dm_status add_gpu(dm_gpu_list *list, int number, dm_error *error)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->numbers[i] == number)
            return DM_REFUSE(error, "--device names GPU %d twice", number);
    if (list->count == DM_MOST_GPUS)
        return DM_REFUSE(error, "--device: that is more than the limit of %d GPUs", DM_MOST_GPUS);
    list->numbers[list->count++] = number;
    return DM_OK;
}

dm_status dm_gpu_list_parse(const char *text, dm_gpu_list *list, dm_error *error)
{
    *list = (dm_gpu_list){.is_all = dm_is_typed_as("all", text)};
    if (list->is_all)
        return DM_OK;
    for (const char *at = text;; at++) {
        double number;
        at = dm_read_number(at + strspn(at, " "), &number);
        if (!at || number < 0 || number > DM_GREATEST_GPU_NUMBER || number != floor(number))
            break;
        at += strspn(at, " ");
        if (*at && *at != ',')
            break;
        DM_TRY(add_gpu(list, (int)number, error));
        if (!*at)
            return DM_OK;
    }
    return DM_REFUSE(error,
                     "--device takes a GPU's number from 0 to %d, a list such as 0,2,3, or all, "
                     "not '%.60s'",
                     DM_GREATEST_GPU_NUMBER, text);
}

dm_status dm_gpu_list_resolve(dm_gpu_list *list, int gpus, dm_error *error)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->numbers[i] >= gpus)
            return DM_FAIL(error, DM_UNAVAILABLE, "--device %d does not exist: this machine has %d",
                           list->numbers[i], gpus);
    if (list->is_all)
        for (list->count = 0; list->count < dm_min((size_t)gpus, DM_MOST_GPUS); list->count++)
            list->numbers[list->count] = (int)list->count;
    return DM_OK;
}
