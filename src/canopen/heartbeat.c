/* The heartbeat producer (1017h) and consumers (1016h). The frame is one byte: the NMT state. */
#include "canopen/engine.h"

/* | 31..24: reserved | 23..16: node ID | 15..0: time in ms | */
struct watch {
    uint8_t node; /* 0 if the entry is unused */
    uint16_t time;
};

struct consumer {
    struct canrig_canopen *co;
    struct watch watch;
    struct bus_route route;
    struct timer deadline;
};

struct heartbeat {
    struct timer beat;
    canrig_time period;
    uint8_t consumer_count;
    struct consumer consumers[];
};

static void on_beat(void *context)
{
    struct canrig_canopen *co = context;
    uint8_t state = (uint8_t)co->state;

    canopen_send(co, CAN_ID_ERROR_CONTROL + co->id, &state, sizeof state);
    timer_start_period(&co->heartbeat->beat, co->heartbeat->period);
}

static void start_producer(struct canrig_canopen *co)
{
    co->heartbeat->period =
        canopen_period(co, CANRIG_MS(parameter(co, INDEX_HEARTBEAT_PRODUCER, 0)));
    timer_start_period(&co->heartbeat->beat, co->heartbeat->period);
}

static void on_period_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    (void)entry;
    (void)old;
    if (!has_booted(context))
        return;
    start_producer(context);
    guarding_update(context);
}

static struct watch watch_of(uint64_t value)
{
    struct watch watch = {.node = (uint8_t)(value >> 16), .time = (uint16_t)value};

    if (watch.time == 0 || watch.node > CANOPEN_HIGHEST_ID)
        watch.node = 0;
    return watch;
}

/* Monitoring starts with the first heartbeat. A boot-up frame or a toggled reply is not one. */
static void on_heartbeat(void *context, const struct canrig_frame *frame)
{
    struct consumer *consumer = context;

    if (frame->length != 1 || frame->data[0] == CANRIG_INITIALISING ||
        frame->data[0] > CANRIG_PRE_OPERATIONAL)
        return;
    timer_start(&consumer->deadline,
                canopen_timeout(consumer->co, CANRIG_MS(consumer->watch.time)));
    canrig_canopen_end(consumer->co, CANRIG_ERROR_HEARTBEAT, consumer->watch.node);
}

static void on_silence(void *context)
{
    struct consumer *consumer = context;

    error_raise(consumer->co, CANRIG_ERROR_HEARTBEAT, consumer->watch.node, consumer->watch.time,
                0);
}

static void set_watch(struct consumer *consumer, uint64_t value)
{
    timer_stop(&consumer->deadline);
    consumer->watch = watch_of(value);
    if (consumer->watch.node)
        route_open(&consumer->route, CAN_ID_ERROR_CONTROL + consumer->watch.node);
    else
        route_close(&consumer->route);
}

static canrig_abort check_watch(void *context, struct canrig_entry *entry,
                                const struct canrig_value *value)
{
    const struct consumer *consumer = context;
    const struct heartbeat *heartbeat = consumer->co->heartbeat;
    uint8_t node = watch_of(value->number).node;

    (void)entry;
    for (size_t i = 0; node && i < heartbeat->consumer_count; i++)
        if (&heartbeat->consumers[i] != consumer && heartbeat->consumers[i].watch.node == node)
            return CANRIG_ABORT_INCOMPATIBLE;
    return CANRIG_OK;
}

static void on_watch_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    struct consumer *consumer = context;

    if (!has_booted(consumer->co))
        return;
    set_watch(consumer, canrig_get(entry));
    canrig_canopen_end(consumer->co, CANRIG_ERROR_HEARTBEAT, watch_of(old).node);
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks producer_hooks = {.changed = on_period_changed};
    static const struct canrig_hooks consumer_hooks = {
        .before_write = check_watch,
        .changed = on_watch_changed,
    };
    uint8_t count = od_array_length(co->od, INDEX_HEARTBEAT_CONSUMER);
    struct heartbeat *heartbeat =
        canopen_allocate(co, sizeof *heartbeat + count * sizeof(struct consumer));

    co->heartbeat = heartbeat;
    heartbeat->consumer_count = count;
    timer_init(&heartbeat->beat, co->clock, on_beat, co);
    canrig_od_hook(co->od, INDEX_HEARTBEAT_PRODUCER, 0, &producer_hooks, co);
    for (size_t i = 0; i < count; i++) {
        struct consumer *consumer = &heartbeat->consumers[i];

        consumer->co = co;
        route_init(&consumer->route, &co->station, on_heartbeat, consumer);
        timer_init(&consumer->deadline, co->clock, on_silence, consumer);
        canrig_od_hook(co->od, INDEX_HEARTBEAT_CONSUMER, (uint8_t)(i + 1), &consumer_hooks,
                       consumer);
    }
}

static void start(struct canrig_canopen *co)
{
    start_producer(co);
    for (size_t i = 0; i < co->heartbeat->consumer_count; i++)
        set_watch(&co->heartbeat->consumers[i],
                  parameter(co, INDEX_HEARTBEAT_CONSUMER, (uint8_t)(i + 1)));
}

static void stop(struct canrig_canopen *co)
{
    timer_stop(&co->heartbeat->beat);
    for (size_t i = 0; i < co->heartbeat->consumer_count; i++)
        set_watch(&co->heartbeat->consumers[i], 0);
}

const struct service heartbeat_service = {.bind = bind, .start = start, .stop = stop};
