/*
 * The active errors, the error register (1001h), the history (1003h) and the EMCY producer.
 *
 *   | error code: 2 | error register | manufacturer's data: 5 |
 */
#include "canopen/cob_id.h"

#include <stdlib.h>

enum {
    ERROR_RESET = 0x0000,
    COMMUNICATION_ERROR_CLASS = 1,
    BACKLOG = 32, /* frames held back by the inhibit time; beyond that the oldest is lost */
};

#define EMCY_COB_ID_RESERVED 0x40000000U

struct active_error {
    enum canrig_error_kind kind;
    uint32_t source;
    unsigned flags;
    uint8_t register_bits;
};

struct emcy {
    struct active_error *active;
    uint8_t latched_bits;
    uint8_t history_length;

    uint8_t backlog[BACKLOG][8];
    unsigned first;
    unsigned waiting;
    struct timer inhibit;
};

static uint8_t with_generic_bit(uint8_t bits)
{
    return bits ? bits | CANRIG_REGISTER_GENERIC : 0;
}

static uint8_t update_register(struct canrig_canopen *co)
{
    uint8_t bits = co->emcy->latched_bits;

    for (size_t i = 0; i < co->active_errors; i++)
        bits |= co->emcy->active[i].register_bits;
    bits = with_generic_bit(bits);
    canrig_set(canrig_od_find(co->od, INDEX_ERROR_REGISTER, 0), bits);
    return bits;
}

static struct canrig_entry *history(const struct canrig_canopen *co, unsigned sub)
{
    return canrig_od_find(co->od, INDEX_ERROR_HISTORY, (uint8_t)sub);
}

static void add_to_history(struct canrig_canopen *co, const struct canrig_error *error)
{
    unsigned count = (unsigned)smaller(canrig_get(history(co, 0)) + 1, co->emcy->history_length);

    for (unsigned sub = count; sub > 1; sub--)
        canrig_set(history(co, sub), canrig_get(history(co, sub - 1)));
    canrig_set(history(co, 1), (uint32_t)error->info << 16 | error->code);
    canrig_set(history(co, 0), count);
}

static void clear_history(struct canrig_canopen *co)
{
    for (unsigned sub = 0; sub <= co->emcy->history_length; sub++)
        canrig_set(history(co, sub), 0);
}

/* Files that give no COB-ID, or 80h without the node ID, mean the pre-defined one. */
static uint32_t emcy_cob_id(const struct canrig_canopen *co)
{
    uint32_t cob_id = parameter(co, INDEX_EMCY_COB_ID, 0);

    return cob_id == 0 || cob_id == CAN_ID_EMCY ? (uint32_t)CAN_ID_EMCY + co->id : cob_id;
}

static void send_backlog(void *context)
{
    struct canrig_canopen *co = context;
    struct emcy *emcy = co->emcy;
    uint32_t cob_id = emcy_cob_id(co);
    canrig_time inhibit = inhibit_time(co, parameter(co, INDEX_EMCY_INHIBIT_TIME, 0));

    if (!cob_id_is_valid(cob_id) || cob_id_is_restricted(cob_id) || !is_communicating(co))
        emcy->waiting = 0;
    while (emcy->waiting && !timer_is_running(&emcy->inhibit)) {
        canopen_send(co, can_id_of(cob_id), emcy->backlog[emcy->first], sizeof emcy->backlog[0]);
        emcy->first = (emcy->first + 1) % BACKLOG;
        emcy->waiting--;
        if (inhibit)
            timer_start(&emcy->inhibit, inhibit);
    }
}

/* What is raised during a reset follows the boot-up frame. */
static void send(struct canrig_canopen *co, uint16_t code, uint8_t bits, const uint8_t data[5])
{
    struct emcy *emcy = co->emcy;

    if (timer_is_running(&emcy->inhibit) && has_quirk(co, CANRIG_DROPS_INHIBITED_EMCY))
        return;
    if (emcy->waiting == BACKLOG) {
        emcy->first = (emcy->first + 1) % BACKLOG;
        emcy->waiting--;
    }

    uint8_t *frame = emcy->backlog[(emcy->first + emcy->waiting++) % BACKLOG];
    store_le(frame, sizeof code, code);
    frame[2] = bits;
    memcpy(frame + 3, data, 5);
    if (has_booted(co))
        send_backlog(co);
}

static struct active_error *find_active(const struct canrig_canopen *co,
                                        enum canrig_error_kind kind, uint32_t source)
{
    for (size_t i = 0; i < co->active_errors; i++)
        if (co->emcy->active[i].kind == kind && co->emcy->active[i].source == source)
            return &co->emcy->active[i];
    return NULL;
}

static void activate(struct canrig_canopen *co, const struct canrig_error *error)
{
    struct emcy *emcy = co->emcy;

    if (error->flags & CANRIG_EMCY_LATCHED)
        emcy->latched_bits |= error->register_bits;
    if (error->flags & CANRIG_EMCY_MOMENTARY)
        return;
    emcy->active = must_grow(emcy->active, co->active_errors, sizeof *emcy->active);
    emcy->active[co->active_errors++] =
        (struct active_error){error->kind, error->source, error->flags, error->register_bits};
}

void canrig_canopen_raise(struct canrig_canopen *co, const struct canrig_error *raised)
{
    struct canrig_error error = *raised;

    if (!co->powered || find_active(co, error.kind, error.source))
        return;
    NOTIFY(co, error_raising, &error);
    activate(co, &error);

    uint8_t bits = update_register(co) | with_generic_bit(error.register_bits);
    if (!(error.flags & CANRIG_EMCY_UNLOGGED))
        add_to_history(co, &error);
    if (!(error.flags & CANRIG_EMCY_UNSENT))
        send(co, error.code, bits, error.data);
    if (error.flags & CANRIG_EMCY_SERIOUS)
        canrig_canopen_react(co, COMMUNICATION_ERROR_CLASS);
    NOTIFY(co, error_raised, &error);
}

void canrig_canopen_end(struct canrig_canopen *co, enum canrig_error_kind kind, uint32_t source)
{
    struct active_error *error = find_active(co, kind, source);

    if (!error || !co->powered)
        return;
    *error = co->emcy->active[--co->active_errors];
    send(co, ERROR_RESET, update_register(co), (const uint8_t[5]){0});
}

bool canrig_canopen_has_error(const struct canrig_canopen *co, enum canrig_error_kind kind)
{
    for (size_t i = 0; co->powered && i < co->active_errors; i++)
        if (co->emcy->active[i].kind == kind)
            return true;
    return false;
}

void canrig_canopen_clear_errors(struct canrig_canopen *co)
{
    if (!co->powered)
        return;
    co->active_errors = 0;
    co->emcy->latched_bits = 0;
    update_register(co);
}

/* Resetting communication cures none of the device's own errors. */
void emcy_reset(struct canrig_canopen *co, enum canrig_reset reset)
{
    struct emcy *emcy = co->emcy;
    size_t kept = 0;

    if (reset != CANRIG_RESET_COMMUNICATION)
        canrig_canopen_clear_errors(co);
    for (size_t i = 0; i < co->active_errors; i++)
        if (emcy->active[i].kind == CANRIG_ERROR_OF_DEVICE ||
            emcy->active[i].kind == CANRIG_ERROR_OF_USER)
            emcy->active[kept++] = emcy->active[i];
    co->active_errors = kept;
    update_register(co);
    clear_history(co);
}

static canrig_abort check_history_read(void *context, struct canrig_entry *entry,
                                       enum canrig_via via)
{
    bool is_empty = entry_sub(entry) > canrig_get(history(context, 0));

    return is_empty && via == CANRIG_VIA_SDO ? CANRIG_ABORT_NO_DATA : CANRIG_OK;
}

static canrig_abort on_history_write(void *context, struct canrig_entry *entry,
                                     const struct canrig_value *value)
{
    if (entry_sub(entry) != 0)
        return CANRIG_ABORT_READ_ONLY;
    if (value->number != 0)
        return CANRIG_ABORT_VALUE;
    clear_history(context);
    return CANRIG_OK;
}

static canrig_abort check_cob_id(void *context, struct canrig_entry *entry,
                                 const struct canrig_value *value)
{
    (void)entry;
    if (value->number & EMCY_COB_ID_RESERVED)
        return CANRIG_ABORT_VALUE;
    return cob_id_check(context, emcy_cob_id(context), (uint32_t)value->number);
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks history_hooks = {
        .before_read = check_history_read,
        .before_write = on_history_write,
    };
    static const struct canrig_hooks cob_id_hooks = {.before_write = check_cob_id};

    co->emcy = canopen_allocate(co, sizeof *co->emcy);
    co->emcy->history_length = od_array_length(co->od, INDEX_ERROR_HISTORY);
    timer_init(&co->emcy->inhibit, co->clock, send_backlog, co);
    canopen_hook_object(co, INDEX_ERROR_HISTORY, 0, &history_hooks, co);
    canrig_od_hook(co->od, INDEX_EMCY_COB_ID, 0, &cob_id_hooks, co);
}

static void power(struct canrig_canopen *co)
{
    free(co->emcy->active);
    co->emcy->active = NULL;
    co->active_errors = 0;
}

static void stop(struct canrig_canopen *co)
{
    co->emcy->waiting = 0;
    timer_stop(&co->emcy->inhibit);
}

static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    (void)from;
    send_backlog(co);
}

const struct service emcy_service = {.bind = bind, .power = power, .stop = stop, .enter = enter};
