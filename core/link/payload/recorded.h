/* The payload of dm_link_simulate, which keeps all of a frame for the caller. */
#ifndef DM_CORE_LINK_PAYLOAD_RECORDED_H
#define DM_CORE_LINK_PAYLOAD_RECORDED_H

#include "core/link/chain/payload.h"

extern const dm_payload dm_recorded_payload;

/* What the payload does. This is its chain->payload_state, which the caller sets before a tile. */
typedef struct {
    bool has_words; /* the caller has put the data words into the record's `sent` */
    bool keeps_samples, keeps_llrs;
    /* On the device: the indices that put the samples in order, or NULL if they already are. */
    const int32_t *sample_order;
} dm_recorder;

/* The arrays of a tile after it has run. The first three have only the words that carry data. */
typedef struct {
    dm_view sent, decided, llrs;
    dm_view samples; /* in the order of dm_frame_shape */
} dm_record;

dm_record dm_record_of(const dm_chain *chain);

#endif
