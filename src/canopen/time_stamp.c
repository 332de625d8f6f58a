/*
 * The TIME consumer and producer (1012h). The standard gives no period; ours is a second.
 *
 *   | ms after midnight: 28 bits of 4 bytes | days since 1984-01-01: 2 |
 */
#include "canopen/cob_id.h"

#define PERIOD CANRIG_SECONDS(1)
#define DAY    CANRIG_SECONDS(24 * 60 * 60)

enum {
    TIME_FRAME_LENGTH = 6,
    MILLISECOND_BITS = 28,
};

struct time_stamp {
    struct bus_route route;
    struct timer cycle;
    canrig_time offset; /* from the rig's calendar */
};

canrig_time canopen_calendar(const struct canrig_canopen *co)
{
    return co->clock->calendar + co->clock->now + co->time_stamp->offset;
}

static void produce(void *context)
{
    struct canrig_canopen *co = context;
    canrig_time time = canopen_calendar(co);
    uint8_t data[TIME_FRAME_LENGTH];

    store_le(data, 4, (uint64_t)(time % DAY / CANRIG_MS(1)));
    store_le(data + 4, 2, (uint64_t)(time / DAY));
    canopen_send(co, can_id_of(parameter(co, INDEX_TIME_COB_ID, 0)), data, sizeof data);
    timer_start_period(&co->time_stamp->cycle, PERIOD);
}

static void consume(void *context, const struct canrig_frame *frame)
{
    struct canrig_canopen *co = context;
    canrig_time time = load_le16(frame->data + 4) * DAY +
                       CANRIG_MS(load_le32(frame->data) & low_bits(MILLISECOND_BITS));

    if (frame->length == TIME_FRAME_LENGTH)
        co->time_stamp->offset += time - canopen_calendar(co);
}

static void stop(struct canrig_canopen *co)
{
    route_close(&co->time_stamp->route);
    timer_stop(&co->time_stamp->cycle);
}

static void update(struct canrig_canopen *co)
{
    struct time_stamp *stamp = co->time_stamp;
    uint32_t cob_id = parameter(co, INDEX_TIME_COB_ID, 0);

    if (!is_communicating(co) || cob_id_is_restricted(cob_id))
        cob_id = 0;
    if (cob_id & COB_ID_CONSUMES)
        route_open(&stamp->route, can_id_of(cob_id));
    else
        route_close(&stamp->route);
    if (!(cob_id & COB_ID_PRODUCES))
        timer_stop(&stamp->cycle);
    else if (!timer_is_running(&stamp->cycle))
        timer_start(&stamp->cycle, PERIOD);
}

static bool is_in_use(uint32_t cob_id)
{
    return cob_id & (COB_ID_CONSUMES | COB_ID_PRODUCES);
}

static canrig_abort check_cob_id(void *context, struct canrig_entry *entry,
                                 const struct canrig_value *value)
{
    uint32_t old = (uint32_t)canrig_get(entry);
    uint32_t cob_id = (uint32_t)value->number;

    if (is_in_use(cob_id) && cob_id_is_restricted(cob_id))
        return CANRIG_ABORT_VALUE;
    return cob_id_check_form(context, old, cob_id, is_in_use(old) && is_in_use(cob_id));
}

static void on_cob_id_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    (void)entry;
    (void)old;
    update(context);
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks hooks = {
        .before_write = check_cob_id,
        .changed = on_cob_id_changed,
    };

    co->time_stamp = canopen_allocate(co, sizeof *co->time_stamp);
    route_init(&co->time_stamp->route, &co->station, consume, co);
    timer_init(&co->time_stamp->cycle, co->clock, produce, co);
    canrig_od_hook(co->od, INDEX_TIME_COB_ID, 0, &hooks, co);
}

static void power(struct canrig_canopen *co)
{
    co->time_stamp->offset = 0;
}

static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    (void)from;
    update(co);
}

const struct service time_stamp_service = {
    .bind = bind,
    .power = power,
    .stop = stop,
    .enter = enter,
};
