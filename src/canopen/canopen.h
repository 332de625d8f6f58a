/* One CANopen device: the engines of CiA 301 and 305 between a dictionary and a bus. */
#ifndef CANOPEN_CANOPEN_H
#define CANOPEN_CANOPEN_H

#include "bus/bus.h"
#include "od/od.h"
#include "store/store.h"

#include <canrig/canopen.h>

enum {
    CANOPEN_HIGHEST_ID = 127,
    CANOPEN_NO_ID = 255, /* a node that waits for LSS to give it one */
};

struct service;

/* The dictionary, bus and store must outlive the engines. `master_side` runs after their own. */
struct canrig_canopen *canopen_new(struct canrig_od *od, struct bus *bus, struct store *store,
                                   uint8_t id, const struct service *master_side);

/* Sets up the services that the dictionary declares. Once, after the profile has completed it. */
void canopen_bind(struct canrig_canopen *co);
void canopen_power(struct canrig_canopen *co, bool on);
void canopen_close(struct canrig_canopen *co); /* for good; its memory goes with the bus */

struct bus_station *canopen_station(struct canrig_canopen *co);

/* From a listener's after_reset: the node stays initialising for so long before it boots. */
void canopen_delay_boot(struct canrig_canopen *co, canrig_time delay);

/* Gives a guarding reply that is being sent the toggle of the last, and goes on from there. */
void canopen_repeat_toggle(struct canrig_canopen *co, uint8_t *reply);

/* The number, from 1, of the running TPDO that has this CAN-ID; or 0. */
unsigned canopen_tpdo_with_id(const struct canrig_canopen *co, uint32_t id);

/* What a TPDO's entries hold, without the effects of reading them. False unless it runs. */
bool canopen_peek_tpdo(const struct canrig_canopen *co, unsigned number, uint64_t *data);

/* The node's date and time, counted from 1984-01-01: the rig's, until a TIME frame sets it. */
canrig_time canopen_calendar(const struct canrig_canopen *co);

/*
 * Why the mapping record at `index` keeps its PDO from running as it stands, and at which
 * sub-index; or CANRIG_OK.
 */
canrig_abort canopen_check_mapping(const struct canrig_od *od, uint16_t index, uint8_t *sub);

#endif
