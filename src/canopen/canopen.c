/* The life of a CANopen device: its services, through power, resets and NMT states. */
#include "canopen/engine.h"

enum {
    DEFAULT_SYNC_TOLERANCE = 150
};

static const struct service *const services[] = {
    &nmt_service,       &lss_service,      &emcy_service,       &parameters_service,
    &sdo_service,       &sync_service,     &rpdo_service,       &tpdo_service,
    &heartbeat_service, &guarding_service, &time_stamp_service, &raw_frame_service,
};

static const struct service *service_at(const struct canrig_canopen *co, size_t place)
{
    return place < COUNT_OF(services) ? services[place] : co->master_side;
}

#define EACH_SERVICE(step, ...)                                                                    \
    for (size_t i = 0; i <= COUNT_OF(services); i++)                                               \
        if (service_at(co, i)->step)                                                               \
    service_at(co, i)->step(__VA_ARGS__)

/* The last step of a reset. A controller that is still in trouble is reported anew. */
static void boot(void *context)
{
    struct canrig_canopen *co = context;

    if (co->station.controller != CANRIG_ERROR_ACTIVE)
        error_controller_changed(co, CANRIG_ERROR_ACTIVE);
    EACH_SERVICE(start, co);
    nmt_boot_up(co);
}

struct canrig_canopen *canopen_new(struct canrig_od *od, struct bus *bus, struct store *store,
                                   uint8_t id, const struct service *master_side)
{
    struct canrig_canopen *co = pool_allocate(&bus->pool, sizeof *co);

    co->od = od;
    co->clock = bus->clock;
    co->store = store;
    co->master_side = master_side;
    co->id = co->pending_id = co->wired_id = id;
    co->dialect.sdo_timeout = CANRIG_SECONDS(1);
    co->dialect.sync_tolerance = DEFAULT_SYNC_TOLERANCE;
    co->station.controller_changed = error_controller_changed;
    co->station.overrun = error_overrun;
    co->station.overflow = error_overflow;
    co->station.context = co;
    timer_init(&co->late_boot, co->clock, boot, co);
    station_join(&co->station, bus);
    return co;
}

void canopen_bind(struct canrig_canopen *co)
{
    EACH_SERVICE(bind, co);
}

void canopen_close(struct canrig_canopen *co)
{
    if (!co)
        return;
    co->listeners = NULL;
    canopen_power(co, false);
    station_leave(&co->station);
}

void canopen_enter(struct canrig_canopen *co, enum canrig_nmt_state state)
{
    enum canrig_nmt_state from = co->state;

    if (state == from)
        return;
    co->state = state;
    if (has_booted(co)) {
        EACH_SERVICE(enter, co, from);
    }
    NOTIFY(co, state_changed, from, state);
}

static void stop_services(struct canrig_canopen *co)
{
    timer_stop(&co->late_boot);
    canopen_enter(co, CANRIG_INITIALISING);
    EACH_SERVICE(stop, co);
}

/* Entries that still hold the result of a $NODEID formula follow it to the new ID. */
static void adopt_pending_id(struct canrig_canopen *co)
{
    uint8_t id = co->pending_id == CANOPEN_NO_ID ? 0 : co->pending_id;

    co->id = co->pending_id;
    if (id == co->od->id)
        return;
    od_for_each (entry, co->od) {
        const struct od_spec *spec = entry->spec;

        if ((spec->definition.flags & CANRIG_VALUE_ADDS_ID) && entry_is_number(entry) &&
            entry->number == entry_default(co->od, entry))
            entry->number = (spec->definition.value + id) & low_bits(spec->type->bits);
    }
    co->od->id = id;
}

void canopen_reset(struct canrig_canopen *co, enum canrig_reset reset)
{
    bool is_whole = reset != CANRIG_RESET_COMMUNICATION;
    uint16_t first = is_whole ? 0 : FIRST_COMMUNICATION_INDEX;
    uint16_t last = is_whole ? UINT16_MAX : LAST_COMMUNICATION_INDEX;

    stop_services(co);
    NOTIFY(co, before_reset, reset);
    adopt_pending_id(co);
    od_load_defaults(co->od, first, last);
    parameters_load(co, first, last);
    emcy_reset(co, reset);
    NOTIFY(co, after_reset, reset);
    if (co->id == CANOPEN_NO_ID)
        return;
    if (reset == CANRIG_POWER_ON && co->store->damaged)
        error_raise(co, CANRIG_ERROR_STORE_DAMAGED, 0, 0, 0);
    if (!timer_is_running(&co->late_boot))
        boot(co);
}

void canopen_delay_boot(struct canrig_canopen *co, canrig_time delay)
{
    if (co->id != CANOPEN_NO_ID)
        timer_start(&co->late_boot, delay);
}

void canopen_power(struct canrig_canopen *co, bool on)
{
    if (on == co->powered)
        return;
    co->powered = on;
    co->silent = false;
    if (on)
        co->pending_id = co->wired_id;
    else
        stop_services(co);
    EACH_SERVICE(power, co);
    if (on)
        canopen_reset(co, CANRIG_POWER_ON);
    else
        station_discard(&co->station);
}

canrig_time canopen_period(const struct canrig_canopen *co, canrig_time period)
{
    canrig_time tick = co->dialect.tick;

    if (!tick || !period)
        return period;
    return period < tick ? tick : period - period % tick;
}

canrig_time canopen_timeout(const struct canrig_canopen *co, canrig_time timeout)
{
    canrig_time tick = co->dialect.tick;

    return tick ? (timeout + tick - 1) / tick * tick : timeout;
}

void canopen_hook_object(struct canrig_canopen *co, uint16_t index, uint8_t first_sub,
                         const struct canrig_hooks *hooks, void *context)
{
    struct canrig_od *od = co->od;

    for (size_t i = od_lower_bound(od, OD_KEY(index, first_sub));
         i < od->count && entry_index(od->entries[i]) == index; i++)
        canrig_od_hook(od, index, entry_sub(od->entries[i]), hooks, context);
}

void canrig_canopen_listen(struct canrig_canopen *co, const struct canrig_listener *listener,
                           void *context)
{
    struct listening **link = &co->listeners;

    while (*link)
        link = &(*link)->next;
    *link = canopen_allocate(co, sizeof **link);
    **link = (struct listening){.listener = listener, .context = context};
}

struct bus_station *canopen_station(struct canrig_canopen *co)
{
    return &co->station;
}

struct canrig_dialect *canrig_canopen_dialect(struct canrig_canopen *co)
{
    return &co->dialect;
}

enum canrig_nmt_state canrig_canopen_state(const struct canrig_canopen *co)
{
    return co->state;
}

enum canrig_controller_state canrig_canopen_controller(const struct canrig_canopen *co)
{
    return co->station.controller;
}

uint8_t canrig_canopen_id(const struct canrig_canopen *co)
{
    return co->id;
}

void canrig_canopen_set_id(struct canrig_canopen *co, uint8_t id)
{
    if ((id >= 1 && id <= CANOPEN_HIGHEST_ID) || id == CANOPEN_NO_ID)
        co->pending_id = id;
}

void canrig_canopen_set_silent(struct canrig_canopen *co, bool is_silent)
{
    co->silent = is_silent;
    if (is_silent)
        station_discard(&co->station);
}

void canrig_canopen_set_bitrate(struct canrig_canopen *co, uint32_t bitrate)
{
    station_set_bitrate(&co->station, bitrate);
}
