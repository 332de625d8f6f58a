/*
 * The inside of the dictionary. An EDS is loaded once, into a template; each node has a clone,
 * which owns its values and hooks but shares names, limits and defaults with the template.
 */
#ifndef OD_OD_H
#define OD_OD_H

#include "od/blob.h"
#include "od/type.h"
#include "util/bytes.h"
#include "util/memory.h"
#include "util/prefetch.h"

#include <canrig/od.h>

enum {
    OD_MAX_ENTRIES = 200000,
    OD_MAX_STRING_SIZE = 64 << 10,
    OD_MAX_DOMAIN_SIZE = 16 << 20,
    OD_HINT_BITS = 10,
};

/* What an EDS says of the device as a whole. Strings may be NULL. */
struct od_device {
    const char *vendor_name;
    const char *product_name;
    const char *order_code;
    uint16_t bitrates;   /* bit n: entry n of CiA 305's table, 0 being 1 Mbit/s */
    uint8_t dummy_types; /* bit n: the type with code n may fill a gap in an RPDO */
    uint8_t granularity; /* of PDO mapping, in bits */
    bool has_lss;
    uint8_t saved_id; /* the node-ID that a DCF was saved for, or 0 */
};

struct od_object {
    uint16_t index;
    enum canrig_object_code code;
    const char *name;
};

struct od_spec {
    struct canrig_definition definition;
    const struct type_info *type;
    struct blob *bytes; /* holds definition.bytes */
    unsigned line;      /* of its section, if it came from a file */
    bool is_configured; /* its default is a DCF's ParameterValue */
    struct od_spec *next;
};

struct od_hook {
    const struct canrig_hooks *hooks;
    void *context;
    struct od_hook *next;
};

struct canrig_entry {
    uint32_t key;
    const struct od_spec *spec;
    union {
        uint64_t number;
        struct blob *bytes;
    };
    struct od_hook *hooks;
};

/*
 * The entries of several clones: a row for each entry of the template, and a column for each clone.
 * A SYNC reads the same few entries of every node, and finds them side by side.
 */
struct od_batch {
    struct canrig_entry *rows;
    size_t height;
    size_t width;
    size_t taken; /* columns */
};

struct canrig_od {
    struct canrig_entry **entries; /* sorted by key */
    size_t count;
    uint32_t *hints; /* by a key's hash, where it was last found; shared with the template */
    const struct od_object **objects; /* its own, sorted by index; the rest are the template's */
    size_t object_count;
    struct od_device device;
    uint8_t id; /* what $NODEID stands for */

    struct canrig_od *template;
    size_t references;
    struct od_batch batch; /* of a template's latest clones */
    struct od_spec *specs; /* its own */
    struct arena arena;
};

#define OD_KEY(index, sub) ((uint32_t)(index) << 8 | (uint32_t)(sub))

#define od_for_each(entry, od)                                                                     \
    for (struct canrig_entry *const *at_ = (od)->entries, *(entry);                                \
         at_ != (od)->entries + (od)->count && ((entry) = *at_); at_++)

static inline uint16_t entry_index(const struct canrig_entry *entry)
{
    return (uint16_t)(entry->key >> 8);
}

static inline uint8_t entry_sub(const struct canrig_entry *entry)
{
    return (uint8_t)entry->key;
}

static inline bool entry_is_number(const struct canrig_entry *entry)
{
    return entry->spec->type->class != TYPE_BYTES;
}

static inline size_t entry_size(const struct canrig_entry *entry)
{
    return entry_is_number(entry) ? entry->spec->type->size : entry->bytes->size;
}

/* Structure */

struct canrig_od *od_new(void);
void od_free(struct canrig_od *od);

/* The clone keeps the template alive, and has its entries in the template's memory. */
struct canrig_od *od_clone(struct canrig_od *template, uint8_t id);

/* canrig_od_define(), with the line that it came from. Quickest in ascending order. */
struct canrig_entry *od_define_at(struct canrig_od *od, const struct canrig_definition *definition,
                                  unsigned line);

const struct od_object *od_object(const struct canrig_od *od, uint16_t index);

/* The position in `entries` of the first entry with at least this key. */
size_t od_lower_bound(const struct canrig_od *od, uint32_t key);

struct canrig_entry *od_search(const struct canrig_od *od, uint32_t key, uint32_t *hint);

static inline uint32_t *od_hint(const struct canrig_od *od, uint32_t key)
{
    const uint32_t golden_ratio = 0x9E3779B1;

    return &od->hints[key * golden_ratio >> (32 - OD_HINT_BITS)];
}

/* NULL if there is none. A hint is only ever a guess, so nothing has to keep it true. */
static inline struct canrig_entry *od_find(const struct canrig_od *od, uint32_t key)
{
    uint32_t *hint = od_hint(od, key);

    if (*hint < od->count && od->entries[*hint]->key == key)
        return od->entries[*hint];
    return od_search(od, key, hint);
}

/* The way that od_find() will go, in three steps from 0. */
static PREFETCHING void od_prefetch(const struct canrig_od *od, uint32_t key, unsigned step)
{
    if (step == 0) {
        __builtin_prefetch(od);
        return;
    }

    uint32_t hint = *od_hint(od, key);

    if (hint < od->count)
        __builtin_prefetch(step == 1 ? (const void *)&od->entries[hint] : od->entries[hint]);
}

/* How many sub-indices follow 0 without a gap, whatever sub-index 0 says. */
uint8_t od_array_length(const struct canrig_od *od, uint16_t index);

/* For hooks that come and go: the caller owns the link. */
void entry_attach(struct canrig_entry *entry, struct od_hook *hook);
void entry_detach(struct canrig_entry *entry, struct od_hook *hook);

/* Values, past the hooks */

uint64_t entry_default(const struct canrig_od *od, const struct canrig_entry *entry);
void entry_load_default(const struct canrig_od *od, struct canrig_entry *entry);
void od_load_defaults(struct canrig_od *od, uint16_t first_index, uint16_t last_index);

/* False if the size does not fit the entry. */
bool entry_load(struct canrig_entry *entry, const void *bytes, size_t size);

/* The value's entry_size() bytes as they go on the wire; a number's are put in `buffer`. */
static inline const uint8_t *entry_bytes(const struct canrig_entry *entry, uint8_t buffer[8])
{
    if (!entry_is_number(entry))
        return entry->bytes->bytes;
    store_le(buffer, sizeof entry->number, entry->number);
    return buffer;
}

#endif
