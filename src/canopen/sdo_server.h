/* One SDO server, as its transfer modes see it. */
#ifndef CANOPEN_SDO_SERVER_H
#define CANOPEN_SDO_SERVER_H

#include "canopen/engine.h"
#include "canopen/sdo_wire.h"

enum sdo_phase {
    SDO_IDLE,
    SDO_DOWNLOADING,
    SDO_UPLOADING,
    SDO_BLOCK_RECEIVING,
    SDO_BLOCK_RECEIVED,
    SDO_BLOCK_READY,
    SDO_BLOCK_SENDING,
    SDO_BLOCK_SENT,
};

struct sdo_server {
    struct canrig_canopen *co;
    struct sdo_server *next;
    uint16_t parameters; /* the index of its record */
    struct bus_route route;
    uint32_t response_id;
    uint32_t next_response_id; /* a write that moves the server is answered at the old place */
    struct timer timeout;

    /* The transfer in progress. */
    enum sdo_phase phase;
    uint32_t multiplexer; /* index and sub-index, as the three bytes on the wire */
    struct canrig_entry *entry;
    uint8_t toggle;
    bool is_sized;
    size_t size;
    size_t done;

    const uint8_t *source; /* of an upload: in `number` or in `snapshot` */
    uint8_t number[8];
    struct blob *snapshot;
    uint8_t *received; /* of a download: the entry keeps its value until the end */
    size_t room;

    bool has_crc;
    uint8_t block_size;
    uint8_t sequence; /* of the last segment sent, or received in order */

    /* An access that a hook will answer later. Other transfers go on meanwhile. */
    struct {
        struct canrig_entry *entry;
        bool is_read;
        uint8_t frame[8]; /* a read's request, or a write's confirmation */
    } waiting;
    bool is_resuming; /* that read: its hooks have run */
};

typedef canrig_abort sdo_handler(struct sdo_server *server, const uint8_t request[8]);

/* sdo_server.c */
void sdo_on_frame(void *context, const struct canrig_frame *frame);
bus_prefetcher sdo_prefetch;
void sdo_on_timeout(void *context);

/* sdo_transfer.c */
sdo_handler sdo_on_download, sdo_on_upload;
void sdo_answer_upload(struct sdo_server *server);
void sdo_release(struct sdo_server *server);
canrig_abort sdo_begin_upload(struct sdo_server *server, const uint8_t request[8]);
canrig_abort sdo_begin_download(struct sdo_server *server, const uint8_t request[8]);
canrig_abort sdo_expect_size(struct sdo_server *server, bool is_sized, size_t size);
canrig_abort sdo_append(struct sdo_server *server, const uint8_t *bytes, size_t size,
                        size_t padding);
canrig_abort sdo_write(struct sdo_server *server, const uint8_t *bytes, size_t size,
                       const uint8_t confirmation[8]);

/* sdo_segmented.c */
sdo_handler sdo_on_download_segment, sdo_on_upload_segment;

/* sdo_block_download.c, sdo_block_upload.c */
sdo_handler sdo_on_block_download, sdo_on_block_segment, sdo_on_block_upload;

static inline void sdo_respond(struct sdo_server *server, const uint8_t response[8])
{
    canopen_send(server->co, server->response_id, response, 8);
}

static inline void sdo_respond_for(struct sdo_server *server, uint32_t multiplexer,
                                   unsigned command, uint32_t argument)
{
    uint8_t response[8];

    store_le(response, sizeof response, command | multiplexer << 8 | (uint64_t)argument << 32);
    sdo_respond(server, response);
}

static inline void sdo_respond_initiate(struct sdo_server *server, unsigned command,
                                        uint32_t argument)
{
    sdo_respond_for(server, server->multiplexer, command, argument);
}

static inline void sdo_end_transfer(struct sdo_server *server)
{
    server->phase = SDO_IDLE;
    server->multiplexer = 0;
    if (timer_is_running(&server->timeout) || server->snapshot || server->received)
        sdo_release(server);
}

#endif
