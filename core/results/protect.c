#include "core/results/protect.h"
#include "core/io/output.h"
#include "core/io/table.h"
#include "core/results/results.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A file is of a kind if it holds any two of that kind's marks, so that a damaged or cut-off file
 * is still recognised. */
static const struct {
    const char *name;
    const char *marks[6];
} CONTENTS[] = {
    [DM_HOLDS_BER] = {"a BER run",
                      {DM_BER_FORMAT, "\"stream_version\"", "\"shard_count\"", "\"squared_errors\"",
                       "\"checksum\""}},
    [DM_HOLDS_BENCHMARKS] = {"benchmark results",
                             {"\"benchmarks\"", "\"real_time\"", "\"time_unit\""}},
    [DM_HOLDS_CODE] = {"the result of a code search",
                       {"\"diffmimo-code\"", "\"diversity_product\"", "\"proven\""}},
};

static dm_content recognise(const char *bytes, size_t size)
{
    for (dm_content content = DM_HOLDS_BER; content < DM_COUNT(CONTENTS); content++) {
        int found = 0;
        for (const char *const *mark = CONTENTS[content].marks; *mark; mark++)
            found += memmem(bytes, size, *mark, strlen(*mark)) != NULL;
        if (found >= 2)
            return content;
    }
    return DM_HOLDS_NO_WORK;
}

static dm_status read_content(const char *path, dm_content *content, dm_error *error)
{
    char *bytes, *text;
    size_t size;
    DM_TRY(dm_read_bytes(path, &bytes, &size, error));
    *content = recognise(bytes, size);
    dm_status decoded = DM_INVALID;
    if (*content == DM_HOLDS_NO_WORK) /* the marks may be in UTF-16 */
        decoded = dm_decode_text(path, bytes, size, &text, NULL);
    if (decoded == DM_OK) {
        *content = recognise(text, strlen(text));
        free(text);
    }
    free(bytes);
    return decoded == DM_NO_MEMORY ? DM_OUT_OF_MEMORY(error) : DM_OK;
}

static dm_status check_finished(const char *option, const char *path, dm_content replacement,
                                dm_error *error)
{
    dm_results *old;
    dm_error why;
    const dm_status status = dm_results_read(path, &old, &why);
    if (status == DM_NO_MEMORY)
        return DM_OUT_OF_MEMORY(error);
    if (status != DM_OK)
        return DM_REFUSE(error, "%s: %.350s; it may hold a run, so only --overwrite replaces it",
                         option, why.message);
    const bool complete = old->complete;
    dm_results_free(old);
    if (!complete)
        return DM_REFUSE(error,
                         "%s: %.300s holds an unfinished run; %s --resume to go on with it, or "
                         "--overwrite to replace it",
                         option, path, replacement == DM_HOLDS_BER ? "add" : "give its ber");
    return DM_OK;
}

dm_status dm_check_replaceable(const char *option, const char *path, dm_content replacement,
                               dm_error *error)
{
    if (dm_is_stream(path) || access(path, F_OK) != 0)
        return DM_OK;
    dm_content content;
    const dm_status status = read_content(path, &content, error);
    if (status == DM_INVALID && error)
        return DM_REFUSE(error, "%s: %.350s; it may hold work, so only --overwrite replaces it",
                         option, error->message);
    DM_TRY(status);
    if (content == DM_HOLDS_BER)
        DM_TRY(check_finished(option, path, replacement, error));
    if (content != DM_HOLDS_NO_WORK && content != replacement)
        return DM_REFUSE(error,
                         "%s: %.300s holds %s, which would be lost; choose another name, or add "
                         "--overwrite",
                         option, path, CONTENTS[content].name);
    return DM_OK;
}

dm_status dm_results_save(const dm_results *results, const char *path, const char *format,
                          bool overwrite, dm_error *error)
{
    if (!results || !path || !format)
        return DM_NULL_ARGUMENT(error);
    int is_csv;
    DM_TRY(dm_choose("format", format, (const char *const[]){"json", "csv", NULL}, &is_csv, error));
    dm_lock lock = {0};
    if (!dm_is_stream(path))
        DM_TRY(dm_lock_output(&lock, path, error));
    const dm_content content = is_csv ? DM_HOLDS_NO_WORK : DM_HOLDS_BER;
    dm_status status = overwrite ? DM_OK : dm_check_replaceable("save", path, content, error);
    if (status == DM_OK)
        status = is_csv ? dm_results_write_csv(results, path, error)
                        : dm_results_write_json(results, path, error);
    dm_unlock_output(&lock);
    return status;
}
