/* CANopen nodes on a CAN bus. */
#include "canopen/canopen.h"
#include "eds/eds.h"
#include "master/master.h"
#include "rig/node.h"

#include <math.h>
#include <strings.h>

#define MAX_SDO_TIMEOUT 86400

static const struct canrig_option options[] = {
    {"sdo-timeout", NULL, "how long the SDO server waits for a client; 0 for ever (usually 1s)"},
    {"short-sdo", NULL, "accept or ignore SDO requests of under 8 bytes (usually ignore)"},
    {"remap", NULL, "strict, or lenient to remap a PDO that is still valid (usually strict)"},
    {NULL, NULL, NULL},
};

static const struct {
    const char *name;
    const char *words[2]; /* without the quirk, and with it */
    unsigned quirk;
} switches[] = {
    {"short-sdo", {"ignore", "accept"}, CANRIG_ACCEPTS_SHORT_SDO},
    {"remap", {"strict", "lenient"}, CANRIG_REMAPS_WHILE_VALID},
};

static void open_bus(struct rig_bus *bus, struct clock *clock)
{
    bus->bus = bus_new(clock);
}

static void close_bus(struct rig_bus *bus)
{
    bus_free(bus->bus);
    bus->bus = NULL;
}

static void create(struct canrig_node *node)
{
    node->canopen = canopen_new(node->od, node->bus->bus, &node->store, node->id, &manager_service);
    node_report_events(node);
}

static bool apply_switches(struct canrig_node *node, struct canrig_dialect *dialect)
{
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        const char *const *words = switches[i].words;
        const char *word = canrig_node_option(node, switches[i].name);

        if (!word)
            continue;
        if (strcasecmp(word, words[0]) == 0)
            dialect->quirks &= ~switches[i].quirk;
        else if (strcasecmp(word, words[1]) == 0)
            dialect->quirks |= switches[i].quirk;
        else
            return canrig_node_refuse(node, "%s is %s or %s, not '%s'", switches[i].name, words[0],
                                      words[1], word);
    }
    return true;
}

static bool apply_timeout(struct canrig_node *node, struct canrig_dialect *dialect)
{
    double seconds = 0;

    if (!canrig_node_option(node, "sdo-timeout"))
        return true;
    if (!canrig_node_option_number(node, "sdo-timeout", "s", 0, MAX_SDO_TIMEOUT, &seconds))
        return false;
    dialect->sdo_timeout = llround(seconds * (double)CANRIG_SECONDS(1));
    return true;
}

/* Without this, a master would wait in vain for PDOs on the CAN-IDs of the new node-ID. */
static void warn_of_other_id(const struct canrig_node *node)
{
    unsigned saved_id = node->od->device.saved_id;

    if (!saved_id || saved_id == node->id)
        return;
    logger_print(
        &node->rig->library.logger,
        "node %u: its DCF was saved for node %u; PDO and EMCY COB-IDs that do not use $NODEID "
        "stay as written",
        node->id, saved_id);
}

static bool bind(struct canrig_node *node)
{
    struct canrig_dialect *dialect = canrig_canopen_dialect(node->canopen);

    if (!apply_timeout(node, dialect) || !apply_switches(node, dialect))
        return false;
    warn_of_other_id(node);
    canopen_bind(node->canopen);
    return true;
}

static void power(struct canrig_node *node, bool on)
{
    canopen_power(node->canopen, on);
}

static void destroy(struct canrig_node *node)
{
    canopen_close(node->canopen);
}

static const char *state_name(const struct canrig_node *node)
{
    return nmt_state_name(canrig_canopen_state(node->canopen));
}

static uint8_t present_id(const struct canrig_node *node)
{
    return canrig_canopen_id(node->canopen);
}

static void export(const struct canrig_node *node, FILE *out, struct logger logger)
{
    eds_write(out, node->od, logger);
}

const struct fieldbus canopen_fieldbus = {
    .kind = CANRIG_CANOPEN,
    .name = "CANopen",
    .options = options,
    .open_bus = open_bus,
    .close_bus = close_bus,
    .create = create,
    .bind = bind,
    .power = power,
    .destroy = destroy,
    .state_name = state_name,
    .present_id = present_id,
    .export = export,
};

struct canrig_canopen *canrig_node_canopen(struct canrig_node *node)
{
    return node->canopen;
}
