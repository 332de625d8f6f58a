#include "replay/line_reader.h"
#include "replay/replay.h"
#include "support/parrot.h"
#include "util/memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define BOOT_UP "(0.000000) vcan0 705#00\n"

struct fixture {
    struct clock clock;
    struct parrot node;
    struct replay_settings settings;
    struct problem problem;
    char *output;
};

static void boot(void *node)
{
    parrot_say(node, "705#00");
}

static int set_up(void **state)
{
    struct fixture *f = *state = must_allocate(1, sizeof *f);

    f->settings = (struct replay_settings){
        .fallback = "vcan0", .until = NEVER, .power_on = boot, .context = &f->node};
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;

    free(f->output);
    free(f);
    return 0;
}

/* The output, or the problem. */
static const char *play_fd(struct fixture *f, int fd)
{
    struct bus *bus = bus_new(&f->clock);
    size_t size;

    free(f->output);
    f->clock = (struct clock){0};
    f->settings.input = fd;
    f->settings.output = open_memstream(&f->output, &size);
    parrot_join(&f->node, bus, 0x605, 0x585);

    bool played = replay(bus, &f->settings, &f->problem);

    fclose(f->settings.output);
    close(fd);
    bus_free(bus);
    return played ? f->output : f->problem.text;
}

static const char *play_bytes(struct fixture *f, const void *bytes, size_t size)
{
    int fd = memfd_create("log", 0);

    assert_int_equal(pwrite(fd, bytes, size, 0), size);
    return play_fd(f, fd);
}

static const char *play(struct fixture *f, const char *log)
{
    return play_bytes(f, log, strlen(log));
}

static void the_output_has_the_nodes_frames_alone_on_the_logs_interface(void **state)
{
    struct fixture *f = *state;

    assert_string_equal(play(f, "(0.1) can1 605#ab\n(12.000345) can1 123#00\n"),
                        "(0.000000) can1 705#00\n(0.100000) can1 585#AB\n");
    assert_int_equal(f->clock.now, CANRIG_US(13000345));
}

static void an_empty_log_runs_for_a_second(void **state)
{
    struct fixture *f = *state;

    assert_string_equal(play(f, ""), BOOT_UP);
    assert_int_equal(f->clock.now, CANRIG_SECONDS(1));
}

static void until_ends_it_early_or_late(void **state)
{
    struct fixture *f = *state;

    f->settings.until = CANRIG_SECONDS(2);
    assert_string_equal(play(f, "(2) vcan0 605#01\n(2.000001) vcan0 605#02\nnever read\n"),
                        BOOT_UP "(2.000000) vcan0 585#01\n");
    assert_string_equal(play(f, ""), BOOT_UP);
    assert_int_equal(f->clock.now, CANRIG_SECONDS(2));
}

static void wall_clock_times_start_at_one_second_and_give_the_date(void **state)
{
    struct fixture *f = *state;

    assert_string_equal(play(f, "(441763211.5) vcan0 605#01\n(441763211.75) vcan0 605#02"),
                        BOOT_UP "(1.000000) vcan0 585#01\n(1.250000) vcan0 585#02\n");
    assert_int_equal(f->clock.calendar, CANRIG_MS(10500));
}

static void untidy_logs_give_the_same_result(void **state)
{
    static const char *const logs[] = {
        "\xEF\xBB\xBF(0.5) vcan0 605#AB\r\n",
        "\n  \n\t( 0000000000.500000 )\tvcan0   605#ab  \n\n",
        "# a comment\r(0.5) vcan0 605#AB R\r",
        "(0.4) vcan0 605##1AABBCCDDEEFF001122334455 T\n(0.5) vcan0 605#AB T",
        "(0.4) vcan0 20000080#0000000000000000\n(0.5)\xC2\xA0vcan0 605#AB\n\x1A",
    };

    for (size_t i = 0; i < COUNT_OF(logs); i++)
        assert_string_equal(play(*state, logs[i]), BOOT_UP "(0.500000) vcan0 585#AB\n");
}

static void expect_wide_log_to_play(struct fixture *f, size_t width, bool big_endian, bool marked)
{
    const char log[] = "(0.5) vcan0 605#AB\r\n";
    uint8_t bytes[4 * sizeof log] = {0};
    size_t size = 0;

    for (size_t i = !marked; i < sizeof log; i++, size += width) {
        unsigned code = i ? (unsigned)log[i - 1] : 0xFEFF;

        bytes[size + (big_endian ? width - 1 : 0)] = (uint8_t)code;
        bytes[size + (big_endian ? width - 2 : 1)] = (uint8_t)(code >> 8);
    }
    assert_string_equal(play_bytes(f, bytes, size), BOOT_UP "(0.500000) vcan0 585#AB\n");
    assert_has(play_bytes(f, bytes, size - 1), "ends in the middle of a character");
}

static void utf16_and_utf32_are_read_in_either_order(void **state)
{
    for (unsigned form = 0; form < 8; form++)
        expect_wide_log_to_play(*state, form & 4 ? 4 : 2, form & 2, form & 1);
}

static void a_bad_line_is_named_with_its_cause(void **state)
{
    static const char *const cases[][2] = {
        {"  vcan0  605   [1]  40", "expected a line of 'candump -L'"},
        {"(1,5) vcan0 605#40", "expected a time in seconds"},
        {"(99999999999) vcan0 605#40", "expected a time in seconds"},
        {"(2) 605#40", "expected an interface and a frame"},
        {"(2) vcan0 605#4", "found '605#4'"},
        {"(2) vcan0 605#40 00", "found '605#40 00'"},
        {"(2) vcan0 605#40R", "expected a frame"},
        {"(2) vcan0 605##", "expected a frame"},
        {"(0.5) vcan0 605#40", "time goes backwards, from 1.000000 to 0.500000"},
        {"(1700000000) vcan0 605#40", "time jumps"},
        {"(2) can1 605#40", "choose one interface with -i"},
        {"(2) a-name-longer-than-any-interface-has 605#40", "name is longer than 31"},
    };
    struct fixture *f = *state;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char log[128];

        snprintf(log, sizeof log, "(1) vcan0 605#01\r\n\r\n%s\r\n", cases[i][0]);
        play(f, log);
        assert_has(f->problem.text, "line 3 of the log: ");
        assert_has(f->problem.text, cases[i][1]);
        assert_string_equal(f->output, BOOT_UP "(1.000000) vcan0 585#01\n");
    }
}

static void the_first_of_two_bad_lines_is_named(void **state)
{
    assert_string_equal(play(*state, "(2) vcan0 605#01\n(1) vcan0 605#02\nbad\n"),
                        "line 2 of the log: time goes backwards, from 2.000000 to 1.000000");
}

static void endless_input_without_lines_is_refused(void **state)
{
    char line[LINE_MAX_LENGTH + 1];

    assert_string_equal(play_fd(*state, open("/dev/zero", O_RDONLY)),
                        "line 1 of the log: a NUL byte: this is not text");
    memset(line, ' ', sizeof line);
    assert_string_equal(play_bytes(*state, line, sizeof line),
                        "line 1 of the log: the line is longer than 4096 characters");
    assert_has(play_fd(*state, open(".", O_RDONLY)), "cannot read");
}

static void one_interface_can_be_chosen(void **state)
{
    struct fixture *f = *state;

    f->settings.interface = "vcan0";
    assert_string_equal(play(f, "(2) can1 605#01\n(1) vcan0 605#02\n"),
                        BOOT_UP "(1.000000) vcan0 585#02\n");
    assert_string_equal(play(f, "(2) can1 605#01\n"), "the log has frames, but none on vcan0");
    assert_string_equal(play(f, "(1) vcan0 605#01\n(2) can0 605#02\n(3) vcan0 605#03\n"),
                        BOOT_UP "(1.000000) vcan0 585#01\n(3.000000) vcan0 585#03\n");
}

/* The line's length is odd, so that over many reads the cut falls at every place in it. */
static void lines_may_straddle_reads(void **state)
{
    const char line[] = "(1) vcan0 605#11\r\n ";
    const size_t length = sizeof line - 1;
    const size_t count = LINE_READ_SIZE + 1;
    char *log = must_allocate(count * length + sizeof "bad", 1);
    struct fixture *f = *state;

    for (size_t i = 0; i < count; i++)
        memcpy(log + i * length, line, length);
    memcpy(log + count * length, "bad", sizeof "bad");
    play(f, log);
    assert_has(f->problem.text, "line 65538 of");
    assert_int_equal(strlen(f->output),
                     strlen(BOOT_UP) + count * strlen("(1.000000) vcan0 585#11\n"));
    free(log);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_output_has_the_nodes_frames_alone_on_the_logs_interface),
        TEST(an_empty_log_runs_for_a_second),
        TEST(until_ends_it_early_or_late),
        TEST(wall_clock_times_start_at_one_second_and_give_the_date),
        TEST(untidy_logs_give_the_same_result),
        TEST(utf16_and_utf32_are_read_in_either_order),
        TEST(a_bad_line_is_named_with_its_cause),
        TEST(the_first_of_two_bad_lines_is_named),
        TEST(endless_input_without_lines_is_refused),
        TEST(one_interface_can_be_chosen),
        TEST(lines_may_straddle_reads),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
