/*
 * Node guarding, and life guarding from the first request on (100Ch, 100Dh). A device that
 * produces a heartbeat does neither.
 *
 *   | 7: toggle | 6..0: NMT state |
 */
#include "canopen/engine.h"

enum {
    GUARD_TOGGLE = 0x80
};

struct guarding {
    struct bus_route route;
    struct timer life;
    uint8_t toggle;
};

static bool has_heartbeat(const struct canrig_canopen *co)
{
    return parameter(co, INDEX_HEARTBEAT_PRODUCER, 0) != 0;
}

static uint32_t life_time_ms(const struct canrig_canopen *co)
{
    return parameter(co, INDEX_GUARD_TIME, 0) * parameter(co, INDEX_LIFE_TIME_FACTOR, 0);
}

static void restart_life(struct canrig_canopen *co)
{
    canrig_time guard_time =
        canopen_timeout(co, CANRIG_MS((uint16_t)parameter(co, INDEX_GUARD_TIME, 0)));
    canrig_time life_time = guard_time * (uint8_t)parameter(co, INDEX_LIFE_TIME_FACTOR, 0);

    if (life_time && !has_heartbeat(co))
        timer_start(&co->guarding->life, life_time);
    else
        timer_stop(&co->guarding->life);
}

static void on_request(void *context, const struct canrig_frame *frame)
{
    struct canrig_canopen *co = context;
    uint8_t reply = (uint8_t)(co->guarding->toggle | co->state);

    (void)frame;
    if (has_heartbeat(co))
        return;
    canopen_send(co, CAN_ID_ERROR_CONTROL + co->id, &reply, sizeof reply);
    co->guarding->toggle ^= GUARD_TOGGLE;
    restart_life(co);
    canrig_canopen_end(co, CANRIG_ERROR_LIFE_GUARD, 0);
}

void canopen_repeat_toggle(struct canrig_canopen *co, uint8_t *reply)
{
    *reply ^= GUARD_TOGGLE;
    co->guarding->toggle ^= GUARD_TOGGLE;
}

static void on_life_over(void *context)
{
    error_raise(context, CANRIG_ERROR_LIFE_GUARD, 0, life_time_ms(context), 0);
}

void guarding_update(struct canrig_canopen *co)
{
    if (timer_is_running(&co->guarding->life))
        restart_life(co);
    if (has_heartbeat(co) || life_time_ms(co) == 0)
        canrig_canopen_end(co, CANRIG_ERROR_LIFE_GUARD, 0);
}

static void on_parameter_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    (void)entry;
    (void)old;
    guarding_update(context);
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks hooks = {.changed = on_parameter_changed};

    co->guarding = canopen_allocate(co, sizeof *co->guarding);
    route_init(&co->guarding->route, &co->station, on_request, co);
    timer_init(&co->guarding->life, co->clock, on_life_over, co);
    canrig_od_hook(co->od, INDEX_GUARD_TIME, 0, &hooks, co);
    canrig_od_hook(co->od, INDEX_LIFE_TIME_FACTOR, 0, &hooks, co);
}

/* One of the two error control protocols is mandatory. */
static void start(struct canrig_canopen *co)
{
    co->guarding->toggle = 0;
    if (od_object(co->od, INDEX_GUARD_TIME) || !od_object(co->od, INDEX_HEARTBEAT_PRODUCER))
        route_open(&co->guarding->route, CANRIG_FRAME_REMOTE | (CAN_ID_ERROR_CONTROL + co->id));
}

static void stop(struct canrig_canopen *co)
{
    route_close(&co->guarding->route);
    timer_stop(&co->guarding->life);
}

const struct service guarding_service = {.bind = bind, .start = start, .stop = stop};
