/* Receive PDOs: length errors, synchronous and immediate writing, and deadlines. */
#include "canopen/pdo.h"

struct rpdo {
    struct pdo pdo;
    struct rpdo *next;
    uint16_t deadline_ms;
    bool is_held; /* for the next SYNC */
    uint64_t held;
    struct bus_route route;
    struct timer deadline;
};

struct pending_write {
    struct canrig_entry *entry; /* NULL once a hook has dealt with it */
    struct canrig_value value;
    uint8_t bytes[8];
};

/* A signed number in a field narrower than its type keeps its sign. */
static void unpack(struct pending_write *write, const struct pdo_field *field, uint64_t data)
{
    const struct type_info *type = field->entry->spec->type;
    uint64_t number = data >> field->offset & low_bits(field->bits);

    if (type->class == TYPE_SIGNED && (number >> (field->bits - 1) & 1))
        number |= low_bits(type->bits) & ~low_bits(field->bits);
    if (type->bits == 1)
        number = number != 0;
    write->entry = field->entry;
    store_le(write->bytes, sizeof write->bytes, number);
    write->value = (struct canrig_value){
        .via = CANRIG_VIA_PDO,
        .bytes = write->bytes,
        .size = type->size ? type->size : field->bits / 8U,
        .number = number,
    };
}

/* All fields or none; and the hooks that react see them all in place. */
static bool write_fields(const struct pdo *pdo, uint64_t data)
{
    struct pending_write writes[PDO_MAX_BITS];
    size_t count = pdo->layout.count;

    for (size_t i = 0; i < count; i++)
        unpack(&writes[i], &pdo->layout.fields[i], data);
    for (size_t i = 0; i < count; i++) {
        canrig_abort result = od_check_write(pdo->co->od, writes[i].entry, &writes[i].value);

        if (result == CANRIG_HANDLED || result == CANRIG_PENDING)
            writes[i].entry = NULL;
        else if (result)
            return false;
    }
    for (size_t i = 0; i < count; i++)
        if (writes[i].entry && entry_commit_write(writes[i].entry, &writes[i].value))
            writes[i].entry = NULL;
    for (size_t i = 0; i < count; i++)
        if (writes[i].entry)
            entry_end_write(writes[i].entry);
    return true;
}

/* The deadline runs from the first PDO on, and only one that the device took meets it. */
static void apply(struct rpdo *rpdo, uint64_t data)
{
    struct canrig_canopen *co = rpdo->pdo.co;

    if (!write_fields(&rpdo->pdo, data))
        return;
    if (rpdo->deadline_ms && rpdo->pdo.is_running)
        timer_start(&rpdo->deadline, canopen_timeout(co, CANRIG_MS(rpdo->deadline_ms)));
    canrig_canopen_end(co, CANRIG_ERROR_RPDO_TIMEOUT, pdo_number(&rpdo->pdo));
    NOTIFY(co, rpdo_applied, pdo_number(&rpdo->pdo));
}

static void report_length(const struct pdo *pdo, enum canrig_error_kind kind, bool is_wrong,
                          uint8_t length)
{
    if (is_wrong)
        error_raise(pdo->co, kind, pdo_number(pdo), pdo->layout.length, length);
    else
        canrig_canopen_end(pdo->co, kind, pdo_number(pdo));
}

/* A short frame is not used. Of a long one, the first bytes are. */
static void on_frame(void *context, const struct canrig_frame *frame)
{
    struct rpdo *rpdo = context;
    const struct pdo *pdo = &rpdo->pdo;
    uint8_t expected = pdo->layout.length;
    uint8_t length = has_quirk(pdo->co, CANRIG_TAKES_ANY_RPDO_LENGTH) ? expected : frame->length;
    uint64_t data = load_le(frame->data, sizeof data) & low_bits(8U * frame->length);

    report_length(pdo, CANRIG_ERROR_RPDO_SHORT, length < expected, length);
    report_length(pdo, CANRIG_ERROR_RPDO_LONG, length > expected, length);
    if (length < expected || !pdo->is_running)
        return;
    if (pdo->type > PDO_LAST_SYNCHRONOUS) {
        apply(rpdo, data);
    } else if (sync_window_is_open(pdo->co)) {
        rpdo->held = data;
        rpdo->is_held = true;
    }
}

static void prefetch(void *context, const struct canrig_frame *frame, unsigned step)
{
    const struct rpdo *rpdo = context;
    const struct pdo *pdo = &rpdo->pdo;

    (void)frame;
    if (step == 0) {
        __builtin_prefetch(pdo);
    } else if (step == 1) {
        canopen_prefetch(pdo->co);
        __builtin_prefetch(pdo->layout.fields);
    } else {
        __builtin_prefetch(pdo->co->listeners);
        for (size_t i = 0; i < pdo->layout.count; i++)
            __builtin_prefetch(pdo->layout.fields[i].entry);
    }
}

void rpdos_on_sync(struct canrig_canopen *co)
{
    for (struct rpdo *rpdo = co->rpdos; rpdo; rpdo = rpdo->next) {
        if (rpdo->is_held) {
            rpdo->is_held = false;
            apply(rpdo, rpdo->held);
        }
    }
}

static void on_deadline(void *context)
{
    const struct rpdo *rpdo = context;

    error_raise(rpdo->pdo.co, CANRIG_ERROR_RPDO_TIMEOUT, pdo_number(&rpdo->pdo), rpdo->deadline_ms,
                0);
}

static void restart(struct rpdo *rpdo)
{
    struct pdo *pdo = &rpdo->pdo;

    pdo_configure(pdo);
    timer_stop(&rpdo->deadline);
    rpdo->is_held = false;
    if (!pdo->is_running) {
        route_close(&rpdo->route);
        return;
    }
    rpdo->deadline_ms = (uint16_t)parameter(pdo->co, pdo->index, PDO_EVENT_TIMER);
    route_open(&rpdo->route, can_id_of(pdo->cob_id));
}

/* No frame can end the errors of a PDO that is switched off, or no longer has a deadline. */
static void update(struct pdo *pdo, uint8_t sub)
{
    struct rpdo *rpdo = CONTAINER_OF(pdo, struct rpdo, pdo);

    (void)sub;
    restart(rpdo);
    if (!pdo->is_running || !rpdo->deadline_ms)
        canrig_canopen_end(pdo->co, CANRIG_ERROR_RPDO_TIMEOUT, pdo_number(pdo));
    if (!pdo->is_running) {
        canrig_canopen_end(pdo->co, CANRIG_ERROR_RPDO_SHORT, pdo_number(pdo));
        canrig_canopen_end(pdo->co, CANRIG_ERROR_RPDO_LONG, pdo_number(pdo));
    }
}

static void bind(struct canrig_canopen *co)
{
    struct rpdo **link = &co->rpdos;

    for (uint16_t index = INDEX_RPDO; index < INDEX_RPDO + PDOS_EACH_WAY; index++) {
        if (!pdo_is_declared(co, index))
            continue;

        struct rpdo *rpdo = canopen_allocate(co, sizeof *rpdo);
        pdo_bind(&rpdo->pdo, co, index, update);
        route_init(&rpdo->route, &co->station, on_frame, rpdo);
        rpdo->route.prefetch = prefetch;
        timer_init(&rpdo->deadline, co->clock, on_deadline, rpdo);
        *link = rpdo;
        link = &rpdo->next;
    }
}

static void restart_all(struct canrig_canopen *co)
{
    for (struct rpdo *rpdo = co->rpdos; rpdo; rpdo = rpdo->next)
        restart(rpdo);
}

static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    if (co->state != CANRIG_OPERATIONAL && from != CANRIG_OPERATIONAL)
        return;
    restart_all(co);
}

const struct service rpdo_service = {.bind = bind, .stop = restart_all, .enter = enter};
