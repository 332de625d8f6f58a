/* The SYNC consumer and producer: 1005h, 1006h, 1007h and 1019h. The frame is empty or a counter.
 */
#include "canopen/cob_id.h"

enum {
    LOWEST_OVERFLOW = 2,
    HIGHEST_OVERFLOW = 240,
};

#define SHORTEST_PERIOD CANRIG_US(100) /* no CAN bus carries much more */

struct sync {
    struct bus_route route;
    uint32_t cob_id;
    uint32_t period_us;
    canrig_time window;
    canrig_time last; /* the last SYNC; negative before the first */
    uint8_t overflow; /* 0 without a counter */
    uint8_t counter;  /* the next to send */
    bool checks_length;
    struct timer cycle;
    struct timer overdue;
};

static void synchronise(struct canrig_canopen *co, uint8_t counter)
{
    co->sync->last = co->clock->now;
    rpdos_on_sync(co);
    NOTIFY(co, sync, counter);
    tpdos_on_sync(co, counter);
}

bool sync_window_is_open(const struct canrig_canopen *co)
{
    const struct sync *sync = co->sync;

    return !sync->window || sync->last < 0 || co->clock->now - sync->last <= sync->window;
}

static canrig_time cycle_period(const struct canrig_canopen *co)
{
    canrig_time period = canopen_period(co, CANRIG_US(co->sync->period_us));

    return period < SHORTEST_PERIOD ? SHORTEST_PERIOD : period;
}

static void produce(void *context)
{
    struct canrig_canopen *co = context;
    struct sync *sync = co->sync;
    uint8_t counter = sync->overflow ? sync->counter : 0;

    canopen_send(co, can_id_of(sync->cob_id), &counter, sync->overflow ? sizeof counter : 0);
    sync->counter = counter < sync->overflow ? (uint8_t)(counter + 1) : 1;
    timer_start_period(&sync->cycle, cycle_period(co));
    synchronise(co, counter);
}

static void watch(struct canrig_canopen *co)
{
    struct sync *sync = co->sync;

    if (sync->period_us && !(sync->cob_id & COB_ID_PRODUCES))
        timer_start(&sync->overdue, canopen_timeout(co, CANRIG_US(sync->period_us) / 100 *
                                                            co->dialect.sync_tolerance));
}

static void consume(void *context, const struct canrig_frame *frame)
{
    struct canrig_canopen *co = context;
    struct sync *sync = co->sync;
    uint8_t expected = sync->overflow ? 1 : 0;

    watch(co);
    canrig_canopen_end(co, CANRIG_ERROR_SYNC_TIMEOUT, 0);
    if (sync->checks_length && frame->length != expected) {
        error_raise(co, CANRIG_ERROR_SYNC_LENGTH, 0, expected, frame->length);
        return;
    }
    canrig_canopen_end(co, CANRIG_ERROR_SYNC_LENGTH, 0);
    synchronise(co, expected ? frame->data[0] : 0);
}

static void on_overdue(void *context)
{
    struct canrig_canopen *co = context;

    if (has_quirk(co, CANRIG_ALWAYS_WATCHES_SYNC))
        watch(co);
    error_raise(co, CANRIG_ERROR_SYNC_TIMEOUT, 0, co->sync->period_us, 0);
}

static bool is_overflow(uint64_t value)
{
    return value >= LOWEST_OVERFLOW && value <= HIGHEST_OVERFLOW;
}

static void stop(struct canrig_canopen *co)
{
    route_close(&co->sync->route);
    timer_stop(&co->sync->cycle);
    timer_stop(&co->sync->overdue);
}

static void read_window(struct canrig_canopen *co)
{
    co->sync->window = canopen_timeout(co, CANRIG_US(parameter(co, INDEX_SYNC_WINDOW, 0)));
}

static void restart(struct canrig_canopen *co)
{
    struct sync *sync = co->sync;
    uint32_t cob_id = parameter(co, INDEX_SYNC_COB_ID, 0);
    uint32_t overflow = parameter(co, INDEX_SYNC_OVERFLOW, 0);

    stop(co);
    if (!is_communicating(co))
        return;
    sync->cob_id = cob_id_is_restricted(cob_id) ? CAN_ID_SYNC : cob_id;
    sync->period_us = parameter(co, INDEX_SYNC_PERIOD, 0);
    sync->overflow = is_overflow(overflow) ? (uint8_t)overflow : 0;
    sync->counter = 1;
    sync->last = -1;
    read_window(co);
    route_open(&sync->route, can_id_of(sync->cob_id));
    if (has_quirk(co, CANRIG_ALWAYS_WATCHES_SYNC))
        watch(co);
    if ((sync->cob_id & COB_ID_PRODUCES) && sync->period_us)
        timer_start(&sync->cycle, has_quirk(co, CANRIG_SYNC_STARTS_AT_ONCE) ? co->dialect.tick
                                                                            : cycle_period(co));
}

static canrig_abort check_parameter(void *context, struct canrig_entry *entry,
                                    const struct canrig_value *value)
{
    const struct canrig_canopen *co = context;
    uint32_t old = (uint32_t)canrig_get(entry);
    uint32_t number = (uint32_t)value->number;

    switch (entry_index(entry)) {
    case INDEX_SYNC_COB_ID:
        if (cob_id_is_restricted(number))
            return CANRIG_ABORT_VALUE;
        return cob_id_check_form(co, old, number, old & number & COB_ID_PRODUCES);
    case INDEX_SYNC_OVERFLOW:
        if (number != 0 && !is_overflow(number))
            return CANRIG_ABORT_VALUE;
        return parameter(co, INDEX_SYNC_PERIOD, 0) ? CANRIG_ABORT_DEVICE_STATE : CANRIG_OK;
    default:
        return CANRIG_OK;
    }
}

static void on_parameter_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    (void)old;
    if (entry_index(entry) == INDEX_SYNC_WINDOW) {
        read_window(context);
        return;
    }
    restart(context);
    canrig_canopen_end(context, CANRIG_ERROR_SYNC_TIMEOUT, 0);
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks hooks = {
        .before_write = check_parameter,
        .changed = on_parameter_changed,
    };
    static const uint16_t indices[] = {INDEX_SYNC_COB_ID, INDEX_SYNC_PERIOD, INDEX_SYNC_WINDOW,
                                       INDEX_SYNC_OVERFLOW};
    struct sync *sync = canopen_allocate(co, sizeof *sync);

    co->sync = sync;
    /* A device from before the SYNC counter takes any frame as a SYNC. */
    sync->checks_length = od_object(co->od, INDEX_SYNC_OVERFLOW) != NULL;
    route_init(&sync->route, &co->station, consume, co);
    timer_init(&sync->cycle, co->clock, produce, co);
    timer_init(&sync->overdue, co->clock, on_overdue, co);
    for (size_t i = 0; i < COUNT_OF(indices); i++)
        canrig_od_hook(co->od, indices[i], 0, &hooks, co);
}

/* The cycle runs on undisturbed between pre-operational and operational. */
static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    if (from == CANRIG_INITIALISING || from == CANRIG_STOPPED || co->state == CANRIG_STOPPED)
        restart(co);
}

const struct service sync_service = {.bind = bind, .stop = stop, .enter = enter};
