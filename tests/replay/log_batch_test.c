#include "replay/log_batch.h"

#include "support/journal.h"
#include "util/memory.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A program at the far end of a pipe, which writes its next piece only when it is waited for. */
struct writer {
    int fd;
    const char *const *pieces;
    size_t turns;
};

static void write_piece(void *context)
{
    struct writer *writer = context;
    const char *piece = writer->pieces[writer->turns++];

    if (piece)
        assert_int_equal(write(writer->fd, piece, strlen(piece)), strlen(piece));
    else
        close(writer->fd);
}

static void a_batch_waits_for_its_first_frame_and_no_other(void **state)
{
    static const char *const pieces[] = {
        "# a comment\n", "(1) can0 601#\n\n(2) can0 602#\n(3) can0 6", "03#\n", NULL};
    struct line_reader *reader = must_allocate(1, sizeof *reader);
    struct log_batch batch;
    struct problem problem;
    int ends[2];

    (void)state;
    assert_int_equal(pipe(ends), 0);

    struct writer writer = {.fd = ends[1], .pieces = pieces};

    reader->fd = ends[0];
    reader->before_read = write_piece;
    reader->context = &writer;
    assert_int_equal(log_batch_read(&batch, reader, &problem), LINE_LATER);
    assert_int_equal(writer.turns, 2);
    assert_int_equal(batch.count, 2);
    assert_int_equal(batch.lines[0].number, 2);
    assert_int_equal(batch.lines[1].number, 4);

    assert_int_equal(log_batch_read(&batch, reader, &problem), LINE_LATER);
    assert_int_equal(writer.turns, 3);
    assert_int_equal(batch.count, 1);
    assert_int_equal(batch.lines[0].line.frame.id, 0x603);

    assert_int_equal(log_batch_read(&batch, reader, &problem), LINE_END);
    assert_int_equal(batch.count, 0);
    close(ends[0]);
    free(reader);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_batch_waits_for_its_first_frame_and_no_other),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
