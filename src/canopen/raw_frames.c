/* Frames that a profile sends and receives past the CANopen services. */
#include "canopen/engine.h"

struct canrig_receiver {
    struct bus_route route;
    const struct canrig_canopen *co;
    bus_receiver *receive;
    void *context;
    struct canrig_receiver *next;
};

void canrig_canopen_send(struct canrig_canopen *co, const struct canrig_frame *frame)
{
    if (has_booted(co))
        canopen_send(co, frame->id, frame->data, smaller(frame->length, sizeof frame->data));
}

static void on_frame(void *context, const struct canrig_frame *frame)
{
    const struct canrig_receiver *receiver = context;

    if (has_booted(receiver->co))
        receiver->receive(receiver->context, frame);
}

struct canrig_receiver *canrig_receiver_new(struct canrig_canopen *co, bus_receiver *receive,
                                            void *context)
{
    struct canrig_receiver *receiver = canopen_allocate(co, sizeof *receiver);

    *receiver = (struct canrig_receiver){
        .co = co, .receive = receive, .context = context, .next = co->receivers};
    co->receivers = receiver;
    route_init(&receiver->route, &co->station, on_frame, receiver);
    return receiver;
}

void canrig_receiver_open(struct canrig_receiver *receiver, uint32_t id)
{
    route_open(&receiver->route, id);
}

void canrig_receiver_close(struct canrig_receiver *receiver)
{
    route_close(&receiver->route);
}

static void stop(struct canrig_canopen *co)
{
    for (struct canrig_receiver *receiver = co->receivers; receiver; receiver = receiver->next)
        route_close(&receiver->route);
}

const struct service raw_frame_service = {.stop = stop};
