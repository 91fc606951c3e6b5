/* Decodes a file's bytes to UTF-8. */
#include "core/io/foreign.h"
#include "core/io/table.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static dm_status convert(const char *encoding, const char *bytes, size_t size, char *out,
                         size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return errno == ENOMEM ? DM_NO_MEMORY : DM_INVALID;
    char *from = (char *)bytes, *to = out;
    size_t room = 3 * size;
    const bool whole = iconv(converter, &from, &size, &to, &room) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(to - out);
    return whole ? DM_OK : DM_INVALID;
}

/* Names a 16-bit or 32-bit encoding from its byte-order mark, or from the zero byte of a first
 * ASCII character. Returns NULL for 8-bit text. */
static const char *wide_encoding(const uint8_t *b, size_t size)
{
    if (size >= 4 && memcmp(b, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (size >= 4 && memcmp(b, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32BE";
    if (size >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1])))
        return "UTF-16LE";
    if (size >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1])))
        return "UTF-16BE";
    return NULL;
}

/* Drops byte-order marks and the end-of-file mark of DOS, and ends every line in LF. */
static void tidy(char *text)
{
    char *to = text;
    for (const char *from = text; *from; from++)
        if (strncmp(from, "\xEF\xBB\xBF", 3) == 0)
            from += 2;
        else if (*from == '\r' && from[1] != '\n')
            *to++ = '\n';
        else if (*from != '\r' && *from != 0x1A)
            *to++ = *from;
    *to = '\0';
}

dm_status dm_decode_text(const char *name, const char *bytes, size_t size, char **text,
                         dm_error *error)
{
    const dm_input file = {.name = name, .bytes = bytes, .size = size};
    DM_TRY(dm_refuse_foreign(file, DM_WANTS_TEXT, error));
    char *out = malloc(3 * size + 1);
    if (!out)
        return DM_OUT_OF_MEMORY(error);
    size_t length = 0;
    const char *wide = wide_encoding((const uint8_t *)bytes, size);
    dm_status status = convert(wide ? wide : "UTF-8", bytes, size, out, &length);
    if (status == DM_INVALID && !wide)
        status = convert("WINDOWS-1252", bytes, size, out, &length);
    if (status != DM_OK || memchr(out, 0, length)) {
        free(out);
        if (status == DM_NO_MEMORY)
            return DM_OUT_OF_MEMORY(error);
        return DM_REFUSE(
            error, "%s is not text in UTF-8, UTF-16 or Windows-1252; save it as plain text or CSV",
            name);
    }
    out[length] = '\0';
    tidy(out);
    *text = out;
    return DM_OK;
}

dm_status dm_read_bytes(const char *path, char **bytes, size_t *size, dm_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return errno == ENOMEM ? DM_OUT_OF_MEMORY(error)
                               : DM_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    char *read = malloc(DM_MAX_FILE_BYTES + 1); /* pages that are never read into cost nothing */
    *size = read ? fread(read, 1, DM_MAX_FILE_BYTES + 1, file) : 0;
    dm_status status = read ? DM_OK : DM_OUT_OF_MEMORY(error);
    if (ferror(file))
        status = DM_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    fclose(file);
    if (status == DM_OK)
        *bytes = read;
    else
        free(read);
    return status;
}

dm_status dm_read_text(const char *path, char **text, dm_error *error)
{
    char *bytes;
    size_t size;
    DM_TRY(dm_read_bytes(path, &bytes, &size, error));
    const dm_status status = size > DM_MAX_FILE_BYTES
                                 ? DM_REFUSE(error, "%s is larger than the limit of %d MiB", path,
                                             DM_MAX_FILE_BYTES >> 20)
                                 : dm_decode_text(path, bytes, size, text, error);
    free(bytes);
    return status;
}

bool dm_looks_like_json(const char *text)
{
    text += strspn(text, " \t\n");
    if (*text != '[')
        return *text == '{';
    return strchr("[]{\"-0123456789", text[1 + strspn(text + 1, " \t\n")]);
}
