/*
 * Where the SDO servers listen (1200h to 127Fh). The first is always at the pre-defined IDs,
 * whatever the file says, because without it nothing else could be put right.
 */
#include "canopen/cob_id.h"
#include "canopen/sdo_server.h"

enum {
    SUB_REQUEST_ID = 1,
    SUB_RESPONSE_ID = 2,
};

static bool is_sdo_id(uint32_t id, uint32_t base)
{
    return id > base && id <= base + CANOPEN_HIGHEST_ID;
}

/* As CiA 302 allows, a further server may borrow the IDs of another node's first one. */
static bool is_usable(const struct canrig_canopen *co, uint32_t cob_id)
{
    uint32_t id = can_id_of(cob_id);

    if (!cob_id_is_valid(cob_id) || id == (uint32_t)CAN_ID_SDO_REQUEST + co->id ||
        id == (uint32_t)CAN_ID_SDO_RESPONSE + co->id)
        return false;
    return !cob_id_is_restricted(cob_id) || is_sdo_id(id, CAN_ID_SDO_REQUEST) ||
           is_sdo_id(id, CAN_ID_SDO_RESPONSE);
}

static void close_channel(struct sdo_server *server)
{
    route_close(&server->route);
    server->waiting.entry = NULL;
    if (server->phase != SDO_IDLE)
        sdo_end_transfer(server);
}

static void update_channel(struct sdo_server *server)
{
    const struct canrig_canopen *co = server->co;
    bool is_first = server->parameters == INDEX_SDO_SERVER;
    uint32_t request = is_first ? (uint32_t)CAN_ID_SDO_REQUEST + co->id
                                : parameter(co, server->parameters, SUB_REQUEST_ID);
    uint32_t response = is_first ? (uint32_t)CAN_ID_SDO_RESPONSE + co->id
                                 : parameter(co, server->parameters, SUB_RESPONSE_ID);

    if (is_communicating(co) && (is_first || (is_usable(co, request) && is_usable(co, response)))) {
        server->next_response_id = can_id_of(response);
        route_open(&server->route, can_id_of(request));
    } else {
        close_channel(server);
    }
}

static canrig_abort check_cob_id(void *context, struct canrig_entry *entry,
                                 const struct canrig_value *value)
{
    const struct sdo_server *server = context;
    const struct canrig_canopen *co = server->co;
    uint32_t old = (uint32_t)canrig_get(entry);
    uint32_t cob_id = (uint32_t)value->number;

    if (server->parameters == INDEX_SDO_SERVER)
        return cob_id == old ? CANRIG_OK : CANRIG_ABORT_VALUE;
    if (cob_id_is_valid(cob_id) && !is_usable(co, cob_id))
        return CANRIG_ABORT_VALUE;
    return cob_id_check_form(co, old, cob_id, is_usable(co, old) && cob_id_is_valid(cob_id));
}

static void on_cob_id_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    (void)entry;
    (void)old;
    update_channel(context);
}

static struct sdo_server *new_server(struct canrig_canopen *co, uint16_t index)
{
    static const struct canrig_hooks hooks = {
        .before_write = check_cob_id,
        .changed = on_cob_id_changed,
    };
    struct sdo_server *server = canopen_allocate(co, sizeof *server);

    server->co = co;
    server->parameters = index;
    route_init(&server->route, &co->station, sdo_on_frame, server);
    server->route.prefetch = sdo_prefetch;
    timer_init(&server->timeout, co->clock, sdo_on_timeout, server);
    canrig_od_hook(co->od, index, SUB_REQUEST_ID, &hooks, server);
    canrig_od_hook(co->od, index, SUB_RESPONSE_ID, &hooks, server);
    return server;
}

static void bind(struct canrig_canopen *co)
{
    struct sdo_server **link = &co->sdo_servers;

    for (uint16_t index = INDEX_SDO_SERVER; index < INDEX_SDO_CLIENT; index++) {
        if (index == INDEX_SDO_SERVER || od_object(co->od, index)) {
            *link = new_server(co, index);
            link = &(*link)->next;
        }
    }
}

static void stop(struct canrig_canopen *co)
{
    for (struct sdo_server *server = co->sdo_servers; server; server = server->next)
        close_channel(server);
}

static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    (void)from;
    for (struct sdo_server *server = co->sdo_servers; server; server = server->next)
        update_channel(server);
}

const struct service sdo_service = {.bind = bind, .stop = stop, .enter = enter};
