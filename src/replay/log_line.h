/* A line of a `candump -L` log: `(0.100000) vcan0 605#4000100000000000`. */
#ifndef REPLAY_LOG_LINE_H
#define REPLAY_LOG_LINE_H

#include "bus/frame_text.h"
#include "clock/seconds.h"
#include "util/problem.h"

enum {
    LOG_NAME_SIZE = 32,
    LOG_LINE_SIZE = sizeof "()  \n" + SECONDS_TEXT_SIZE + LOG_NAME_SIZE + FRAME_TEXT_SIZE,
};

/* An interface's name, padded with NULs so that it is compared and copied in one step. */
struct log_name {
    char text[LOG_NAME_SIZE];
    size_t length;
};

enum log_line_kind {
    LOG_BLANK, /* or a comment, which starts with # */
    LOG_FRAME,
    LOG_FD_FRAME, /* has a time and an interface, but `frame` is not set */
};

struct log_line {
    enum log_line_kind kind;
    canrig_time time;
    struct log_name interface;
    struct canrig_frame frame;
};

/* Names of interfaces mostly differ in their last two digits. */
static inline uint8_t log_name_hash(const struct log_name *name)
{
    const char *end = name->text + name->length;

    return name->length < 2 ? 0 : (uint8_t)(end[-2] * 16 + end[-1]);
}

bool log_name_set(struct log_name *name, const char *text, size_t length, struct problem *problem);
bool log_line_parse(const char *text, struct log_line *line, struct problem *problem);

/* Needs LOG_LINE_SIZE bytes. Ends the line with a newline but no NUL, and returns its length. */
size_t log_line_format(char *out, canrig_time time, const struct log_name *interface,
                       const struct canrig_frame *frame);

#endif
