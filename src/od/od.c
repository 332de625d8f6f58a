/* The dictionary's structure: objects, entries and the hooks on them. */
#include "od/od.h"

#include "util/bytes.h"

#include <stdlib.h>

enum {
    WIDEST_BATCH = 32
};

static struct canrig_od *new_empty(void)
{
    struct canrig_od *od = must_allocate(1, sizeof *od);

    od->entries = must_allocate(1, sizeof(struct canrig_entry *));
    od->references = 1;
    od->device = (struct od_device){.dummy_types = UINT8_MAX, .granularity = 1};
    return od;
}

struct canrig_od *od_new(void)
{
    struct canrig_od *od = new_empty();

    od->hints = arena_allocate(&od->arena, sizeof *od->hints << OD_HINT_BITS);
    return od;
}

static void insert_entry(struct canrig_od *od, size_t position, struct canrig_entry *entry)
{
    const size_t size = sizeof(struct canrig_entry *);

    od->entries = must_grow(od->entries, od->count, size);
    memmove(od->entries + position + 1, od->entries + position, (od->count - position) * size);
    od->entries[position] = entry;
    od->count++;
}

static void adopt_spec(const struct canrig_od *od, struct canrig_entry *entry,
                       const struct od_spec *spec)
{
    if (entry->spec && !entry_is_number(entry))
        blob_release(entry->bytes);
    entry->spec = spec;
    entry->bytes = NULL;
    entry_load_default(od, entry);
}

/* Batches widen as clones are made, so that at most a quarter more is taken than is used. */
static struct canrig_entry *take_column(struct canrig_od *template)
{
    struct od_batch *batch = &template->batch;

    if (batch->taken == batch->width || batch->height != template->count) {
        batch->height = template->count;
        batch->width = smaller(1 + template->references / 4, WIDEST_BATCH);
        batch->taken = 0;
        batch->rows =
            arena_allocate(&template->arena, batch->height * batch->width * sizeof *batch->rows);
    }
    return batch->rows + batch->taken++;
}

struct canrig_od *od_clone(struct canrig_od *template, uint8_t id)
{
    struct canrig_od *od = new_empty();
    struct canrig_entry *column = take_column(template);

    template->references++;
    od->template = template;
    od->hints = template->hints;
    od->device = template->device;
    od->id = id;
    for (size_t i = 0; i < template->count; i++) {
        struct canrig_entry *copy = &column[i * template->batch.width];

        copy->key = template->entries[i]->key;
        adopt_spec(od, copy, template->entries[i]->spec);
        insert_entry(od, i, copy);
    }
    return od;
}

void od_free(struct canrig_od *od)
{
    while (od && --od->references == 0) {
        struct canrig_od *template = od->template;

        od_for_each (entry, od)
            if (!entry_is_number(entry))
                blob_release(entry->bytes);
        for (struct od_spec *spec = od->specs; spec; spec = spec->next)
            blob_release(spec->bytes);
        free(od->entries);
        free(od->objects);
        arena_free(&od->arena);
        free(od);
        od = template;
    }
}

static size_t object_lower_bound(const struct canrig_od *od, uint16_t index)
{
    size_t low = 0;

    for (size_t high = od->object_count; low < high;) {
        size_t middle = (low + high) / 2;

        if (od->objects[middle]->index < index)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct od_object *od_object(const struct canrig_od *od, uint16_t index)
{
    for (; od; od = od->template) {
        size_t position = object_lower_bound(od, index);

        if (position < od->object_count && od->objects[position]->index == index)
            return od->objects[position];
    }
    return NULL;
}

void canrig_od_define_object(struct canrig_od *od, uint16_t index, enum canrig_object_code code,
                             const char *name)
{
    const size_t size = sizeof(struct od_object *);
    struct od_object *object = arena_allocate(&od->arena, sizeof *object);
    size_t position = object_lower_bound(od, index);

    *object = (struct od_object){index, code, arena_copy_string(&od->arena, name ? name : "")};
    if (position == od->object_count || od->objects[position]->index != index) {
        od->objects = must_grow(od->objects, od->object_count, size);
        memmove(od->objects + position + 1, od->objects + position,
                (od->object_count++ - position) * size);
    }
    od->objects[position] = object;
}

static const struct od_spec *new_spec(struct canrig_od *od,
                                      const struct canrig_definition *definition, unsigned line)
{
    struct od_spec *spec = arena_allocate(&od->arena, sizeof *spec);
    struct canrig_definition *copy = &spec->definition;

    *copy = *definition;
    copy->name = arena_copy_string(&od->arena, copy->name ? copy->name : "");
    if (!type_info(copy->type))
        copy->type = CANRIG_DOMAIN;
    spec->type = type_info(copy->type);
    if (spec->type->class == TYPE_BYTES) {
        spec->bytes = must_allocate(1, sizeof *spec->bytes + copy->size);
        spec->bytes->references = 1;
        spec->bytes->size = copy->size;
        if (copy->bytes)
            memcpy(spec->bytes->bytes, copy->bytes, copy->size);
        copy->bytes = spec->bytes->bytes;
    }
    spec->line = line;
    spec->next = od->specs;
    od->specs = spec;
    return spec;
}

struct canrig_entry *od_define_at(struct canrig_od *od, const struct canrig_definition *definition,
                                  unsigned line)
{
    struct canrig_entry *entry = canrig_od_find(od, definition->index, definition->sub);

    if (!entry) {
        entry = arena_allocate(&od->arena, sizeof *entry);
        entry->key = OD_KEY(definition->index, definition->sub);
        insert_entry(od, od_lower_bound(od, entry->key), entry);
    }
    if (!od_object(od, definition->index))
        canrig_od_define_object(od, definition->index, CANRIG_VAR, definition->name);
    adopt_spec(od, entry, new_spec(od, definition, line));
    return entry;
}

struct canrig_entry *canrig_od_define(struct canrig_od *od,
                                      const struct canrig_definition *definition)
{
    return od_define_at(od, definition, 0);
}

size_t od_lower_bound(const struct canrig_od *od, uint32_t key)
{
    size_t low = 0;

    for (size_t high = od->count; low < high;) {
        size_t middle = (low + high) / 2;

        if (od->entries[middle]->key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct canrig_entry *od_search(const struct canrig_od *od, uint32_t key, uint32_t *hint)
{
    size_t position = od_lower_bound(od, key);

    if (position == od->count || od->entries[position]->key != key)
        return NULL;
    *hint = (uint32_t)position;
    return od->entries[position];
}

struct canrig_entry *canrig_od_find(const struct canrig_od *od, uint16_t index, uint8_t sub)
{
    return od_find(od, OD_KEY(index, sub));
}

uint8_t od_array_length(const struct canrig_od *od, uint16_t index)
{
    uint8_t length = 0;

    while (length < UINT8_MAX && canrig_od_find(od, index, (uint8_t)(length + 1)))
        length++;
    return length;
}

const struct canrig_definition *canrig_entry_definition(const struct canrig_entry *entry)
{
    return &entry->spec->definition;
}

void entry_attach(struct canrig_entry *entry, struct od_hook *hook)
{
    struct od_hook **link = &entry->hooks;

    while (*link)
        link = &(*link)->next;
    hook->next = NULL;
    *link = hook;
}

void entry_detach(struct canrig_entry *entry, struct od_hook *hook)
{
    struct od_hook **link = &entry->hooks;

    while (*link && *link != hook)
        link = &(*link)->next;
    if (*link)
        *link = hook->next;
}

void canrig_od_hook(struct canrig_od *od, uint16_t index, uint8_t sub,
                    const struct canrig_hooks *hooks, void *context)
{
    struct canrig_entry *entry = canrig_od_find(od, index, sub);

    if (!entry)
        return;
    struct od_hook *hook = arena_allocate(&od->arena, sizeof *hook);
    *hook = (struct od_hook){.hooks = hooks, .context = context};
    entry_attach(entry, hook);
}
