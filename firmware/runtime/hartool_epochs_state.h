/* What a model remembers of the peaks of motion. Its members are private. */
#ifndef HARTOOL_EPOCHS_STATE_H
#define HARTOOL_EPOCHS_STATE_H

#include <stdint.h>

typedef struct {
    uint32_t seen;     /* samples */
    uint32_t at;       /* the oldest sample of each ring */
    uint32_t previous; /* the last sample's squared magnitude */
    uint32_t height;   /* the candidate peak's */
    uint32_t wait;     /* samples until its epoch is complete */
    uint32_t hold;     /* samples until there may be a candidate */
} hartool_peaks_t;

#endif
