/* What the services of one CANopen device share. Each service keeps the rest to itself. */
#ifndef CANOPEN_ENGINE_H
#define CANOPEN_ENGINE_H

#include "canopen/canopen.h"
#include "canopen/cia301.h"
#include "od/access.h"
#include "util/bytes.h"
#include "util/prefetch.h"

/* The engines' records in the store. */
enum {
    STORED_DEVICE = STORE_ENGINE, /* whose parameters these are */
    STORED_LSS,
};

struct listening {
    const struct canrig_listener *listener;
    void *context;
    struct listening *next;
};

/* What every SYNC and PDO needs comes first, up to the station, so that it shares cache lines. */
struct canrig_canopen {
    struct canrig_dialect dialect;
    struct canrig_od *od;
    struct clock *clock;
    struct listening *listeners;
    struct sync *sync;
    struct rpdo *rpdos;
    struct tpdo *tpdos;
    size_t active_errors; /* how many; emcy.c has the list */
    bool silent;          /* while LSS switches the bit rate */
    struct bus_station station;

    struct store *store;
    enum canrig_nmt_state state;
    uint8_t id;
    uint8_t pending_id; /* for the next reset */
    uint8_t wired_id;   /* at power-on, unless another is stored */
    bool powered;
    struct timer late_boot;

    struct nmt *nmt;
    struct lss *lss;
    struct emcy *emcy;
    struct parameters *parameters;
    struct sdo_server *sdo_servers;
    struct time_stamp *time_stamp;
    struct heartbeat *heartbeat;
    struct guarding *guarding;
    struct canrig_receiver *receivers;

    const struct service *master_side;
    struct canrig_manager *manager; /* that service's; NULL in most devices */
};

/* Every service has this shape. Any member may be NULL. */
struct service {
    void (*bind)(struct canrig_canopen *co);  /* finds its entries and hooks them; once */
    void (*power)(struct canrig_canopen *co); /* for those that run through resets */
    void (*start)(struct canrig_canopen *co); /* a reset has loaded the dictionary */
    void (*stop)(struct canrig_canopen *co);  /* a reset begins, or the power is gone */
    void (*enter)(struct canrig_canopen *co, enum canrig_nmt_state from); /* the state changed */
};

extern const struct service nmt_service, lss_service, emcy_service, parameters_service, sdo_service,
    sync_service, time_stamp_service, heartbeat_service, guarding_service, rpdo_service,
    tpdo_service, raw_frame_service;

/* Calls a member of each listener that has it. */
#define NOTIFY(co, event, ...)                                                                     \
    for (const struct listening *each = (co)->listeners; each; each = each->next)                  \
        if (each->listener->event)                                                                 \
    each->listener->event(each->context, __VA_ARGS__)

/* canopen.c */
void canopen_reset(struct canrig_canopen *co, enum canrig_reset reset);
void canopen_enter(struct canrig_canopen *co, enum canrig_nmt_state state);

/* Times as the device's own timer would make them. 0 stays 0. */
canrig_time canopen_period(const struct canrig_canopen *co, canrig_time period);
canrig_time canopen_timeout(const struct canrig_canopen *co, canrig_time timeout);

/* Hooks every sub-index of an object from `first_sub` on. */
void canopen_hook_object(struct canrig_canopen *co, uint16_t index, uint8_t first_sub,
                         const struct canrig_hooks *hooks, void *context);

/* nmt.c */
void nmt_boot_up(struct canrig_canopen *co);

/* errors.c */
void error_raise(struct canrig_canopen *co, enum canrig_error_kind kind, uint32_t source,
                 uint32_t expected, uint32_t actual);
void error_controller_changed(void *context, enum canrig_controller_state from);
void error_overrun(void *context);
void error_overflow(void *context);

/* emcy.c */
void emcy_reset(struct canrig_canopen *co, enum canrig_reset reset);

/* parameters.c */
void parameters_load(struct canrig_canopen *co, uint16_t first_index, uint16_t last_index);

/* guarding.c */
void guarding_update(struct canrig_canopen *co);

/* rpdo.c, tpdo.c, sync.c */
void rpdos_on_sync(struct canrig_canopen *co);
void tpdos_on_sync(struct canrig_canopen *co, uint8_t counter);
bool sync_window_is_open(const struct canrig_canopen *co);

/* Zeroed, and beside the same part of the bus's other devices. It lasts as long as the bus. */
static inline void *canopen_allocate(struct canrig_canopen *co, size_t size)
{
    return pool_allocate(&co->station.bus->pool, size);
}

static PREFETCHING void canopen_prefetch(const struct canrig_canopen *co)
{
    prefetch_whole(co, offsetof(struct canrig_canopen, station.bitrate));
}

static inline void canopen_send(struct canrig_canopen *co, uint32_t id, const void *data,
                                size_t length)
{
    struct canrig_frame frame = {.id = id, .length = (uint8_t)length};

    if (co->silent)
        return;
    if (length == sizeof frame.data)
        memcpy(frame.data, data, sizeof frame.data); /* the usual case, as one move */
    else if (length)
        memcpy(frame.data, data, length);
    station_send(&co->station, &frame);
}

static inline bool has_quirk(const struct canrig_canopen *co, unsigned quirk)
{
    return co->dialect.quirks & quirk;
}

static inline bool has_booted(const struct canrig_canopen *co)
{
    return co->state != CANRIG_INITIALISING;
}

/* SDO, SYNC, TIME and EMCY work in these states. */
static inline bool is_communicating(const struct canrig_canopen *co)
{
    return co->state == CANRIG_PRE_OPERATIONAL || co->state == CANRIG_OPERATIONAL;
}

/* A communication parameter; 0 if the dictionary lacks it. */
static inline uint32_t parameter(const struct canrig_canopen *co, uint16_t index, uint8_t sub)
{
    return (uint32_t)canrig_get(canrig_od_find(co->od, index, sub));
}

static inline canrig_time inhibit_time(const struct canrig_canopen *co, uint32_t units)
{
    return canopen_timeout(co, CANRIG_US(100) * (uint16_t)units);
}

#endif
