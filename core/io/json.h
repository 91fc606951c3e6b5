/* Adds what json-c leaves to its caller: limits of size, strict parsing, and noticing a failed
 * allocation. */
#ifndef DM_CORE_IO_JSON_H
#define DM_CORE_IO_JSON_H

#include "core/base/util.h"

#if !__has_include(<json-c/json.h>)
#error "json-c is missing: install libjson-c-dev (Debian, Ubuntu) or json-c-devel"
#endif
#include <json-c/json.h>
#if JSON_C_MAJOR_VERSION == 0 && JSON_C_MINOR_VERSION < 15
#error "diffmimo needs json-c 0.15 or later"
#endif

enum { DM_MAX_JSON_DEPTH = 32, DM_MAX_JSON_VALUES = 200000 };

dm_status dm_json_parse(const char *name, const char *text, json_object **root, dm_error *error);
/* Returns the member `key` of `object`, or NULL unless `object` is an object and has a member of
 * that key and type. */
json_object *dm_json_member(json_object *object, const char *key, json_type type);
/* Returns a JSON value as a number, or NaN if it is not one. */
double dm_json_number(json_object *value);

/* Compares two values as json_object_equal does, except that 1 equals 1.0, since jq and JavaScript
 * write whole numbers without a point. */
bool dm_json_equal(json_object *a, json_object *b);

/* An object or an array that is being built. All nodes of a document share one `failed` flag, which
 * any failure sets, so that the caller checks only once. */
typedef struct {
    json_object *node;
    bool *failed;
} dm_json;

dm_json dm_json_root(bool *failed);
/* The functions from here on add a value to `parent`. `key` is NULL if the parent is an array.
 * dm_json_add takes ownership of `value`. */
dm_json dm_json_add(dm_json parent, const char *key, json_object *value);
dm_json dm_json_object(dm_json parent, const char *key);
dm_json dm_json_array(dm_json parent, const char *key);
/* Adds a string, in which each byte that is not UTF-8 becomes '?'. */
void dm_json_text(dm_json parent, const char *key, const char *value);
void dm_json_count(dm_json parent, const char *key, uint64_t value);
void dm_json_real(dm_json parent, const char *key, double value);
void dm_json_flag(dm_json parent, const char *key, bool value);
/* Adds a copy of any value. NULL, and any number that is not finite, become JSON's null. */
void dm_json_copy(dm_json parent, const char *key, json_object *value);

/* Writes the document through dm_write_file, and frees it. */
dm_status dm_json_save(dm_json root, const char *path, dm_error *error);

#endif
