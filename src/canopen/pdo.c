/* A PDO's two records: which writes they take, in any NMT state, and what those set. */
#include "canopen/pdo.h"

static uint32_t cob_id_of(const struct pdo *pdo)
{
    return parameter(pdo->co, pdo->index, PDO_COB_ID);
}

static bool exists(const struct pdo *pdo)
{
    return cob_id_is_valid(cob_id_of(pdo)) && !cob_id_is_restricted(cob_id_of(pdo));
}

static bool is_transmit(const struct pdo *pdo)
{
    return pdo->index >= INDEX_TPDO;
}

static bool is_type(const struct pdo *pdo, uint64_t type)
{
    return type <= PDO_LAST_SYNCHRONOUS ||
           type >= (is_transmit(pdo) ? PDO_RTR_SYNCHRONOUS : PDO_FIRST_EVENT_DRIVEN);
}

static canrig_abort check_communication(void *context, struct canrig_entry *entry,
                                        const struct canrig_value *value)
{
    const struct pdo *pdo = context;
    bool is_locked = is_transmit(pdo) && exists(pdo) && value->number != canrig_get(entry);

    switch (entry_sub(entry)) {
    case PDO_COB_ID:
        return cob_id_check(pdo->co, cob_id_of(pdo), (uint32_t)value->number);
    case PDO_TYPE:
        return is_type(pdo, value->number) ? CANRIG_OK : CANRIG_ABORT_VALUE;
    case PDO_INHIBIT_TIME:
        return is_locked && !has_quirk(pdo->co, CANRIG_REMAPS_WHILE_VALID) ? CANRIG_ABORT_VALUE
                                                                           : CANRIG_OK;
    case PDO_SYNC_START:
        return is_locked || value->number > PDO_LAST_SYNCHRONOUS ? CANRIG_ABORT_VALUE : CANRIG_OK;
    default:
        return CANRIG_OK;
    }
}

/* The order is: make the PDO invalid, count 0, the entries, their count, make it valid. */
static canrig_abort check_mapping(void *context, struct canrig_entry *entry,
                                  const struct canrig_value *value)
{
    const struct pdo *pdo = context;
    const struct canrig_od *od = pdo->co->od;
    uint16_t index = entry_index(entry);
    const struct canrig_entry *count = canrig_od_find(od, index, 0);
    uint8_t sub;

    if (exists(pdo) && !has_quirk(pdo->co, CANRIG_REMAPS_WHILE_VALID))
        return CANRIG_ABORT_ACCESS;
    if (entry == count)
        return pdo_compile(od, index, value->number, &(struct pdo_layout){0}, &sub);
    if (canrig_get(count) != 0 && entry_is_writable(count))
        return CANRIG_ABORT_ACCESS;
    return value->number ? pdo_check_new_field(od, index, (uint32_t)value->number) : CANRIG_OK;
}

static void on_changed(void *context, struct canrig_entry *entry, uint64_t old)
{
    struct pdo *pdo = context;

    (void)old;
    if (pdo->co->state == CANRIG_OPERATIONAL)
        pdo->update(pdo, entry_index(entry) == pdo->index ? entry_sub(entry) : 0);
}

bool pdo_is_declared(const struct canrig_canopen *co, uint16_t index)
{
    return canrig_od_find(co->od, index, PDO_COB_ID) != NULL;
}

void pdo_bind(struct pdo *pdo, struct canrig_canopen *co, uint16_t index,
              void (*update)(struct pdo *pdo, uint8_t sub))
{
    static const struct canrig_hooks communication_hooks = {
        .before_write = check_communication,
        .changed = on_changed,
    };
    static const struct canrig_hooks mapping_hooks = {
        .before_write = check_mapping,
        .changed = on_changed,
    };

    *pdo = (struct pdo){.co = co, .index = index, .update = update};
    pdo->most_fields =
        (uint8_t)smaller(od_array_length(co->od, pdo_mapping_index(pdo)), PDO_MAX_BITS);
    canopen_hook_object(co, index, 1, &communication_hooks, pdo);
    canopen_hook_object(co, pdo_mapping_index(pdo), 0, &mapping_hooks, pdo);
}

/*
 * The first mapping gets no more than it needs, so that SYNCs pass over no unused memory. A longer
 * one gets all that the record can hold, so there is never a third allocation.
 */
static bool compile(struct pdo *pdo)
{
    const uint16_t mapping = pdo_mapping_index(pdo);
    const uint32_t count = parameter(pdo->co, mapping, 0);
    struct pdo_layout *layout = &pdo->layout;
    uint8_t sub;

    layout->count = layout->length = 0;
    if (count > pdo->most_fields)
        return false;
    if (count > pdo->allocated) {
        pdo->allocated = pdo->allocated ? pdo->most_fields : (uint8_t)count;
        layout->fields = canopen_allocate(pdo->co, pdo->allocated * sizeof *layout->fields);
    }
    return pdo_compile(pdo->co->od, mapping, count, layout, &sub) == CANRIG_OK &&
           layout->length > 0;
}

/* A PDO whose defaults make no sense does not run until a master has put them right. */
void pdo_configure(struct pdo *pdo)
{
    const struct canrig_canopen *co = pdo->co;

    pdo->is_running = false;
    if (co->state != CANRIG_OPERATIONAL || !exists(pdo))
        return;

    const struct canrig_entry *type = canrig_od_find(co->od, pdo->index, PDO_TYPE);
    pdo->type = type ? (uint8_t)canrig_get(type) : PDO_PROFILE_EVENT;
    pdo->cob_id = cob_id_of(pdo);
    pdo->is_running = is_type(pdo, pdo->type) && compile(pdo);
}
