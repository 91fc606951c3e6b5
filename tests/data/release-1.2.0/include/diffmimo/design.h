/* The JSON files of `diffmimo design`, which docs/formats.md describes.
 *
 * In each call, `command` is a text that the file records as what made it, and may be NULL. `path`
 * is the file to write, or "-" for standard output. A file is replaced atomically, or else left as
 * it was. */
#ifndef DIFFMIMO_DESIGN_H
#define DIFFMIMO_DESIGN_H

#include "diffmimo/labels.h"
#include "diffmimo/link.h"

/* Writes to `path` the code `best`, which dm_design_code has found for `options`, with `command`.
 *
 * Errors: DM_INVALID if options->entries is not from 1 to 16. DM_WRITE_FAILED if the file cannot be
 * written. */
DM_API dm_status dm_code_design_write_json(const dm_design_options *options,
                                           const dm_code_design *best, const char *command,
                                           const char *path, dm_error *error);

/* Writes to `path` the `geometry` that dm_code_measure has found for `code`, with `command`.
 *
 * Errors: DM_WRITE_FAILED if the file cannot be written. */
DM_API dm_status dm_code_geometry_write_json(const dm_code *code, const dm_code_geometry *geometry,
                                             const char *command, const char *path,
                                             dm_error *error);

/* Writes to `path` the `words` and the `design` that dm_design_labels has found for `code`, with
 * `command`.
 *
 * Errors: DM_WRITE_FAILED if the file cannot be written. */
DM_API dm_status dm_label_design_write_json(const dm_code *code, const uint32_t *words,
                                            const dm_label_design *design, const char *command,
                                            const char *path, dm_error *error);

/* Writes to `path` the subcarrier order of a DSFM `link`, with `command`. The file also gets the
 * order's average SNR at each of the `snr_count` values of `snr_db`, which are in dB. A link's
 * `order` option reads the file.
 *
 * Errors: DM_INVALID if the link is not DSFM, or if an SNR is not from -100 to 100 dB.
 * DM_WRITE_FAILED if the file cannot be written. */
DM_API dm_status dm_link_order_write_json(const dm_link *link, const double *snr_db,
                                          size_t snr_count, const char *command, const char *path,
                                          dm_error *error);

#endif
