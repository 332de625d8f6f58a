/* The LSS slave of CiA 305. Requests and responses are eight bytes: | command | arguments | */
#include "canopen/engine.h"

enum lss_command {
    SWITCH_GLOBAL = 0x04,
    CONFIGURE_ID = 0x11,
    CONFIGURE_BIT_TIMING = 0x13,
    ACTIVATE_BIT_TIMING = 0x15,
    STORE_CONFIGURATION = 0x17,
    SELECT_VENDOR = 0x40,
    SELECT_SERIAL = 0x43,
    SELECTED = 0x44,
    IDENTIFY_VENDOR = 0x46,
    IDENTIFY_SERIAL_HIGH = 0x4B,
    IDENTIFY_UNCONFIGURED = 0x4C,
    IDENTIFIED = 0x4F,
    IDENTIFIED_UNCONFIGURED = 0x50,
    FASTSCAN = 0x51,
    INQUIRE_VENDOR = 0x5A,
    INQUIRE_SERIAL = 0x5D,
    INQUIRE_ID = 0x5E,
};

enum lss_state {
    WAITING = 1 << 0,
    CONFIGURING = 1 << 1,
};

enum lss_result {
    SUCCESS,
    NOT_SUPPORTED,
    STORAGE_FAILED,
};

enum {
    IDENTITY_PARTS = 4,
    FASTSCAN_RESET = 0x80,
    STORED_SIZE = 5, /* | node ID | bit rate: 4 | */
};

static const uint32_t bitrates[] = {1000000, 800000, 500000, 250000, 125000,
                                    100000,  50000,  20000,  10000};

struct lss {
    struct bus_route route;
    enum lss_state state;
    unsigned selected;      /* parts of the identity matched so far */
    unsigned identified;    /* steps of the identify sequence passed */
    unsigned scanned;       /* the part that fastscan is at */
    uint32_t wired_bitrate; /* the profile's, which holds unless another is stored */
    uint32_t pending_bitrate;
    struct timer switching;
    canrig_time switch_delay; /* the silence that follows the switch; 0 once it has begun */
};

static void respond(struct canrig_canopen *co, uint8_t command, uint32_t argument)
{
    uint8_t data[8] = {command};

    store_le(data + 1, sizeof argument, argument);
    canopen_send(co, CAN_ID_LSS_RESPONSE, data, sizeof data);
}

static uint32_t identity(const struct canrig_canopen *co, unsigned part)
{
    return parameter(co, INDEX_IDENTITY, (uint8_t)(IDENTITY_VENDOR + part));
}

static bool is_unconfigured(const struct canrig_canopen *co)
{
    return co->id == CANOPEN_NO_ID && co->pending_id == CANOPEN_NO_ID;
}

/* A node that had no ID boots as soon as it has one. Any other waits for an NMT reset. */
static void on_switch_global(struct canrig_canopen *co, const uint8_t request[8])
{
    if (request[1] > 1)
        return;
    co->lss->state = request[1] ? CONFIGURING : WAITING;
    if (co->lss->state == WAITING && co->id == CANOPEN_NO_ID && co->pending_id != CANOPEN_NO_ID)
        canopen_reset(co, CANRIG_RESET_COMMUNICATION);
}

/* Advances a sequence whose steps must all pass, in order. True when its last one has. */
static bool advance(unsigned *passed, unsigned step, bool passes, unsigned steps)
{
    *passed = passes && (step == 0 || step == *passed) ? step + 1 : 0;
    return *passed == steps;
}

static void on_select(struct canrig_canopen *co, const uint8_t request[8])
{
    unsigned part = request[0] - (unsigned)SELECT_VENDOR;
    bool matches = load_le32(request + 1) == identity(co, part);

    if (advance(&co->lss->selected, part, matches, IDENTITY_PARTS)) {
        co->lss->state = CONFIGURING;
        respond(co, SELECTED, 0);
    }
}

/* Vendor, product, then the lowest and highest revision, then the same for the serial number. */
static void on_identify(struct canrig_canopen *co, const uint8_t request[8])
{
    static const struct {
        uint8_t part;
        bool is_low;
        bool is_high;
    } steps[] = {{0, true, true},  {1, true, true},  {2, true, false},
                 {2, false, true}, {3, true, false}, {3, false, true}};
    unsigned step = request[0] - (unsigned)IDENTIFY_VENDOR;
    uint32_t bound = load_le32(request + 1);
    uint32_t own = identity(co, steps[step].part);
    bool is_outside = (steps[step].is_low && own < bound) || (steps[step].is_high && own > bound);

    if (advance(&co->lss->identified, step, !is_outside, COUNT_OF(steps)))
        respond(co, IDENTIFIED, 0);
}

static void on_identify_unconfigured(struct canrig_canopen *co, const uint8_t request[8])
{
    (void)request;
    if (is_unconfigured(co))
        respond(co, IDENTIFIED_UNCONFIGURED, 0);
}

/* | 51h | number: 4 | lowest bit to check | part | next part | */
static void on_fastscan(struct canrig_canopen *co, const uint8_t request[8])
{
    struct lss *lss = co->lss;
    unsigned lowest_bit = request[5];
    unsigned part = request[6];
    unsigned next = request[7];

    if (!is_unconfigured(co))
        return;
    if (lowest_bit == FASTSCAN_RESET) {
        lss->scanned = 0;
        respond(co, IDENTIFIED, 0);
        return;
    }
    if (lowest_bit >= 32 || part != lss->scanned || next >= IDENTITY_PARTS ||
        (load_le32(request + 1) ^ identity(co, part)) >> lowest_bit)
        return;
    lss->scanned = next;
    if (lowest_bit == 0 && part == IDENTITY_PARTS - 1 && next < part)
        lss->state = CONFIGURING;
    respond(co, IDENTIFIED, 0);
}

static void on_configure_id(struct canrig_canopen *co, const uint8_t request[8])
{
    canrig_canopen_set_id(co, request[1]);
    respond(co, CONFIGURE_ID, co->pending_id == request[1] ? SUCCESS : NOT_SUPPORTED);
}

/* | 13h | table, 0 for the standard one | index | */
static void on_configure_bit_timing(struct canrig_canopen *co, const uint8_t request[8])
{
    unsigned index = request[2];
    bool is_supported =
        request[1] == 0 && index < COUNT_OF(bitrates) && (co->od->device.bitrates >> index & 1);

    if (is_supported)
        co->lss->pending_bitrate = bitrates[index];
    respond(co, CONFIGURE_BIT_TIMING, is_supported ? SUCCESS : NOT_SUPPORTED);
}

/* | 15h | delay in ms: 2 |  The node keeps silent for that long before the switch, and after. */
static void on_activate_bit_timing(struct canrig_canopen *co, const uint8_t request[8])
{
    co->silent = true;
    co->lss->switch_delay = CANRIG_MS(load_le16(request + 1));
    timer_start(&co->lss->switching, co->lss->switch_delay);
}

static void on_switch_delay_over(void *context)
{
    struct canrig_canopen *co = context;
    struct lss *lss = co->lss;

    canrig_canopen_set_bitrate(co, lss->pending_bitrate);
    co->silent = lss->switch_delay > 0;
    timer_start_period(&lss->switching, lss->switch_delay);
    lss->switch_delay = 0;
}

static void on_store(struct canrig_canopen *co, const uint8_t request[8])
{
    uint8_t bytes[STORED_SIZE] = {co->pending_id};
    struct store_record record = {STORED_LSS, bytes, sizeof bytes};

    (void)request;
    store_le(bytes + 1, sizeof(uint32_t), co->lss->pending_bitrate);
    respond(co, STORE_CONFIGURATION,
            store_change(co->store, &record, 1) ? SUCCESS : STORAGE_FAILED);
}

static void on_inquire(struct canrig_canopen *co, const uint8_t request[8])
{
    uint8_t command = request[0];

    respond(co, command,
            command == INQUIRE_ID ? co->id : identity(co, command - (unsigned)INQUIRE_VENDOR));
}

static const struct {
    enum lss_command first;
    enum lss_command last;
    unsigned states;
    void (*handle)(struct canrig_canopen *co, const uint8_t request[8]);
} handlers[] = {
    {SWITCH_GLOBAL, SWITCH_GLOBAL, WAITING | CONFIGURING, on_switch_global},
    {SELECT_VENDOR, SELECT_SERIAL, WAITING, on_select},
    {FASTSCAN, FASTSCAN, WAITING, on_fastscan},
    {IDENTIFY_VENDOR, IDENTIFY_SERIAL_HIGH, WAITING | CONFIGURING, on_identify},
    {IDENTIFY_UNCONFIGURED, IDENTIFY_UNCONFIGURED, WAITING | CONFIGURING, on_identify_unconfigured},
    {CONFIGURE_ID, CONFIGURE_ID, CONFIGURING, on_configure_id},
    {CONFIGURE_BIT_TIMING, CONFIGURE_BIT_TIMING, CONFIGURING, on_configure_bit_timing},
    {ACTIVATE_BIT_TIMING, ACTIVATE_BIT_TIMING, CONFIGURING, on_activate_bit_timing},
    {STORE_CONFIGURATION, STORE_CONFIGURATION, CONFIGURING, on_store},
    {INQUIRE_VENDOR, INQUIRE_ID, CONFIGURING, on_inquire},
};

static void on_request(void *context, const struct canrig_frame *frame)
{
    struct canrig_canopen *co = context;

    if (frame->length != sizeof frame->data)
        return;
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        if (frame->data[0] >= handlers[i].first && frame->data[0] <= handlers[i].last &&
            (handlers[i].states & co->lss->state))
            handlers[i].handle(co, frame->data);
}

static void bind(struct canrig_canopen *co)
{
    if (!co->od->device.has_lss)
        return;
    co->lss = canopen_allocate(co, sizeof *co->lss);
    route_init(&co->lss->route, &co->station, on_request, co);
    timer_init(&co->lss->switching, co->clock, on_switch_delay_over, co);
}

static void power(struct canrig_canopen *co)
{
    struct lss *lss = co->lss;
    const struct store_record *stored = store_find(co->store, STORED_LSS);

    if (!lss)
        return;
    route_close(&lss->route);
    timer_stop(&lss->switching);
    co->silent = false;
    if (!co->powered) {
        canrig_canopen_set_bitrate(co, lss->wired_bitrate);
        return;
    }
    lss->pending_bitrate = lss->wired_bitrate = co->station.bitrate;
    if (stored && stored->size == STORED_SIZE) {
        canrig_canopen_set_id(co, stored->bytes[0]);
        lss->pending_bitrate = load_le32(stored->bytes + 1);
    }
    canrig_canopen_set_bitrate(co, lss->pending_bitrate);
    route_open(&lss->route, CAN_ID_LSS_REQUEST);
}

static void stop(struct canrig_canopen *co)
{
    if (!co->lss)
        return;
    co->lss->state = WAITING;
    co->lss->selected = co->lss->identified = co->lss->scanned = 0;
}

const struct service lss_service = {.bind = bind, .power = power, .stop = stop};
