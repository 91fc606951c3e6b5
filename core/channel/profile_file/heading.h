/* Works out what a column's heading in a power-delay profile means, word by word. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_HEADING_H
#define DM_CORE_CHANNEL_PROFILE_FILE_HEADING_H

#include "core/base/util.h"

typedef enum {
    DM_COLUMN_UNKNOWN,
    DM_COLUMN_DELAY,
    DM_COLUMN_POWER,
    DM_COLUMN_FADING,   /* a path's kind of fading, such as "Rayleigh" or "LOS path" */
    DM_COLUMN_LOS,      /* 1 for a line of sight, and 0 for any other path */
    DM_COLUMN_K_FACTOR, /* the K-factor of each path */
    DM_COLUMN_INDEX,    /* the paths' numbers */
    DM_COLUMN_CLUSTER,  /* a cluster's number; the paths' numbers may start again in each */
    DM_COLUMN_ORIGIN,   /* a receiver or a snapshot; a profile may have only one */
    DM_COLUMN_REMARK,   /* angles, phases and comments, on which the model does not depend */
} dm_column;

typedef enum { DM_IS_POWER, DM_IS_AMPLITUDE, DM_IS_GAIN, DM_IS_LOSS } dm_strength;

/* The units that a heading, a row of units under it, or a field names. */
typedef struct {
    double seconds; /* the seconds in a unit of delay; 0 if no such unit is named */
    bool decibels, linear;
    bool contradictory;
} dm_units;

typedef struct {
    char text[96];
    dm_column column;
    char unknown[32]; /* the first word that is not understood, if any */
    dm_units units;
    bool normalised;  /* the delays are in units of the RMS delay spread */
    bool only_a_time; /* the heading only says "time", which is the delay if no other column is */
    dm_strength strength; /* what the numbers of a power column are */
} dm_heading;

dm_heading dm_read_heading(const char *text);
/* Whether a whole line speaks of both a delay and a power. */
bool dm_names_delay_and_power(const char *line);
/* Adds the units that `text` names to *units. Returns false if the text has no unit, or has any
 * other word. */
bool dm_read_units(const char *text, dm_units *units);
/* Whether any word of `text` is in `list`, which is lower-case words between spaces. */
bool dm_has_word(const char *text, const char *list);
/* Whether every word of `text` is either in `list`, or is a word that a heading may have. */
bool dm_has_only_known_words(const char *text, const char *list);

#endif
