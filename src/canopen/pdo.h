/* What receive and transmit PDOs share: their parameters, and the mapping compiled from them. */
#ifndef CANOPEN_PDO_H
#define CANOPEN_PDO_H

#include "canopen/cob_id.h"

enum pdo_sub {
    PDO_COB_ID = 1,
    PDO_TYPE = 2,
    PDO_INHIBIT_TIME = 3,
    PDO_EVENT_TIMER = 5,
    PDO_SYNC_START = 6,
};

enum pdo_type {
    PDO_ACYCLIC = 0,
    PDO_LAST_SYNCHRONOUS = 240,
    PDO_RTR_SYNCHRONOUS = 252,
    PDO_RTR_ONLY = 253,
    PDO_FIRST_EVENT_DRIVEN = 254,
    PDO_PROFILE_EVENT = 255,
};

enum {
    PDO_MAX_BITS = 64
};

/* Fields pack from the lowest bit of the first byte. Gaps have none. */
struct pdo_field {
    struct canrig_entry *entry;
    uint8_t offset;
    uint8_t bits;
};

struct pdo_layout {
    struct pdo_field *fields; /* may be NULL, to check a mapping without keeping it */
    uint8_t count;
    uint8_t length; /* of the frame */
};

struct pdo {
    struct canrig_canopen *co;
    struct pdo_layout layout;
    uint32_t cob_id;
    uint16_t index;      /* of its communication record */
    uint8_t most_fields; /* that its mapping record can hold */
    uint8_t allocated;   /* the length of layout.fields */
    uint8_t type;
    bool is_running;

    /* A parameter has changed: this sub-index of the communication record, or 0 for the mapping. */
    void (*update)(struct pdo *pdo, uint8_t sub);
};

static inline unsigned pdo_number(const struct pdo *pdo)
{
    return pdo->index % PDOS_EACH_WAY + 1U;
}

static inline uint16_t pdo_mapping_index(const struct pdo *pdo)
{
    return (uint16_t)(pdo->index + PDOS_EACH_WAY);
}

/* pdo.c */
bool pdo_is_declared(const struct canrig_canopen *co, uint16_t index);
void pdo_bind(struct pdo *pdo, struct canrig_canopen *co, uint16_t index,
              void (*update)(struct pdo *pdo, uint8_t sub));

/* Reads the parameters, and decides whether the PDO runs in the present state. */
void pdo_configure(struct pdo *pdo);

/* pdo_mapping.c. `index` is a mapping record's; `sub` gets the place of a fault. */
canrig_abort pdo_check_new_field(const struct canrig_od *od, uint16_t index, uint32_t value);
canrig_abort pdo_compile(const struct canrig_od *od, uint16_t index, uint64_t count,
                         struct pdo_layout *layout, uint8_t *sub);

#endif
