/*
 * The lines of an ASCII stream of any length, in fixed memory. The stream may be stored as UTF-8,
 * UTF-16 or UTF-32, and its lines may end in LF, CRLF or CR.
 */
#ifndef REPLAY_LINE_READER_H
#define REPLAY_LINE_READER_H

#include "util/problem.h"

#include <stddef.h>
#include <stdint.h>

enum {
    LINE_MAX_LENGTH = 4096,
    LINE_READ_SIZE = 64 << 10,
};

enum line_status {
    LINE_READ,
    LINE_LATER, /* more may come */
    LINE_END,
    LINE_BAD,
};

/* Zero it, and set the first members. */
struct line_reader {
    int fd;
    void (*before_read)(void *context); /* which may block; optional */
    void *context;

    uint64_t number; /* of the line last returned or refused */
    size_t width;    /* of a code unit; 0 until the first bytes have come */
    bool big_endian;
    bool after_cr;
    bool ended;
    size_t start; /* text[start] to text[end] is decoded and unread; a NUL follows */
    size_t end;
    size_t undecoded;
    uint8_t raw[LINE_READ_SIZE];
    char text[LINE_MAX_LENGTH + LINE_READ_SIZE + 1];
};

/* The line is without its end, and good until the next call. Nothing is read unless `may_wait`. */
enum line_status line_reader_next(struct line_reader *reader, bool may_wait, const char **line,
                                  struct problem *problem);

#endif
