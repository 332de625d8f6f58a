#include "replay/log_batch.h"

enum line_status log_batch_read(struct log_batch *batch, struct line_reader *reader,
                                struct problem *problem)
{
    for (batch->count = 0; batch->count < LOG_BATCH_LENGTH;) {
        struct numbered_line *next = &batch->lines[batch->count];
        const char *text;
        enum line_status status = line_reader_next(reader, batch->count == 0, &text, problem);

        if (status != LINE_READ)
            return status;
        if (!log_line_parse(text, &next->line, problem))
            return LINE_BAD;
        next->number = reader->number;
        batch->count += next->line.kind != LOG_BLANK;
    }
    return LINE_LATER;
}
