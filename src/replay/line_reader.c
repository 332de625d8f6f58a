#include "replay/line_reader.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    WIDEST_UNIT = 4,
    BYTE_ORDER_MARK = 0xFEFF,
    NO_BREAK_SPACE = 0xA0,
    LAST_ASCII = 0x7F,
};

/* A text that starts with a byte-order mark or with ASCII shows its encoding in four bytes. */
static void detect_encoding(struct line_reader *reader)
{
    const uint8_t *raw = reader->raw;
    bool big_mark = raw[0] == 0xFE && raw[1] == 0xFF;
    bool little_mark = raw[0] == 0xFF && raw[1] == 0xFE;

    if (reader->undecoded < 2 || (raw[0] && raw[1] && !big_mark && !little_mark))
        reader->width = 1;
    else if (reader->undecoded >= WIDEST_UNIT && (!(raw[0] | raw[1]) || !(raw[2] | raw[3])))
        reader->width = WIDEST_UNIT;
    else
        reader->width = 2;
    reader->big_endian = big_mark || raw[0] == 0;
}

static char narrow(const struct line_reader *reader, const uint8_t *unit)
{
    uint32_t code = 0;

    for (size_t i = 0; i < reader->width; i++)
        code = code << 8 | unit[reader->big_endian ? i : reader->width - 1 - i];
    if (code == BYTE_ORDER_MARK || code == NO_BREAK_SPACE)
        return ' ';
    return (char)(code <= LAST_ASCII ? code : '?');
}

static void decode(struct line_reader *reader)
{
    size_t count = reader->undecoded / reader->width;
    char *out = reader->text + reader->end;

    if (reader->width == 1)
        memcpy(out, reader->raw, count);
    else
        for (size_t i = 0; i < count; i++)
            out[i] = narrow(reader, reader->raw + i * reader->width);
    reader->end += count;
    reader->undecoded %= reader->width;
    memmove(reader->raw, reader->raw + count * reader->width, reader->undecoded);
}

static ssize_t read_some(int fd, void *bytes, size_t size)
{
    for (;;) {
        ssize_t count = read(fd, bytes, size);

        if (count >= 0 || (errno != EINTR && errno != EAGAIN))
            return count;
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1);
    }
}

static bool refill(struct line_reader *reader, struct problem *problem)
{
    reader->end -= reader->start;
    memmove(reader->text, reader->text + reader->start, reader->end);
    reader->start = 0;
    if (reader->before_read)
        reader->before_read(reader->context);

    ssize_t count = read_some(reader->fd, reader->raw + reader->undecoded,
                              sizeof reader->raw - reader->undecoded);

    if (count < 0)
        return fail(problem, "cannot read: %s", strerror(errno));
    reader->ended = count == 0;
    reader->undecoded += (size_t)count;
    if (!reader->width && (reader->ended || reader->undecoded >= WIDEST_UNIT))
        detect_encoding(reader);
    if (reader->width)
        decode(reader);
    reader->text[reader->end] = '\0';
    if (reader->ended && reader->undecoded > 0)
        return fail(problem, "the text ends in the middle of a character");
    return true;
}

static enum line_status refuse(struct line_reader *reader)
{
    reader->number++;
    return LINE_BAD;
}

enum line_status line_reader_next(struct line_reader *reader, bool may_wait, const char **line,
                                  struct problem *problem)
{
    for (;;) {
        if (reader->after_cr && reader->start < reader->end) {
            reader->start += reader->text[reader->start] == '\n';
            reader->after_cr = false;
        }

        char *text = reader->text + reader->start;
        size_t length = strcspn(text, "\r\n");
        bool has_end = reader->start + length < reader->end;

        if (length > LINE_MAX_LENGTH) {
            fail(problem, "the line is longer than %d characters", LINE_MAX_LENGTH);
            return refuse(reader);
        }
        if (has_end && text[length] == '\0') {
            fail(problem, "a NUL byte: this is not text");
            return refuse(reader);
        }
        if (has_end || (reader->ended && length > 0)) {
            reader->after_cr = text[length] == '\r';
            reader->start += length + has_end;
            reader->number++;
            text[length] = '\0';
            *line = text;
            return LINE_READ;
        }
        if (reader->ended)
            return LINE_END;
        if (!may_wait)
            return LINE_LATER;
        if (!refill(reader, problem))
            return refuse(reader);
    }
}
