/* Lists any code's matrices as a codebook: in a new order, or in a file. */
#include "core/code/families.h"
#include "core/io/npy.h"
#include "diffmimo/labels.h"

#include <inttypes.h>
#include <stdlib.h>

/* Lists the words that `words` names, or all in their own order if that is NULL. The caller frees
 * the array's numbers, even if this fails. */
static dm_status list(const dm_code *code, const uint32_t *words, dm_array *array, dm_error *error)
{
    const uint64_t count = dm_word_count(&code->book);
    const size_t order = (size_t)code->book.slots;
    *array = (dm_array){.axes = 3, .shape = {count, order, order}};
    if (code->book.subcarriers > 1)
        return DM_REFUSE(error, "a code that spans several subcarriers is no codebook");
    if (count > DM_MAX_CODE_SIZE)
        return DM_REFUSE(error, "the code has %" PRIu64 " words, and a codebook has at most %d",
                         count, DM_MAX_CODE_SIZE);
    array->numbers = malloc(count * order * order * sizeof *array->numbers);
    if (!array->numbers)
        return DM_OUT_OF_MEMORY(error);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t word = words ? words[i] : i;
        if (word >= count)
            return DM_REFUSE(error,
                             "entry %u is %u, which is not below the code's %" PRIu64 " words", i,
                             word, count);
        dm_precise_codeword(code, word, 0, array->numbers + i * order * order);
    }
    return DM_OK;
}

dm_status dm_code_reorder(const dm_code *code, const uint32_t *words, dm_code **reordered,
                          dm_error *error)
{
    if (reordered)
        *reordered = NULL;
    if (!code || !words || !reordered)
        return DM_NULL_ARGUMENT(error);
    dm_array array;
    dm_status status = list(code, words, &array, error);
    if (status == DM_OK)
        status = dm_code_unitary((const double *)array.numbers, array.shape[0], array.shape[1],
                                 reordered, error);
    free(array.numbers);
    return status;
}

dm_status dm_code_write(const dm_code *code, const char *path, dm_error *error)
{
    if (!code || !path)
        return DM_NULL_ARGUMENT(error);
    dm_array array;
    dm_status status = list(code, NULL, &array, error);
    if (status == DM_OK)
        status = dm_npy_write(&array, path, error);
    free(array.numbers);
    return status;
}
