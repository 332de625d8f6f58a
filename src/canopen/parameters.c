/* Store and restore: 1010h and 1011h, and loading what they left at a reset. */
#include "canopen/engine.h"

#include <stdlib.h>

enum {
    SIGNATURE_SAVE = 0x65766173,
    SIGNATURE_LOAD = 0x64616F6C,
    ACTS_ON_COMMAND = 1 << 0,
    ACTS_BY_ITSELF = 1 << 1,
};

enum group {
    GROUP_ALL = 1,
    GROUP_COMMUNICATION,
    GROUP_PROFILE,
};

/* | vendor ID: 4 | product code: 4 | the profile's tag: 4 | */
struct device_mark {
    uint8_t bytes[12];
};

struct parameters {
    struct timer busy; /* a slow memory is being written */
    struct canrig_entry *request;
};

/* Changes to the store, with room for the bytes of each number. */
struct draft {
    struct store_record *changes;
    uint8_t (*numbers)[8];
    size_t count;
};

static bool in_standard_group(const struct canrig_definition *entry, uint16_t index, uint8_t group)
{
    (void)index;
    if (entry->access != CANRIG_RW || entry->index < FIRST_COMMUNICATION_INDEX)
        return false;
    switch (group) {
    case GROUP_ALL:
        return true;
    case GROUP_COMMUNICATION:
        return entry->index <= LAST_COMMUNICATION_INDEX;
    case GROUP_PROFILE:
        return entry->index >= FIRST_PROFILE_INDEX;
    default:
        return entry->index > LAST_COMMUNICATION_INDEX && entry->index < FIRST_PROFILE_INDEX;
    }
}

static bool in_group(const struct canrig_canopen *co, const struct canrig_entry *entry,
                     uint16_t index, uint8_t group)
{
    const struct canrig_definition *definition = &entry->spec->definition;

    if (definition->index == INDEX_ERROR_HISTORY || definition->index == INDEX_STORE ||
        definition->index == INDEX_RESTORE)
        return false;
    if (co->dialect.in_store_group)
        return co->dialect.in_store_group(definition, index, group);
    return in_standard_group(definition, index, group);
}

static struct device_mark mark_of(const struct canrig_canopen *co)
{
    struct device_mark mark = {{0}};

    for (uint8_t sub = IDENTITY_VENDOR; sub <= IDENTITY_PRODUCT; sub++) {
        const struct canrig_entry *entry = canrig_od_find(co->od, INDEX_IDENTITY, sub);

        if (entry)
            store_le(mark.bytes + (size_t)4 * (sub - 1U), 4, entry->spec->definition.value);
    }
    store_le(mark.bytes + 8, 4, co->dialect.store_tag);
    return mark;
}

static bool is_own_store(const struct canrig_canopen *co)
{
    const struct store_record *record = store_find(co->store, STORED_DEVICE);
    struct device_mark mark = mark_of(co);

    return record && record->size == sizeof mark && memcmp(record->bytes, &mark, sizeof mark) == 0;
}

bool canrig_canopen_has_stored(const struct canrig_canopen *co)
{
    return is_own_store(co) && co->store->records[0].key < STORE_ENGINE;
}

static struct canrig_entry *entry_of(const struct canrig_canopen *co,
                                     const struct store_record *record)
{
    return canrig_od_find(co->od, (uint16_t)(record->key >> 8), (uint8_t)record->key);
}

/* Whether the value is its $NODEID formula's, but for flags such as a PDO's "invalid". */
static bool follows_id(const struct canrig_canopen *co, const struct canrig_entry *entry)
{
    return entry_is_number(entry) && (entry->spec->definition.flags & CANRIG_VALUE_ADDS_ID) &&
           !((entry->number ^ entry_default(co->od, entry)) & CAN_EXTENDED_ID_MASK) &&
           !has_quirk(co, CANRIG_STORES_FIXED_IDS);
}

static void draft_erasure(struct draft *draft, uint32_t key)
{
    draft->changes[draft->count++] = (struct store_record){.key = key};
}

static void draft_value(struct draft *draft, const struct canrig_canopen *co,
                        const struct canrig_entry *entry)
{
    uint8_t *number = draft->numbers[draft->count];
    struct store_record *record = &draft->changes[draft->count++];

    *record = (struct store_record){entry->key, entry_bytes(entry, number), entry_size(entry)};
    if (follows_id(co, entry)) {
        record->key |= STORE_ENTRY_LESS_ID;
        store_le(number, sizeof entry->number, entry->number - co->od->id);
    }
}

/* The group's old records go, and so do those of another device. Saving puts new ones in. */
static canrig_abort rewrite_group(struct canrig_canopen *co, uint16_t index, uint8_t group)
{
    const struct store *store = co->store;
    size_t most = store->count + co->od->count + 1;
    struct draft draft = {must_allocate(most, sizeof *draft.changes),
                          must_allocate(most, sizeof *draft.numbers), 0};
    struct device_mark mark = mark_of(co);
    bool is_own = is_own_store(co);

    for (size_t i = 0; i < store->count && store->records[i].key < STORE_ENGINE; i++) {
        const struct canrig_entry *entry = entry_of(co, &store->records[i]);

        if (!is_own || (entry && in_group(co, entry, index, group)))
            draft_erasure(&draft, store->records[i].key);
    }
    od_for_each (entry, co->od)
        if (index == INDEX_STORE && in_group(co, entry, index, group))
            draft_value(&draft, co, entry);
    draft.changes[draft.count++] = (struct store_record){STORED_DEVICE, mark.bytes, sizeof mark};

    bool written = store_change(co->store, draft.changes, draft.count);
    free(draft.changes);
    free(draft.numbers);
    return written ? CANRIG_OK : CANRIG_ABORT_HARDWARE;
}

canrig_abort canrig_canopen_save(struct canrig_canopen *co, uint8_t group)
{
    return rewrite_group(co, INDEX_STORE, group);
}

canrig_abort canrig_canopen_restore(struct canrig_canopen *co, uint8_t group)
{
    return rewrite_group(co, INDEX_RESTORE, group);
}

/* Many files leave these entries at 0, or put the signature there. The device does act. */
static void declare_abilities(struct canrig_canopen *co, uint16_t index)
{
    for (uint8_t sub = od_array_length(co->od, index); sub > 0; sub--) {
        struct canrig_entry *entry = canrig_od_find(co->od, index, sub);

        if (canrig_get(entry) == 0 || canrig_get(entry) > (ACTS_ON_COMMAND | ACTS_BY_ITSELF))
            canrig_set(entry, ACTS_ON_COMMAND);
    }
}

void parameters_load(struct canrig_canopen *co, uint16_t first_index, uint16_t last_index)
{
    const struct store *store = co->store;

    if (!co->dialect.in_store_group) {
        declare_abilities(co, INDEX_STORE);
        declare_abilities(co, INDEX_RESTORE);
    }
    if (!is_own_store(co))
        return;
    for (size_t i = 0; i < store->count && store->records[i].key < STORE_ENGINE; i++) {
        const struct store_record *record = &store->records[i];
        struct canrig_entry *entry = entry_of(co, record);

        if (!entry || entry_index(entry) < first_index || entry_index(entry) > last_index ||
            entry_check_size(entry, record->size) ||
            !entry_load(entry, record->bytes, record->size))
            continue;
        if ((record->key & STORE_ENTRY_LESS_ID) && entry_is_number(entry))
            entry->number = (entry->number + co->od->id) & low_bits(entry->spec->type->bits);
    }
}

static void on_memory_written(void *context)
{
    struct canrig_canopen *co = context;
    struct canrig_entry *entry = co->parameters->request;

    canrig_canopen_answer(co, entry, rewrite_group(co, entry_index(entry), entry_sub(entry)));
}

static canrig_abort on_signature(void *context, struct canrig_entry *entry,
                                 const struct canrig_value *value)
{
    struct canrig_canopen *co = context;

    if (value->number != (entry_index(entry) == INDEX_STORE ? SIGNATURE_SAVE : SIGNATURE_LOAD))
        return CANRIG_ABORT_NOT_STORED;
    if (timer_is_running(&co->parameters->busy))
        return CANRIG_ABORT_DEVICE_STATE;
    if (co->dialect.store_time) {
        co->parameters->request = entry;
        timer_start(&co->parameters->busy, co->dialect.store_time);
        return CANRIG_PENDING;
    }

    canrig_abort result = rewrite_group(co, entry_index(entry), entry_sub(entry));
    return result ? result : CANRIG_HANDLED;
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_hooks hooks = {.before_write = on_signature};

    co->parameters = canopen_allocate(co, sizeof *co->parameters);
    timer_init(&co->parameters->busy, co->clock, on_memory_written, co);
    canopen_hook_object(co, INDEX_STORE, 1, &hooks, co);
    canopen_hook_object(co, INDEX_RESTORE, 1, &hooks, co);
}

static void stop(struct canrig_canopen *co)
{
    timer_stop(&co->parameters->busy);
}

const struct service parameters_service = {.bind = bind, .stop = stop};
