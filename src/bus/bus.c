/*
 * Without a bit rate, frames leave the queue in rounds: what is there, then the answers to it, and
 * so on, all in no time. Nodes that are set up to answer each other for ever would thus stop the
 * clock, so a long chain of rounds is slowed to the pace of a real bus.
 */
#include "bus/bus.h"

#include "bus/medium.h"
#include "bus/route.h"
#include "util/memory.h"
#include "util/quantity.h"

#include <stdlib.h>
#include <string.h>

#define INSTANT_ROUNDS 256
#define FRAME_TIME     CANRIG_US(111) /* eight bytes at 1 Mbit/s */

enum {
    LOWEST_BITRATE = 1000,
    HIGHEST_BITRATE = 1000000,
};

struct bus_queued {
    struct canrig_frame frame;
    const struct bus_station *sender;
};

static void deliver_to_ports(const struct bus *bus, const struct canrig_frame *frame,
                             const struct bus_station *sender, const struct bus_port *origin)
{
    for (const struct bus_port *port = bus->ports; port; port = port->next)
        if (port != origin)
            port->deliver(port->context, frame, sender);
}

void bus_deliver(struct bus *bus, const struct canrig_frame *frame,
                 const struct bus_station *sender, const struct bus_port *origin)
{
    bus->counters.sent += sender != NULL;
    deliver_to_ports(bus, frame, sender, origin);
    route_frame(bus, frame, sender);
}

OUT_OF_LINE static void schedule_round(struct bus *bus)
{
    if (bus->last_round != bus->clock->now)
        bus->rounds = 0;
    timer_start(&bus->next_round,
                bus->rounds < INSTANT_ROUNDS ? 0 : (canrig_time)bus->queued * FRAME_TIME);
}

COLD static void carry_over(struct bus *bus, const struct bus_queued *answers)
{
    memmove(bus->queue, answers, bus->queued * sizeof *answers);
    schedule_round(bus);
}

static inline void run_round(struct bus *bus)
{
    const size_t count = bus->queued;
    const struct bus_queued *next = bus->queue;

    bus->counters.sent += count;
    for (const struct bus_queued *end = next + count; next < end; next++) {
        deliver_to_ports(bus, &next->frame, next->sender, NULL);
        route_frame(bus, &next->frame, next->sender);
    }
    bus->queued -= count;
    if (bus->queued > 0)
        carry_over(bus, next);
    else
        bus->busy = false;
}

static void on_round_due(void *context)
{
    struct bus *bus = context;

    bus->last_round = bus->clock->now;
    if (bus->rounds < INSTANT_ROUNDS)
        bus->rounds++;
    run_round(bus);
}

struct bus *bus_new(struct clock *clock)
{
    struct bus *bus = must_allocate(1, sizeof *bus);

    bus->clock = clock;
    bus->queue = must_allocate(BUS_QUEUE_LENGTH, sizeof *bus->queue);
    timer_init(&bus->next_round, clock, on_round_due, bus);
    return bus;
}

void bus_free(struct bus *bus)
{
    if (!bus)
        return;
    timer_stop(&bus->next_round);
    medium_free(bus->medium);
    pool_free(&bus->pool);
    free(bus->queue);
    free(bus);
}

bool bus_parse_bitrate(const char *text, uint32_t *bitrate)
{
    uint64_t number = 0;
    bool is_number = parse_unsigned(text, HIGHEST_BITRATE, &number);

    *bitrate = (uint32_t)number;
    return is_number && number >= LOWEST_BITRATE;
}

void bus_set_bitrate(struct bus *bus, uint32_t bitrate)
{
    bus->bitrate = bitrate;
    if (!bus->medium)
        bus->medium = medium_new(bus);
    for (struct bus_station *station = bus->stations; station; station = station->next)
        station_set_bitrate(station, station->bitrate);
}

struct bus_load bus_load(const struct bus *bus)
{
    return bus->medium ? medium_load(bus->medium) : (struct bus_load){0};
}

void bus_add_port(struct bus *bus, struct bus_port *port)
{
    struct bus_port **link = &bus->ports;

    while (*link)
        link = &(*link)->next;
    port->next = NULL;
    *link = port;
}

void bus_remove_port(struct bus *bus, struct bus_port *port)
{
    struct bus_port **link = &bus->ports;

    while (*link && *link != port)
        link = &(*link)->next;
    if (*link)
        *link = port->next;
    if (bus->medium)
        medium_forget_port(bus->medium, port);
}

void bus_receive(struct bus *bus, const struct canrig_frame *frame, const struct bus_port *origin)
{
    bus->counters.received++;
    if (frame->id & CANRIG_FRAME_ERROR) {
        bus->counters.error_frames++;
        deliver_to_ports(bus, frame, NULL, origin);
    } else if (bus->medium) {
        medium_receive(bus->medium, origin, frame);
    } else if (bus->busy) {
        bus_deliver(bus, frame, NULL, origin);
    } else {
        bus->busy = true;
        bus->rounds = 0;
        deliver_to_ports(bus, frame, NULL, origin);
        route_frame(bus, frame, NULL);
        run_round(bus);
    }
}

void bus_set_controller(struct bus *bus, enum canrig_controller_state state)
{
    bus->controller = state;
    for (struct bus_station *station = bus->stations; station; station = station->next)
        station_set_controller(station, state);
}

void bus_report_overrun(struct bus *bus, uint64_t lost)
{
    bus->counters.overruns += lost;
    for (struct bus_station *station = bus->stations; station; station = station->next)
        station->overrun(station->context);
}

void station_send_at_once(struct bus_station *station, const struct canrig_frame *frame)
{
    struct bus *bus = station->bus;

    if (bus->queued == BUS_QUEUE_LENGTH) {
        bus->counters.dropped++;
        return;
    }
    bus->queue[bus->queued++] = (struct bus_queued){.frame = *frame, .sender = station};
    if (!bus->busy) {
        bus->busy = true;
        schedule_round(bus);
    }
}

FLAT void station_send(struct bus_station *station, const struct canrig_frame *frame)
{
    if (station->is_plain)
        station_send_at_once(station, frame);
    else
        station_send_by_detour(station, frame);
}
