/*
 * Prefetching for frames that are known to come. The way from a frame to its entry is a chain of
 * pointers, and in a large rig each is a wait for memory. Going one step along the chains of many
 * frames before the next step makes those waits overlap.
 */
#ifndef BUS_FORESIGHT_H
#define BUS_FORESIGHT_H

#include "bus/bus.h"

enum {
    FORESIGHT_STEPS = 3 /* counted from 0 */
};

struct coming_frame {
    const struct bus_route *route; /* the likely one, or NULL */
    const struct canrig_frame *frame;
};

struct coming_frame foresee_frame(struct bus *bus, const struct canrig_frame *frame);
void prefetch_for_frames(const struct coming_frame *frames, size_t count);

#endif
