/* How likely a differential detector is to take one word for another, if it knew only those two, on
 * independent Rayleigh gains that stand still. */
#ifndef DM_CORE_CODE_LABELS_CONFUSION_H
#define DM_CORE_CODE_LABELS_CONFUSION_H

#include "core/code/code.h"

typedef struct {
    const dm_code *code;
    double snr_db;
    int rx;
} dm_confusion_setting;

/* Writes the logarithm of the exact probability for `word` and each word before it. */
void dm_log_confusions(dm_confusion_setting setting, uint32_t word, double *logs);

#endif
