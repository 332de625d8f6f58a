/* A log's next lines, parsed. Only the first is waited for, so a pipe's writer gets its answers. */
#ifndef REPLAY_LOG_BATCH_H
#define REPLAY_LOG_BATCH_H

#include "replay/line_reader.h"
#include "replay/log_line.h"

enum {
    LOG_BATCH_LENGTH = 32
};

struct numbered_line {
    struct log_line line; /* not blank */
    uint64_t number;
};

struct log_batch {
    struct numbered_line lines[LOG_BATCH_LENGTH];
    size_t count;
};

/* The status is that of what follows the batch: a bad line is the reader's last. */
enum line_status log_batch_read(struct log_batch *batch, struct line_reader *reader,
                                struct problem *problem);

#endif
