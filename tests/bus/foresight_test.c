#include "bus/foresight.h"

#include "support/parrot.h"
#include "util/memory.h"

#include <string.h>

/* Notes the frame's one letter, and the step. */
static void note(void *notes, const struct canrig_frame *frame, unsigned step)
{
    char *end = strchr(notes, '\0');

    end[0] = (char)frame->data[0];
    end[1] = (char)('0' + step);
}

static void each_step_is_taken_for_all_frames_before_the_next(void **state)
{
    const struct canrig_frame frames[] = {frame_from("601#61"), frame_from("123#"),
                                          frame_from("602#62"), frame_from("601#63")};
    struct coming_frame coming[COUNT_OF(frames)];
    struct clock clock = {0};
    struct bus *bus = bus_new(&clock);
    struct parrot plain;
    struct bus_route route;
    char notes[32] = "";

    (void)state;
    parrot_join(&plain, bus, 0x602, 0);
    route_init(&route, &plain.station, NULL, notes);
    route.prefetch = note;
    route_open(&route, 0x601);
    for (size_t i = 0; i < COUNT_OF(frames); i++)
        coming[i] = foresee_frame(bus, &frames[i]);
    prefetch_for_frames(coming, COUNT_OF(frames));
    assert_string_equal(notes, "a0c0a1c1a2c2");
    expect_journal(&plain.heard, "");
    bus_free(bus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_step_is_taken_for_all_frames_before_the_next),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
