/* The NMT slave: commands, boot-up, self-start (1F80h) and error behaviour (1029h). */
#include "canopen/cia302.h"
#include "canopen/engine.h"

enum {
    NMT_FRAME_LENGTH = 2,
    EVERY_NODE = 0,
};

enum error_behaviour {
    ON_ERROR_PRE_OPERATIONAL,
    ON_ERROR_NO_CHANGE,
    ON_ERROR_STOP,
    FIRST_MANUFACTURER_BEHAVIOUR = 0x80,
};

struct nmt {
    struct bus_route route;
    struct timer own_reset;
    enum canrig_reset reset;
};

static void obey(struct canrig_canopen *co, uint8_t command)
{
    switch (command) {
    case CANRIG_NMT_START:
        canopen_enter(co, CANRIG_OPERATIONAL);
        break;
    case CANRIG_NMT_STOP:
        canopen_enter(co, CANRIG_STOPPED);
        break;
    case CANRIG_NMT_ENTER_PRE_OPERATIONAL:
        canopen_enter(co, CANRIG_PRE_OPERATIONAL);
        break;
    case CANRIG_NMT_RESET_NODE:
        canopen_reset(co, CANRIG_RESET_NODE);
        break;
    case CANRIG_NMT_RESET_COMMUNICATION:
        canopen_reset(co, CANRIG_RESET_COMMUNICATION);
        break;
    default:
        break;
    }
}

/* | command | node ID, or 0 for all | */
static void on_frame(void *context, const struct canrig_frame *frame)
{
    struct canrig_canopen *co = context;

    if (frame->length != NMT_FRAME_LENGTH || !has_booted(co))
        return;
    if (frame->data[1] != EVERY_NODE && frame->data[1] != co->id)
        return;
    NOTIFY(co, nmt_received, frame->data[0]);
    obey(co, frame->data[0]);
}

static void on_own_reset(void *context)
{
    struct canrig_canopen *co = context;

    canopen_reset(co, co->nmt->reset);
}

void canrig_canopen_command(struct canrig_canopen *co, enum canrig_nmt_command command)
{
    if (!co->powered)
        return;
    if (command != CANRIG_NMT_RESET_NODE && command != CANRIG_NMT_RESET_COMMUNICATION) {
        if (has_booted(co))
            obey(co, (uint8_t)command);
        return;
    }
    co->nmt->reset =
        command == CANRIG_NMT_RESET_NODE ? CANRIG_RESET_NODE : CANRIG_RESET_COMMUNICATION;
    timer_start(&co->nmt->own_reset, 0);
}

/* The manager starts a master, when it is ready. */
static bool is_master(const struct canrig_canopen *co)
{
    return co->manager && (parameter(co, INDEX_NMT_STARTUP, 0) & STARTUP_IS_MASTER);
}

void nmt_boot_up(struct canrig_canopen *co)
{
    const uint8_t boot_up = CANRIG_INITIALISING;
    const struct canrig_entry *startup = canrig_od_find(co->od, INDEX_NMT_STARTUP, 0);

    if (has_quirk(co, CANRIG_BOOTS_ON_EMCY_ID))
        canopen_send(co, CAN_ID_EMCY + co->id, NULL, 0);
    else
        canopen_send(co, CAN_ID_ERROR_CONTROL + co->id, &boot_up, sizeof boot_up);
    station_keep_order(&co->station);
    canopen_enter(co, CANRIG_PRE_OPERATIONAL);
    if (is_master(co) || has_quirk(co, CANRIG_STARTS_ONLY_AS_MASTER))
        return;
    if (startup && !(canrig_get(startup) & STARTUP_STAYS_PRE_OPERATIONAL))
        canopen_enter(co, CANRIG_OPERATIONAL);
}

void canrig_canopen_react(struct canrig_canopen *co, uint8_t error_class)
{
    uint32_t behaviour = parameter(co, INDEX_ERROR_BEHAVIOUR, error_class);

    if (behaviour == ON_ERROR_PRE_OPERATIONAL && co->state == CANRIG_OPERATIONAL)
        canopen_enter(co, CANRIG_PRE_OPERATIONAL);
    else if (behaviour == ON_ERROR_STOP && has_booted(co))
        canopen_enter(co, CANRIG_STOPPED);
}

/* The values between are reserved, unless the EDS's own limits say otherwise. */
static canrig_abort check_behaviour(void *context, struct canrig_entry *entry,
                                    const struct canrig_value *value)
{
    bool is_reserved =
        value->number > ON_ERROR_STOP && value->number < FIRST_MANUFACTURER_BEHAVIOUR;

    (void)context;
    if (is_reserved && !(entry->spec->definition.flags & CANRIG_HAS_HIGH))
        return CANRIG_ABORT_VALUE;
    return CANRIG_OK;
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks behaviour_hooks = {.before_write = check_behaviour};

    co->nmt = canopen_allocate(co, sizeof *co->nmt);
    route_init(&co->nmt->route, &co->station, on_frame, co);
    timer_init(&co->nmt->own_reset, co->clock, on_own_reset, co);
    canopen_hook_object(co, INDEX_ERROR_BEHAVIOUR, 1, &behaviour_hooks, co);
}

static void power(struct canrig_canopen *co)
{
    if (co->powered)
        route_open(&co->nmt->route, CAN_ID_NMT);
    else
        route_close(&co->nmt->route);
}

static void stop(struct canrig_canopen *co)
{
    timer_stop(&co->nmt->own_reset);
}

const struct service nmt_service = {.bind = bind, .power = power, .stop = stop};
