/*
 * An SDO server's requests and responses. Initiating frames and aborts have one layout:
 *
 *   | command | index: 2 | sub-index | data, size or abort code: 4 |
 */
#include "canopen/sdo_server.h"

static uint32_t multiplexer_of(const struct canrig_entry *entry)
{
    return entry_index(entry) | (uint32_t)entry_sub(entry) << 16;
}

static void give_up(struct sdo_server *server, canrig_abort code)
{
    bool was_block = server->phase >= SDO_BLOCK_RECEIVING;
    uint32_t key = was_block ? server->entry->key : 0;

    sdo_end_transfer(server);
    if (was_block)
        error_raise(server->co, CANRIG_ERROR_SDO_BLOCK, key, 0, code);
}

COLD static void abort_transfer(struct sdo_server *server, canrig_abort code)
{
    sdo_respond_initiate(server, SDO_ABORT, code);
    give_up(server, code);
}

void sdo_on_timeout(void *context)
{
    abort_transfer(context, CANRIG_ABORT_TIMEOUT);
}

/* An abort is never answered. */
static canrig_abort on_abort(struct sdo_server *server, const uint8_t request[8])
{
    if (server->phase == SDO_IDLE)
        server->waiting.entry = NULL;
    give_up(server, load_le32(request + 4));
    return CANRIG_OK;
}

static canrig_abort on_unknown(struct sdo_server *server, const uint8_t request[8])
{
    if (server->phase == SDO_IDLE)
        server->multiplexer = load_le32(request) >> 8;
    return CANRIG_ABORT_COMMAND;
}

static canrig_abort on_block(struct sdo_server *server, const uint8_t request[8])
{
    if (has_quirk(server->co, CANRIG_NO_BLOCK_SDO))
        return on_unknown(server, request);
    if ((request[0] & SDO_SPECIFIER) == CCS_BLOCK_UPLOAD)
        return sdo_on_block_upload(server, request);
    return sdo_on_block_download(server, request);
}

static sdo_handler *handler_for(const struct sdo_server *server, uint8_t command)
{
    static sdo_handler *const by_specifier[] = {
        sdo_on_download_segment,
        sdo_on_download,
        sdo_on_upload,
        sdo_on_upload_segment,
        on_abort,
        on_block,
        on_block,
        on_unknown,
    };

    if (server->phase == SDO_BLOCK_RECEIVING && command != SDO_ABORT)
        return sdo_on_block_segment;
    return by_specifier[command >> SDO_SPECIFIER_SHIFT];
}

static inline void serve(struct sdo_server *server, const uint8_t request[8])
{
    server->response_id = server->next_response_id;

    canrig_abort result = handler_for(server, request[0])(server, request);
    if (result != CANRIG_OK && result != CANRIG_PENDING)
        abort_transfer(server, result);
    else if (server->phase == SDO_IDLE)
        sdo_end_transfer(server);
    else
        timer_start_period(&server->timeout,
                           canopen_timeout(server->co, server->co->dialect.sdo_timeout));
}

/* A short request must still hold every byte that means something. */
static size_t needed_length(const struct sdo_server *server, uint8_t command)
{
    const size_t head = 4;

    if (server->phase == SDO_BLOCK_RECEIVING)
        return command & BLOCK_LAST ? 1 : 8;
    switch (command & SDO_SPECIFIER) {
    case CCS_DOWNLOAD:
        if (sdo_has_expedited_size(command))
            return head + sdo_expedited_size(command);
        return command & SDO_EXPEDITED ? head + 1 : head;
    case CCS_DOWNLOAD_SEGMENT:
        return 1 + sdo_segment_size(command);
    case CCS_UPLOAD:
        return head;
    default:
        return 1;
    }
}

COLD static void serve_short(struct sdo_server *server, const struct canrig_frame *frame)
{
    uint8_t padded[8] = {0};

    if (has_quirk(server->co, CANRIG_ACCEPTS_SHORT_SDO) && frame->length > 0 &&
        frame->length >= needed_length(server, frame->data[0]))
        serve(server, memcpy(padded, frame->data, smaller(frame->length, sizeof padded)));
}

void sdo_on_frame(void *context, const struct canrig_frame *frame)
{
    if (frame->length == sizeof frame->data)
        serve(context, frame->data);
    else
        serve_short(context, frame);
}

void sdo_prefetch(void *context, const struct canrig_frame *frame, unsigned step)
{
    const struct sdo_server *server = context;

    if (step == 0) {
        canopen_prefetch(server->co);
        prefetch_whole(server, sizeof *server);
    }
    od_prefetch(server->co->od, OD_KEY(load_le16(frame->data + 1), frame->data[3]), step);
}

/* A client that is in the middle of another transfer has stopped waiting. */
static void resume(struct sdo_server *server, canrig_abort result)
{
    uint32_t multiplexer = multiplexer_of(server->waiting.entry);

    server->waiting.entry = NULL;
    if (server->phase != SDO_IDLE)
        return;
    if (result != CANRIG_OK) {
        sdo_respond_for(server, multiplexer, SDO_ABORT, result);
    } else if (!server->waiting.is_read) {
        sdo_respond(server, server->waiting.frame);
    } else {
        server->is_resuming = true;
        serve(server, server->waiting.frame);
        server->is_resuming = false;
    }
}

void canrig_canopen_answer(struct canrig_canopen *co, struct canrig_entry *entry,
                           canrig_abort result)
{
    for (struct sdo_server *server = co->sdo_servers; server && entry; server = server->next)
        if (server->waiting.entry == entry)
            resume(server, result == CANRIG_HANDLED ? CANRIG_OK : result);
}
