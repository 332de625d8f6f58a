#include "bus/foresight.h"

#include "bus/route.h"
#include "util/prefetch.h"

/* A wrong guess does no harm, so the bucket's first route will do. */
struct coming_frame foresee_frame(struct bus *bus, const struct canrig_frame *frame)
{
    const struct bus_route *route = *route_bucket(bus, frame->id);

    if (route)
        prefetch_whole(route, sizeof *route);
    return (struct coming_frame){route, frame};
}

void prefetch_for_frames(const struct coming_frame *frames, size_t count)
{
    for (unsigned step = 0; step < FORESIGHT_STEPS; step++)
        for (const struct coming_frame *each = frames; each < frames + count; each++)
            if (each->route && each->route->prefetch)
                each->route->prefetch(each->route->context, each->frame, step);
}
