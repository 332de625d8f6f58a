#include "replay/replay.h"

#include "bus/foresight.h"
#include "clock/calendar.h"
#include "replay/log_batch.h"
#include "util/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define EARLIEST_WALL_CLOCK CANRIG_SECONDS(100000000) /* 1973, or three years of running */
#define LEAD_IN             CANRIG_SECONDS(1)
#define LEAD_OUT            CANRIG_SECONDS(1)

enum {
    OUTPUT_SIZE = 64 << 10
};

/* A bus, and the interface that stands for it in the log. */
struct lane {
    struct player *player;
    struct bus *bus;
    struct bus_port port;
    struct log_name interface;
};

struct player {
    const struct replay_settings *settings;
    struct clock *clock;
    struct lane *lanes;
    size_t lane_count;
    struct lane *hints[UINT8_MAX + 1]; /* by a name's hash, where it was last found */
    bool takes_any_name;               /* the one bus is whichever interface the log has */
    bool started;
    bool finished;
    bool passed_over;  /* a frame of another interface */
    canrig_time shift; /* the log's time at power-on */
    canrig_time last;  /* of the last input, by the log */
    int write_error;
    size_t written;
    char output[OUTPUT_SIZE];
    struct line_reader reader;
};

/* Also before each read, so that a program at both ends of a pipe sees its answers. */
static void flush(void *context)
{
    struct player *player = context;
    FILE *file = player->settings->output;

    if (fwrite(player->output, 1, player->written, file) != player->written || fflush(file) != 0) {
        player->write_error = errno;
        player->finished = true;
    }
    player->written = 0;
}

static void log_frame(void *context, const struct canrig_frame *frame,
                      const struct bus_station *sender)
{
    const struct lane *lane = context;
    struct player *player = lane->player;

    (void)sender;
    if (player->written > OUTPUT_SIZE - LOG_LINE_SIZE)
        flush(player);
    player->written += log_line_format(player->output + player->written, player->clock->now,
                                       &lane->interface, frame);
}

static void start(struct player *player, canrig_time first)
{
    if (first >= EARLIEST_WALL_CLOCK) {
        player->shift = first - LEAD_IN;
        player->clock->calendar = calendar_from_unix(player->shift);
    }
    player->started = true;
    player->settings->power_on(player->settings->context);
}

static bool pass_over(struct player *player, const struct log_line *line, struct problem *problem)
{
    player->passed_over = true;
    if (!player->takes_any_name)
        return true;
    return fail(problem, "a frame on %s follows frames on %s; choose one interface with -i",
                line->interface.text, player->lanes->interface.text);
}

static bool refuse_time(const struct player *player, canrig_time time, struct problem *problem)
{
    char from[SECONDS_TEXT_SIZE];
    char to[SECONDS_TEXT_SIZE];

    seconds_format(from, player->last);
    seconds_format(to, time);
    if (time < player->last)
        return fail(problem, "time goes backwards, from %s to %s", from, to);
    return fail(problem, "time jumps from %s to the wall clock's %s", from, to);
}

static bool is_named(const struct lane *lane, const struct log_name *interface)
{
    return memcmp(interface->text, lane->interface.text, LOG_NAME_SIZE) == 0;
}

static struct lane *lane_of(struct player *player, const struct log_name *interface)
{
    struct lane **hint = &player->hints[log_name_hash(interface)];

    if (*hint && is_named(*hint, interface))
        return *hint;
    for (size_t i = 0; i < player->lane_count; i++)
        if (is_named(&player->lanes[i], interface))
            return *hint = &player->lanes[i];
    return NULL;
}

static bool is_filtered(const struct player *player, const struct lane *lane,
                        const struct numbered_line *numbered)
{
    const struct replay_settings *settings = player->settings;
    const struct log_line *line = &numbered->line;

    return settings->filter &&
           settings->filter(
               settings->filter_context,
               &(struct replay_frame){lane->bus, &line->frame, line->time, numbered->number});
}

static bool play_line(struct player *player, struct lane *lane,
                      const struct numbered_line *numbered, struct problem *problem)
{
    const struct log_line *line = &numbered->line;
    struct clock *clock = player->clock;

    if (!lane)
        return pass_over(player, line, problem);
    if (!player->started)
        start(player, line->time);
    else if (line->time < player->last || line->time - player->last >= EARLIEST_WALL_CLOCK)
        return refuse_time(player, line->time, problem);
    player->last = line->time;

    canrig_time time = line->time - player->shift;

    if (time > player->settings->until) {
        player->finished = true;
        return true;
    }
    clock_advance(clock, time);
    if (line->kind == LOG_FRAME && !is_filtered(player, lane, numbered)) {
        bus_receive(lane->bus, &line->frame, &lane->port);
        clock_advance(clock, time);
    }
    return true;
}

static void find_lanes(struct player *player, const struct log_batch *batch, struct lane **lanes)
{
    if (!player->started && player->takes_any_name && batch->count > 0)
        player->lanes->interface = batch->lines[0].line.interface;
    for (size_t i = 0; i < batch->count; i++)
        lanes[i] = lane_of(player, &batch->lines[i].line.interface);
}

static void prefetch(const struct log_batch *batch, struct lane *const *lanes)
{
    struct coming_frame frames[LOG_BATCH_LENGTH];
    size_t count = 0;

    for (size_t i = 0; i < batch->count; i++)
        if (lanes[i] && batch->lines[i].line.kind == LOG_FRAME)
            frames[count++] = foresee_frame(lanes[i]->bus, &batch->lines[i].line.frame);
    prefetch_for_frames(frames, count);
}

static bool fail_at_line(struct problem *problem, uint64_t number)
{
    return fail_at(problem, "line %" PRIu64 " of the log", number);
}

/* A bad line counts only once all before it are played, and only if the run gets that far. */
static bool play_lines(struct player *player, struct problem *problem)
{
    enum line_status status = LINE_LATER;

    while (status == LINE_LATER && !player->finished) {
        struct log_batch batch;
        struct lane *lanes[LOG_BATCH_LENGTH] = {0};

        status = log_batch_read(&batch, &player->reader, problem);
        find_lanes(player, &batch, lanes);
        prefetch(&batch, lanes);
        for (size_t i = 0; i < batch.count && !player->finished; i++)
            if (!play_line(player, lanes[i], &batch.lines[i], problem))
                return fail_at_line(problem, batch.lines[i].number);
    }
    if (status == LINE_BAD && !player->finished)
        return fail_at_line(problem, player->reader.number);
    return true;
}

static canrig_time end_time(const struct player *player)
{
    const struct replay_settings *settings = player->settings;
    canrig_time last = player->last - player->shift;

    if (settings->until != NEVER)
        return settings->until;
    return (last > settings->last_command ? last : settings->last_command) + LEAD_OUT;
}

static bool play(struct player *player, struct problem *problem)
{
    if (!play_lines(player, problem))
        return false;
    if (!player->started && player->passed_over)
        return fail(problem, "the log has frames, but none on %s%s", player->lanes->interface.text,
                    player->lane_count > 1 ? " or another bus of the rig" : "");
    if (!player->started)
        start(player, 0);
    if (!player->write_error && !player->settings->filter)
        clock_advance(player->clock, end_time(player));
    return true;
}

static bool open_lane(struct player *player, const struct replay_bus *bus, struct problem *problem)
{
    const char *name = bus->interface ? bus->interface : player->settings->fallback;
    struct lane *lane = &player->lanes[player->lane_count++];

    *lane = (struct lane){player, bus->bus, .port = {.deliver = log_frame, .context = lane}};
    if (!player->settings->filter)
        bus_add_port(lane->bus, &lane->port);
    return log_name_set(&lane->interface, name, strlen(name), problem);
}

bool replay_buses(const struct replay_bus *buses, size_t count,
                  const struct replay_settings *settings, struct problem *problem)
{
    struct player *player = must_allocate(1, sizeof *player);
    bool played = true;

    player->settings = settings;
    player->clock = buses->bus->clock;
    player->lanes = must_allocate(count, sizeof *player->lanes);
    player->takes_any_name = !buses->interface;
    player->reader.fd = settings->input;
    player->reader.before_read = flush;
    player->reader.context = player;
    for (size_t i = 0; i < count && played; i++)
        played = open_lane(player, &buses[i], problem);
    played = played && play(player, problem);

    flush(player);
    if (played && player->write_error)
        played = fail(problem, "cannot write the log: %s", strerror(player->write_error));
    for (size_t i = 0; i < player->lane_count; i++)
        bus_remove_port(player->lanes[i].bus, &player->lanes[i].port);
    free(player->lanes);
    free(player);
    return played;
}

bool replay(struct bus *bus, const struct replay_settings *settings, struct problem *problem)
{
    return replay_buses(&(struct replay_bus){settings->interface, bus}, 1, settings, problem);
}
