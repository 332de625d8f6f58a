/* The table from CAN-ID to receivers. Every standard ID has a bucket of its own. */
#include "bus/route.h"

void route_init(struct bus_route *route, struct bus_station *station, bus_receiver *receive,
                void *context)
{
    *route = (struct bus_route){.station = station, .receive = receive, .context = context};
}

void route_open(struct bus_route *route, uint32_t id)
{
    struct bus *bus = route->station->bus;
    struct bus_route **link = route_bucket(bus, id);

    if (route->link && route->id == id)
        return;
    route_close(route);
    while (*link)
        link = &(*link)->next;
    *link = route;
    route->link = link;
    route->id = id;
    route->opened = bus->routed;
}

void route_close(struct bus_route *route)
{
    if (!route->link)
        return;
    if (route->station->bus->next_route == route)
        route->station->bus->next_route = route->next;
    if (route->next)
        route->next->link = route->link;
    *route->link = route->next;
    route->link = NULL;
    route->next = NULL;
}

bool route_exists(struct bus *bus, uint32_t id)
{
    for (const struct bus_route *route = *route_bucket(bus, id); route; route = route->next)
        if (route->id == id)
            return true;
    return false;
}

void route_by_detour(const struct bus_route *route, const struct canrig_frame *frame)
{
    const struct bus_station *station = route->station;
    struct bus_filter *filter = station->filter;

    if (station_is_cut_off(station))
        return;
    if (filter && filter->routed != station->bus->routed) {
        filter->routed = station->bus->routed;
        filter->frame = *frame;
        filter->is_heard = filter->hears(filter->context, &filter->frame);
    }
    if (!filter || filter->is_heard)
        route->receive(route->context, filter ? &filter->frame : frame);
}

void station_hear_unfiltered(struct bus_station *station, const struct canrig_frame *frame)
{
    struct bus *bus = station->bus;

    bus->routed++;
    for (struct bus_route *route = *route_bucket(bus, frame->id); route; route = bus->next_route) {
        bus->next_route = route->next;
        if (route_is_due(bus, route, frame->id) && route->station == station &&
            !station_is_cut_off(station))
            route->receive(route->context, frame);
    }
}
