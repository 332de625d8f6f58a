#include "od/access.h"
#include "support/eds_fixture.h"

#include <math.h>
#include <string.h>

static struct canrig_entry *find(const struct eds_fixture *fixture, uint16_t index)
{
    return canrig_od_find(fixture->od, index, 0);
}

static canrig_abort put(const struct eds_fixture *fixture, uint16_t index, const char *bytes)
{
    return od_write(fixture->od, find(fixture, index), CANRIG_VIA_SDO, bytes, strlen(bytes));
}

static void a_missing_object_differs_from_a_missing_sub_index(void **state)
{
    struct eds_fixture *fixture = *state;
    struct canrig_entry *entry = NULL;

    load_eds(fixture, SECTION("2000", 5));
    assert_int_equal(od_look_up(fixture->od, 0x2000, 0, &entry), CANRIG_OK);
    assert_int_equal(od_look_up(fixture->od, 0x2000, 1, &entry), 0x06090011);
    assert_int_equal(od_look_up(fixture->od, 0x2001, 0, &entry), 0x06020000);
}

static void access_types_bind_the_network_alone(void **state)
{
    struct eds_fixture *fixture = *state;

    load_eds(fixture, "[2000]\nDataType=5\nAccessType=ro\n[2001]\nDataType=5\nAccessType=const\n"
                      "[2002]\nDataType=5\nAccessType=wo\n");
    assert_int_equal(put(fixture, 0x2000, "\1"), 0x06010002);
    assert_int_equal(put(fixture, 0x2001, "\1"), 0x06010002);
    assert_int_equal(put(fixture, 0x2002, "\1"), CANRIG_OK);
    assert_int_equal(entry_begin_read(find(fixture, 0x2002), CANRIG_VIA_SDO), 0x06010001);
    canrig_set(find(fixture, 0x2000), 0x1FE);
    expect_entry_bytes(fixture, 0x2000, 0, "FE");
}

static void a_failed_write_leaves_the_old_value(void **state)
{
    struct eds_fixture *fixture = *state;

    load_eds(fixture, SECTION("2000", 0x10) "DefaultValue=1\nLowLimit=-2\nHighLimit=2\n" SECTION(
                          "2001", 1) SECTION("2002", 8) "HighLimit=1.5\n");
    assert_int_equal(put(fixture, 0x2000, "\1\1"), 0x06070013);
    assert_int_equal(put(fixture, 0x2000, "\1\1\1\1"), 0x06070012);
    assert_int_equal(put(fixture, 0x2000, "\1\1\1"), 0x06090031);
    assert_int_equal(put(fixture, 0x2000, "\xFD\xFF\xFF"), 0x06090032);
    expect_entry_bytes(fixture, 0x2000, 0, "010000");
    assert_int_equal(put(fixture, 0x2001, "\2"), 0x06090030);
    assert_int_equal(put(fixture, 0x2002, "\1\1\1\x40"), 0x06090031);
    assert_int_equal(put(fixture, 0x2002, "\1\1\xC1\x7F"), 0x06090030); /* NaN */
}

static void strings_and_domains_take_any_size_up_to_their_limits(void **state)
{
    struct eds_fixture *fixture = *state;

    load_eds(fixture, SECTION("2000", 9) "DefaultValue=a\n" SECTION("2001", 0x0F));
    assert_int_equal(put(fixture, 0x2000, "abc"), CANRIG_OK);
    expect_entry_bytes(fixture, 0x2000, 0, "616263");
    assert_int_equal(put(fixture, 0x2000, ""), CANRIG_OK);
    expect_entry_bytes(fixture, 0x2000, 0, "");
    assert_int_equal(entry_check_size(find(fixture, 0x2000), 65537), 0x06070012);
    assert_int_equal(entry_check_size(find(fixture, 0x2001), 16 << 20), CANRIG_OK);
    assert_int_equal(entry_check_size(find(fixture, 0x2001), (16 << 20) + 1), 0x05040005);
}

static void clones_share_no_value_and_no_later_definition(void **state)
{
    struct eds_fixture *fixture = *state;

    load_eds(fixture,
             SECTION("2000", 5) "DefaultValue=$NODEID\n" SECTION("2002", 9) "DefaultValue=a\n");

    struct canrig_od *other = od_clone(fixture->od->template, 6);
    struct canrig_entry *string = canrig_od_find(other, 0x2002, 0);

    canrig_set_bytes(string, "b", 1);
    canrig_od_define(other, &(struct canrig_definition){.index = 0x2001, .type = CANRIG_BOOLEAN});
    assert_ptr_equal(canrig_od_find(other, 0x2002, 0), string);
    assert_int_equal(canrig_get(canrig_od_find(other, 0x2000, 0)), 6);
    od_free(other);
    expect_entry_bytes(fixture, 0x2000, 0, "05");
    expect_entry_bytes(fixture, 0x2002, 0, "61");
    assert_null(od_object(fixture->od, 0x2001));
}

/* Enough for batches of every width. Every third goes before the next is made. */
static void many_clones_keep_their_own_values(void **state)
{
    struct eds_fixture *fixture = *state;
    struct canrig_od *clones[UINT8_MAX];

    load_eds(fixture, SECTION("2000", 5) "DefaultValue=$NODEID\n" SECTION("2001", 6));
    for (size_t id = 0; id < COUNT_OF(clones); id++) {
        clones[id] = od_clone(fixture->od->template, (uint8_t)id);
        assert_int_equal(canrig_get(canrig_od_find(clones[id], 0x2001, 0)), 0);
        canrig_set(canrig_od_find(clones[id], 0x2001, 0), 1000 + id);
        if (id % 3 == 0)
            od_free(clones[id]);
    }
    for (size_t id = 0; id < COUNT_OF(clones); id++) {
        if (id % 3 == 0)
            continue;
        assert_int_equal(canrig_get(canrig_od_find(clones[id], 0x2000, 0)), id);
        assert_int_equal(canrig_get(canrig_od_find(clones[id], 0x2001, 0)), 1000 + id);
        od_free(clones[id]);
    }
}

static void defaults_return_within_a_range_only(void **state)
{
    struct eds_fixture *fixture = *state;

    load_eds(fixture, SECTION("1FFF", 9) "DefaultValue=a\n" SECTION("2000", 5));
    assert_int_equal(put(fixture, 0x1FFF, "bc"), CANRIG_OK);
    assert_int_equal(put(fixture, 0x2000, "\7"), CANRIG_OK);
    od_load_defaults(fixture->od, 0x1000, 0x1FFF);
    expect_entry_bytes(fixture, 0x1FFF, 0, "61");
    expect_entry_bytes(fixture, 0x2000, 0, "07");
}

static void reals_round_and_saturate_into_integers(void **state)
{
    struct eds_fixture *fixture = *state;
    static const struct {
        double real;
        int64_t integer;
    } cases[] = {{1.5, 2}, {-1.4, -1}, {1e9, 127}, {-128, -128}, {-1e9, -128}, {NAN, 0}};

    load_eds(fixture, SECTION("2000", 2));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        canrig_set_real(find(fixture, 0x2000), cases[i].real);
        assert_int_equal(canrig_get_signed(find(fixture, 0x2000)), cases[i].integer);
    }
}

/* The value written chooses the verdict. */
static canrig_abort judge(void *context, struct canrig_entry *entry,
                          const struct canrig_value *value)
{
    (void)context;
    (void)entry;
    if (value->number == 1)
        return CANRIG_ABORT_DEVICE_STATE;
    return value->number == 2 ? CANRIG_HANDLED : CANRIG_OK;
}

static void count_trigger(void *context, struct canrig_entry *entry)
{
    (void)entry;
    ++*(unsigned *)context;
}

static void hooks_refuse_swallow_and_hear_of_changes(void **state)
{
    struct eds_fixture *fixture = *state;
    static const struct canrig_hooks hooks = {.before_write = judge, .triggered = count_trigger};
    unsigned triggers = 0;

    load_eds(fixture, SECTION("2000", 5));
    canrig_od_hook(fixture->od, 0x2000, 0, &hooks, &triggers);
    assert_int_equal(put(fixture, 0x2000, "\1"), 0x08000022);
    assert_int_equal(put(fixture, 0x2000, "\2"), CANRIG_OK);
    expect_entry_bytes(fixture, 0x2000, 0, "00");
    assert_int_equal(put(fixture, 0x2000, "\3"), CANRIG_OK);
    assert_int_equal(put(fixture, 0x2000, "\3"), CANRIG_OK);
    od_load_defaults(fixture->od, 0x2000, 0x2000);
    assert_int_equal(triggers, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        EDS_TEST(a_missing_object_differs_from_a_missing_sub_index),
        EDS_TEST(access_types_bind_the_network_alone),
        EDS_TEST(a_failed_write_leaves_the_old_value),
        EDS_TEST(strings_and_domains_take_any_size_up_to_their_limits),
        EDS_TEST(clones_share_no_value_and_no_later_definition),
        EDS_TEST(many_clones_keep_their_own_values),
        EDS_TEST(defaults_return_within_a_range_only),
        EDS_TEST(reals_round_and_saturate_into_integers),
        EDS_TEST(hooks_refuse_swallow_and_hear_of_changes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
