/* The NMT master: starting the network, and what follows a slave's boot-up or loss. */
#include "master/manager.h"

#include "master/master.h"

enum {
    EVERY_NODE = 0
};

static uint32_t startup_of(const struct canrig_canopen *co)
{
    return parameter(co, INDEX_NMT_STARTUP, 0);
}

void manager_tell(struct slave *slave, struct canrig_news news)
{
    const struct canrig_manager *manager = slave->manager;

    news.id = slave->id;
    if (manager->listener && manager->listener->news)
        manager->listener->news(manager->context, &news);
}

/* Commands */

static void send_command(struct canrig_manager *manager, uint8_t id,
                         enum canrig_nmt_command command)
{
    canopen_send(manager->co, CAN_ID_NMT, (const uint8_t[]){(uint8_t)command, id}, 2);
}

/* The slave will have to be booted before it counts again. */
static void forget(struct slave *slave)
{
    boot_cancel(slave);
    supervision_stop(slave);
    slave->status.is_configured = false;
    slave->status.state = CANRIG_INITIALISING;
    slave->status.expected_state = CANRIG_INITIALISING;
}

static void expect_state(struct slave *slave, enum canrig_nmt_state state)
{
    slave->status.expected_state = state;
    slave->was_just_commanded = true;
    if (slave->status.is_present)
        slave->status.state = state;
}

static void expect_effect(struct slave *slave, enum canrig_nmt_command command)
{
    switch (command) {
    case CANRIG_NMT_START:
        expect_state(slave, CANRIG_OPERATIONAL);
        if (slave_is_managed(slave) && slave->status.is_present)
            manager_tell(slave, (struct canrig_news){.kind = CANRIG_SLAVE_STARTED});
        break;
    case CANRIG_NMT_STOP:
        expect_state(slave, CANRIG_STOPPED);
        break;
    case CANRIG_NMT_ENTER_PRE_OPERATIONAL:
        expect_state(slave, CANRIG_PRE_OPERATIONAL);
        break;
    default:
        forget(slave);
        if (slave_is_managed(slave) && (slave_assignment(slave) & SLAVE_IS_BOOTED_AGAIN))
            boot_later(slave);
        break;
    }
}

void canrig_manager_command(struct canrig_manager *manager, uint8_t id,
                            enum canrig_nmt_command command)
{
    if (id == manager->co->id) {
        canrig_canopen_command(manager->co, command);
    } else if (has_booted(manager->co)) {
        send_command(manager, id, command);
        expect_effect(&manager->slaves[id - 1], command);
    }
}

void manager_command_all(struct canrig_manager *manager, enum canrig_nmt_command command)
{
    send_command(manager, EVERY_NODE, command);
    for_each_slave (slave, manager)
        expect_effect(slave, command);
}

/* Starting */

static bool is_held_back(const struct slave *slave)
{
    const struct canrig_manager *manager = slave->manager;
    const struct canrig_manager_listener *listener = manager->listener;

    return (startup_of(manager->co) & STARTUP_STARTS_NO_SLAVE) ||
           (listener && listener->may_start && !listener->may_start(manager->context, slave->id));
}

static void start_slave(struct slave *slave)
{
    if (slave_is_managed(slave) && slave->status.is_configured && !is_held_back(slave))
        canrig_manager_command(slave->manager, slave->id, CANRIG_NMT_START);
}

/* A start for all must not reach a slave amid its configuration. */
static bool delays_network(const struct slave *slave)
{
    if (!slave_is_managed(slave) || slave->status.is_configured)
        return false;
    return (slave_assignment(slave) & SLAVE_IS_MANDATORY) ||
           (!slave->was_tried && (startup_of(slave->manager->co) & STARTUP_STARTS_ALL));
}

/* Nor one that is there, but is not to run. */
static bool objects_to_start_for_all(const struct slave *slave)
{
    return slave->status.is_assigned &&
           (is_held_back(slave) || (slave->status.is_present && !slave->status.is_configured));
}

static void start_network_if_ready(struct canrig_manager *manager)
{
    uint32_t startup = startup_of(manager->co);
    bool starts_all = (startup & STARTUP_STARTS_ALL) && !(startup & STARTUP_STARTS_NO_SLAVE);

    if (manager->has_started_network)
        return;
    for_each_slave (slave, manager) {
        if (delays_network(slave))
            return;
        starts_all = starts_all && !objects_to_start_for_all(slave);
    }
    manager->has_started_network = true;
    if (!(startup & STARTUP_STAYS_PRE_OPERATIONAL))
        canopen_enter(manager->co, CANRIG_OPERATIONAL);
    if (starts_all) {
        manager_command_all(manager, CANRIG_NMT_START);
        return;
    }
    for_each_slave (slave, manager)
        start_slave(slave);
}

void manager_on_boot_ended(struct slave *slave)
{
    slave->was_tried = true;
    if (slave->manager->has_started_network)
        start_slave(slave);
    else
        start_network_if_ready(slave->manager);
}

static void reset_and_boot(struct slave *slave)
{
    if (slave_assignment(slave) & SLAVE_IS_KEPT_ALIVE) {
        boot_begin(slave);
        return;
    }
    canrig_manager_command(slave->manager, slave->id, CANRIG_NMT_RESET_COMMUNICATION);
    boot_later(slave);
}

/* What befalls a slave */

void manager_on_boot_up(struct slave *slave)
{
    bool is_awaited = slave->is_booting;

    forget(slave);
    slave->status.state = CANRIG_PRE_OPERATIONAL;
    if (!slave_is_managed(slave))
        return;
    slave->status.expected_state = CANRIG_PRE_OPERATIONAL;
    manager_tell(slave, (struct canrig_news){.kind = is_awaited ? CANRIG_SLAVE_BOOTED
                                                                : CANRIG_SLAVE_REBOOTED});
    if (is_awaited || (slave_assignment(slave) & SLAVE_IS_BOOTED_AGAIN))
        boot_begin(slave);
    else if (slave_assignment(slave) & SLAVE_IS_WATCHED_AGAIN)
        supervision_start(slave);
}

static void command_everyone(struct canrig_manager *manager, enum canrig_nmt_command command)
{
    manager_command_all(manager, command);
    canrig_canopen_command(manager->co, command);
}

void manager_on_loss(struct slave *slave)
{
    struct canrig_manager *manager = slave->manager;
    uint32_t assignment = slave_assignment(slave);
    uint32_t reactions = assignment & SLAVE_IS_MANDATORY ? startup_of(manager->co) : 0;

    slave->status.state = CANRIG_INITIALISING;
    if (reactions & STARTUP_STOPS_ALL)
        command_everyone(manager, CANRIG_NMT_STOP);
    else if (reactions & STARTUP_RESETS_ALL)
        command_everyone(manager, CANRIG_NMT_RESET_NODE);
    else if (assignment & SLAVE_IS_BOOTED_AGAIN)
        canrig_manager_command(manager, slave->id, CANRIG_NMT_RESET_NODE);
    else if (!(assignment & SLAVE_IS_WATCHED_AGAIN))
        supervision_stop(slave);
}

void canrig_manager_activate(struct canrig_manager *manager, uint8_t id, bool active)
{
    struct slave *slave = &manager->slaves[id - 1];

    if (!slave->status.is_assigned || active == slave->status.is_active)
        return;
    slave->status.is_active = active;
    if (active) {
        reset_and_boot(slave);
        return;
    }
    forget(slave);
    canrig_manager_command(manager, id, CANRIG_NMT_ENTER_PRE_OPERATIONAL);
    canrig_canopen_end(manager->co, CANRIG_ERROR_HEARTBEAT, id);
    start_network_if_ready(manager);
}

/* The role */

static void assign(struct slave *slave, bool is_assigned)
{
    forget(slave);
    slave->status = (struct canrig_slave){.is_assigned = is_assigned, .is_active = is_assigned};
    slave->was_tried = slave->is_lost = slave->knows_toggle = false;
    if (is_assigned)
        route_open(&slave->emcy, CAN_ID_EMCY + slave->id);
    else
        route_close(&slave->emcy);
}

static bool is_listed(const struct slave *slave)
{
    return slave->manager->is_master && slave->id != slave->manager->co->id &&
           (slave_assignment(slave) & SLAVE_IS_ASSIGNED);
}

void manager_review_slave(struct slave *slave)
{
    if (is_listed(slave) == slave->status.is_assigned) {
        if (slave->status.is_configured)
            supervision_start(slave);
    } else {
        assign(slave, is_listed(slave));
        if (slave->status.is_assigned)
            reset_and_boot(slave);
    }
    if (slave->manager->is_master)
        start_network_if_ready(slave->manager);
}

static void set_role(struct canrig_manager *manager, bool is_master)
{
    manager->is_master = is_master;
    manager->has_started_network = false;
    for_each_slave (slave, manager) {
        assign(slave, is_listed(slave));
        if (is_master)
            route_open(&slave->error_control, CAN_ID_ERROR_CONTROL + slave->id);
        else
            route_close(&slave->error_control);
    }
}

static void review_role(void *context)
{
    struct canrig_manager *manager = context;
    bool is_master = (startup_of(manager->co) & STARTUP_IS_MASTER) && is_communicating(manager->co);

    if (is_master == manager->is_master)
        return;
    set_role(manager, is_master);
    if (!is_master)
        return;
    for_each_slave (slave, manager)
        if (slave->status.is_assigned)
            reset_and_boot(slave);
    start_network_if_ready(manager);
}

/*
 * Nobody would start a master again. So unless 1029h says otherwise, it goes on when one of its
 * slaves falls silent, and after bus-off.
 */
static void on_error_raising(void *context, struct canrig_error *error)
{
    const struct canrig_manager *manager = context;
    bool goes_on = manager->is_master && error->kind == CANRIG_ERROR_CAN_BUS_OFF;

    if (error->kind == CANRIG_ERROR_HEARTBEAT) {
        const struct slave *slave = &manager->slaves[error->source - 1];

        goes_on = slave->status.is_assigned;
        if (slave_is_deactivated(slave))
            error->flags = CANRIG_EMCY_IGNORED;
    }
    if (goes_on && !od_object(manager->co->od, INDEX_ERROR_BEHAVIOUR))
        error->flags &= ~(unsigned)CANRIG_EMCY_SERIOUS;
}

struct canrig_manager *canrig_manager_attach(struct canrig_canopen *co,
                                             const struct canrig_manager_listener *listener,
                                             void *context)
{
    struct canrig_manager *manager = canopen_allocate(co, sizeof *manager);

    co->manager = manager;
    manager->co = co;
    manager->listener = listener;
    manager->context = context;
    timer_init(&manager->review, co->clock, review_role, manager);
    for_each_slave (slave, manager) {
        slave->manager = manager;
        slave->id = (uint8_t)(slave - manager->slaves + 1);
        requests_bind(slave);
        boot_bind(slave);
        supervision_bind(slave);
    }
    return manager;
}

const struct canrig_slave *canrig_manager_slave(const struct canrig_manager *manager, uint8_t id)
{
    return &manager->slaves[id - 1].status;
}

static void bind(struct canrig_canopen *co)
{
    static const struct canrig_listener listener = {.error_raising = on_error_raising};

    if (!co->manager && od_object(co->od, INDEX_NMT_STARTUP) &&
        od_object(co->od, INDEX_SLAVE_ASSIGNMENT))
        canrig_manager_attach(co, NULL, NULL);
    if (!co->manager)
        return;
    canrig_canopen_listen(co, &listener, co->manager);
    manager_hook_objects(co->manager);
}

static void stop(struct canrig_canopen *co)
{
    if (!co->manager)
        return;
    timer_stop(&co->manager->review);
    for_each_slave (slave, co->manager)
        requests_drop(slave);
    set_role(co->manager, false);
}

static void enter(struct canrig_canopen *co, enum canrig_nmt_state from)
{
    (void)from;
    if (co->manager)
        timer_start(&co->manager->review, 0);
}

const struct service manager_service = {.bind = bind, .stop = stop, .enter = enter};
