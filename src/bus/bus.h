/*
 * A CAN bus. Stations are the simulated nodes on it: they get the frames whose identifiers they
 * have routes for. Ports are its links to the outside, and get every frame.
 */
#ifndef BUS_BUS_H
#define BUS_BUS_H

#include "bus/load.h"
#include "clock/clock.h"
#include "util/pool.h"

#include <canrig/can.h>
#include <stddef.h>

#define CAN_STANDARD_ID_MASK 0x7FFU
#define CAN_EXTENDED_ID_MASK 0x1FFFFFFFU

enum {
    BUS_QUEUE_LENGTH = 1 << 15, /* 127 nodes can each send a whole SDO block at once */
    BUS_ROUTE_BUCKETS = 2 * (CAN_STANDARD_ID_MASK + 1),
    STATION_QUEUE_LENGTH = 160, /* at a bit rate: a whole SDO block, and some more */
};

/* Stands between a station and its bus. Both functions may change the frame, or refuse it. */
struct bus_filter {
    bool (*sends)(void *context, struct canrig_frame *frame);
    bool (*hears)(void *context, struct canrig_frame *frame); /* once for all its routes */
    void *context;

    /* What `hears` made of the frame that is being routed. */
    uint64_t routed;
    bool is_heard;
    struct canrig_frame frame;
};

struct bus_station {
    struct bus *bus;
    bool is_plain;    /* on the bus, with no filter and no bit rate to keep to */
    uint32_t bitrate; /* 0: whatever the bus runs at */
    enum canrig_controller_state controller;
    enum canrig_controller_state forced; /* the controller is in no better state than this */
    struct bus_filter *filter;

    struct medium_sender *sender; /* its transmit queue, at a bit rate */
    unsigned extra_buffers;       /* beyond STATION_QUEUE_LENGTH */
    uint64_t overflows;           /* frames that the queue had no room for */

    void (*controller_changed)(void *context, enum canrig_controller_state from);
    void (*overrun)(void *context);
    void (*overflow)(void *context); /* optional; at most once a second */
    void *context;
    struct bus_station *next;
};

typedef void bus_receiver(void *context, const struct canrig_frame *frame);

/* Prefetches for a frame that is about to come, if perhaps not to this route: see foresight.h. */
typedef void bus_prefetcher(void *context, const struct canrig_frame *frame, unsigned step);

struct bus_route {
    struct bus_station *station;
    bus_receiver *receive;
    bus_prefetcher *prefetch; /* optional */
    void *context;
    uint32_t id;     /* with the extended and remote flags */
    uint64_t opened; /* a route does not get the frame during which it was opened */
    struct bus_route *next;
    struct bus_route **link; /* what points here; NULL while closed */
};

struct bus_port {
    /* `sender` is NULL for a frame from another port. Must not call back into the bus. */
    void (*deliver)(void *context, const struct canrig_frame *frame,
                    const struct bus_station *sender);
    void *context;
    struct bus_port *next;
};

struct bus_counters {
    uint64_t received;     /* from ports */
    uint64_t sent;         /* by stations */
    uint64_t error_frames; /* among both */
    uint64_t dropped;      /* on the way out: a queue was full or the interface was down */
    uint64_t overruns;     /* on the way in */
};

struct bus {
    struct clock *clock;
    struct bus_counters counters;
    enum canrig_controller_state controller;
    struct bus_station *stations;
    struct bus_port *ports;
    uint32_t bitrate;      /* 0: frames take no time */
    struct medium *medium; /* with a bit rate */
    struct pool pool;      /* for its stations, which a broadcast visits in turn */

    struct bus_route *routes[BUS_ROUTE_BUCKETS];
    struct bus_route *next_route; /* of the frame being routed: it may be closed meanwhile */
    uint64_t routed;

    struct bus_queued *queue;
    size_t queued;
    bool busy; /* whoever set this will empty the queue */
    struct timer next_round;
    canrig_time last_round;
    unsigned rounds;
};

struct bus *bus_new(struct clock *clock);
void bus_free(struct bus *bus); /* after its stations */

#define BUS_BITRATE_FORM "bits per second, 1000 to 1000000"
bool bus_parse_bitrate(const char *text, uint32_t *bitrate);

/* From now on frames take their time, and stations with another bit rate are cut off. Not 0. */
void bus_set_bitrate(struct bus *bus, uint32_t bitrate);
struct bus_load bus_load(const struct bus *bus);

void bus_add_port(struct bus *bus, struct bus_port *port);
void bus_remove_port(struct bus *bus, struct bus_port *port);

/*
 * A frame from outside, at the clock's time; `origin` may be NULL. Some answers wait for timers
 * that are due at once, so advance the clock afterwards, if only to the same time.
 */
void bus_receive(struct bus *bus, const struct canrig_frame *frame, const struct bus_port *origin);

/* News of a real controller, which all stations share. */
void bus_set_controller(struct bus *bus, enum canrig_controller_state state);
void bus_report_overrun(struct bus *bus, uint64_t lost);

void station_join(struct bus_station *station, struct bus *bus);
void station_leave(struct bus_station *station);
void station_set_controller(struct bus_station *station, enum canrig_controller_state state);
void station_force_controller(struct bus_station *station, enum canrig_controller_state state);
void station_set_bitrate(struct bus_station *station, uint32_t bitrate);
void station_set_filter(struct bus_station *station, struct bus_filter *filter); /* or NULL */
bool station_has_wrong_bitrate(const struct bus_station *station);
bool station_is_cut_off(const struct bus_station *station); /* by that, or by bus-off */

/* Queues a frame for the ports and the other stations. */
void station_send(struct bus_station *station, const struct canrig_frame *frame);
void station_send_unfiltered(struct bus_station *station, const struct canrig_frame *frame);

/* Whatever the station's state, and taking no time on the wire: the way of error frames. */
void station_send_at_once(struct bus_station *station, const struct canrig_frame *frame);

/* At a bit rate: drops the frames that wait, or lets none that comes later overtake them. */
void station_discard(struct bus_station *station);
void station_keep_order(struct bus_station *station);

/* Hands a frame to this station's routes alone. Not while another is being routed. */
void station_hear_unfiltered(struct bus_station *station, const struct canrig_frame *frame);

void route_init(struct bus_route *route, struct bus_station *station, bus_receiver *receive,
                void *context);
void route_open(struct bus_route *route, uint32_t id);
void route_close(struct bus_route *route);
bool route_exists(struct bus *bus, uint32_t id);

#endif
