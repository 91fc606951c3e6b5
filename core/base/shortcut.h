/* A shortcut gives a link's BER without running the link's chain step by step.
 *
 * Each shortcut models only some options, schemes, detectors and payloads. Every one of those has a
 * `shortcuts` field, in which it names the shortcuts that model it. A part that leaves the field at
 * zero rules all of them out, so a link with a new part is counted, in stages, until the part is
 * claimed. */
#ifndef DM_CORE_BASE_SHORTCUT_H
#define DM_CORE_BASE_SHORTCUT_H

typedef enum {
    DM_SAMPLED = 1 << 0, /* importance sampling, in core/sim/sampling */
    DM_BOUNDED = 1 << 1, /* the union bound, in core/sim/sampling/bound.c */
    DM_FUSED = 1 << 2,   /* a back end's run_link kernel, which may still decline a link */
} dm_shortcut;

enum { DM_SHORTCUT_COUNT = 3 };

/* A set of dm_shortcut values, joined by |. */
typedef unsigned dm_shortcuts;

#endif
