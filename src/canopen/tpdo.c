/* Transmit PDOs: by SYNC, by remote request, by change of value and by timer. */
#include "canopen/pdo.h"

/* What every SYNC needs comes first, so that it shares a cache line. */
struct tpdo {
    struct pdo pdo;
    struct tpdo *next;
    bool is_wanted;     /* at the next SYNC */
    uint8_t sync_start; /* the counter that the cycle waits for; 0 once it runs */
    uint8_t syncs;      /* since the last frame */
    bool has_sample;
    uint64_t sample; /* from the last SYNC, for type 252 */

    struct od_hook *watches; /* one on each field's entry, while it runs and heeds events */
    struct bus_route remote_requests;

    /* Changes at one instant make one frame, so even an uninhibited PDO waits for this. */
    struct timer due;
    struct timer event_timer;
    canrig_time event_period;
    canrig_time inhibit_time;
    canrig_time inhibited_until;
};

static bool is_event_driven(const struct tpdo *tpdo)
{
    return tpdo->pdo.type >= PDO_FIRST_EVENT_DRIVEN;
}

static bool heeds_events(const struct tpdo *tpdo)
{
    return tpdo->pdo.type == PDO_ACYCLIC || is_event_driven(tpdo);
}

static uint64_t bits_of(struct pdo_field field)
{
    return (canrig_get(field.entry) & low_bits(field.bits)) << field.offset;
}

static uint64_t take_sample(const struct pdo *pdo)
{
    uint64_t data = 0;

    for (size_t i = 0; i < pdo->layout.count; i++) {
        struct pdo_field field = pdo->layout.fields[i];

        /* A frame cannot be refused or wait: the entry goes out as it is. */
        entry_begin_read(field.entry, CANRIG_VIA_PDO);
        data |= bits_of(field);
        entry_end_read(field.entry, CANRIG_VIA_PDO);
    }
    return data;
}

static void send(const struct pdo *pdo, uint64_t data)
{
    uint8_t bytes[8];

    store_le(bytes, sizeof bytes, data);
    if (pdo->is_running)
        canopen_send(pdo->co, can_id_of(pdo->cob_id), bytes, pdo->layout.length);
}

/* Whatever the sampling itself changes, such as a running counter, is no further event. */
static void transmit(void *context)
{
    struct tpdo *tpdo = context;

    send(&tpdo->pdo, take_sample(&tpdo->pdo));
    tpdo->is_wanted = false;
    if (!tpdo->pdo.is_running || !is_event_driven(tpdo))
        return;
    timer_stop(&tpdo->due);
    tpdo->inhibited_until = tpdo->pdo.co->clock->now + tpdo->inhibit_time;
    timer_start_period(&tpdo->event_timer, tpdo->event_period);
}

static void on_event(void *context)
{
    struct tpdo *tpdo = context;

    if (tpdo->pdo.type == PDO_ACYCLIC)
        tpdo->is_wanted = true;
    else if (is_event_driven(tpdo) && !timer_is_running(&tpdo->due))
        timer_start(&tpdo->due, tpdo->inhibited_until - tpdo->pdo.co->clock->now);
}

static void on_entry_triggered(void *context, struct canrig_entry *entry)
{
    (void)entry;
    on_event(context);
}

static void on_remote_request(void *context, const struct canrig_frame *frame)
{
    struct tpdo *tpdo = context;

    (void)frame;
    if (is_event_driven(tpdo))
        on_event(tpdo);
    else if (tpdo->pdo.type != PDO_RTR_SYNCHRONOUS)
        send(&tpdo->pdo, take_sample(&tpdo->pdo));
    else if (has_quirk(tpdo->pdo.co, CANRIG_RTR_WAITS_FOR_SYNC))
        tpdo->is_wanted = true;
    else if (tpdo->has_sample)
        send(&tpdo->pdo, tpdo->sample);
}

/* The start value counts only where SYNC frames have a counter. */
static bool is_turn(struct tpdo *tpdo, uint8_t counter)
{
    bool awaits_start = tpdo->sync_start && counter;

    if (awaits_start ? counter != tpdo->sync_start : ++tpdo->syncs < tpdo->pdo.type)
        return false;
    tpdo->sync_start = 0;
    tpdo->syncs = 0;
    return true;
}

static void on_sync(struct tpdo *tpdo, uint8_t counter)
{
    uint8_t type = tpdo->pdo.type;

    if (type == PDO_RTR_SYNCHRONOUS && !has_quirk(tpdo->pdo.co, CANRIG_RTR_WAITS_FOR_SYNC)) {
        tpdo->sample = take_sample(&tpdo->pdo);
        tpdo->has_sample = true;
    } else if (type == PDO_ACYCLIC || type == PDO_RTR_SYNCHRONOUS) {
        if (tpdo->is_wanted)
            transmit(tpdo);
    } else if (type <= PDO_LAST_SYNCHRONOUS && is_turn(tpdo, counter)) {
        transmit(tpdo);
    }
}

void tpdos_on_sync(struct canrig_canopen *co, uint8_t counter)
{
    for (struct tpdo *tpdo = co->tpdos; tpdo; tpdo = tpdo->next)
        if (tpdo->pdo.is_running)
            on_sync(tpdo, counter);
}

unsigned canopen_tpdo_with_id(const struct canrig_canopen *co, uint32_t id)
{
    for (const struct tpdo *tpdo = co->tpdos; tpdo; tpdo = tpdo->next)
        if (tpdo->pdo.is_running && can_id_of(tpdo->pdo.cob_id) == id)
            return pdo_number(&tpdo->pdo);
    return 0;
}

bool canopen_peek_tpdo(const struct canrig_canopen *co, unsigned number, uint64_t *data)
{
    const struct tpdo *tpdo = co->tpdos;

    while (tpdo && pdo_number(&tpdo->pdo) != number)
        tpdo = tpdo->next;
    if (!tpdo || !tpdo->pdo.is_running)
        return false;
    *data = 0;
    for (size_t i = 0; i < tpdo->pdo.layout.count; i++)
        *data |= bits_of(tpdo->pdo.layout.fields[i]);
    return true;
}

static void halt(struct tpdo *tpdo)
{
    for (size_t i = 0; tpdo->pdo.is_running && i < tpdo->pdo.layout.count; i++)
        entry_detach(tpdo->pdo.layout.fields[i].entry, &tpdo->watches[i]);
    route_close(&tpdo->remote_requests);
    timer_stop(&tpdo->due);
    timer_stop(&tpdo->event_timer);
    tpdo->is_wanted = tpdo->has_sample = false;
    tpdo->syncs = 0;
}

static void read_timers(struct tpdo *tpdo)
{
    const struct pdo *pdo = &tpdo->pdo;
    uint16_t event_ms = (uint16_t)parameter(pdo->co, pdo->index, PDO_EVENT_TIMER);

    tpdo->inhibit_time = inhibit_time(pdo->co, parameter(pdo->co, pdo->index, PDO_INHIBIT_TIME));
    tpdo->event_period = is_event_driven(tpdo) ? canopen_period(pdo->co, CANRIG_MS(event_ms)) : 0;
    timer_start_period(&tpdo->event_timer, tpdo->event_period);
}

/* A PDO that comes into being tells its consumers the present values. */
static void restart(struct tpdo *tpdo)
{
    static const struct canrig_hooks hooks = {.triggered = on_entry_triggered};
    struct pdo *pdo = &tpdo->pdo;
    bool was_running = pdo->is_running;
    bool was_due = timer_is_running(&tpdo->due);

    halt(tpdo);
    pdo_configure(pdo);
    if (!pdo->is_running)
        return;
    for (size_t i = 0; heeds_events(tpdo) && i < pdo->layout.count; i++) {
        tpdo->watches[i] = (struct od_hook){.hooks = &hooks, .context = tpdo};
        entry_attach(pdo->layout.fields[i].entry, &tpdo->watches[i]);
    }
    if (!(pdo->cob_id & COB_ID_NO_RTR))
        route_open(&tpdo->remote_requests, can_id_of(pdo->cob_id) | CANRIG_FRAME_REMOTE);
    tpdo->sync_start = (uint8_t)parameter(pdo->co, pdo->index, PDO_SYNC_START);
    read_timers(tpdo);
    if (!was_running)
        tpdo->inhibited_until = 0;
    if (!was_running || was_due)
        on_event(tpdo);
}

static void update(struct pdo *pdo, uint8_t sub)
{
    struct tpdo *tpdo = CONTAINER_OF(pdo, struct tpdo, pdo);

    if (pdo->is_running && (sub == PDO_EVENT_TIMER || sub == PDO_INHIBIT_TIME))
        read_timers(tpdo);
    else
        restart(tpdo);
}

static void bind(struct canrig_canopen *co)
{
    struct tpdo **link = &co->tpdos;

    for (uint16_t index = INDEX_TPDO; index < INDEX_TPDO + PDOS_EACH_WAY; index++) {
        if (!pdo_is_declared(co, index))
            continue;

        struct tpdo *tpdo = canopen_allocate(co, sizeof *tpdo);
        pdo_bind(&tpdo->pdo, co, index, update);
        tpdo->watches = canopen_allocate(co, tpdo->pdo.most_fields * sizeof *tpdo->watches);
        route_init(&tpdo->remote_requests, &co->station, on_remote_request, tpdo);
        timer_init(&tpdo->due, co->clock, transmit, tpdo);
        timer_init(&tpdo->event_timer, co->clock, on_event, tpdo);
        co->station.extra_buffers++;
        *link = tpdo;
        link = &tpdo->next;
    }
}

static void restart_all(struct canrig_canopen *co)
{
    for (struct tpdo *tpdo = co->tpdos; tpdo; tpdo = tpdo->next)
        restart(tpdo);
}

static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    if (co->state != CANRIG_OPERATIONAL && from != CANRIG_OPERATIONAL)
        return;
    restart_all(co);
}

const struct service tpdo_service = {.bind = bind, .stop = restart_all, .enter = enter};
