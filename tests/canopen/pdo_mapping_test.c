#include "canopen/plain.h"
#include "util/memory.h"

static void a_pdo_is_remapped_while_operational(void **state)
{
    struct bench *bench = *state;

    start(bench);
    write_u32(bench, 0x1800, 1, 0x80000185);
    write_u8(bench, 0x1A00, 0, 0);
    write_u32(bench, 0x1A00, 1, 0x20090010);
    write_u32(bench, 0x1A00, 2, 0x200D0018);
    write_u8(bench, 0x1A00, 0, 2);
    expect_silence(bench, 0);
    write_u32(bench, 0x1800, 1, 0x190);
    expect_frame(bench, "190#EFBE0C0B0A");
    canrig_set(bench_entry(bench, 0x2002, 0), 1);
    expect_silence(bench, 0);
}

static void a_mapping_grows_to_the_length_of_its_record(void **state)
{
    static const char *const frames[] = {
        "185#A5",         "185#A5A5",         "185#A5A5A5",         "185#A5A5A5A5",
        "185#A5A5A5A5A5", "185#A5A5A5A5A5A5", "185#A5A5A5A5A5A5A5", "185#A5A5A5A5A5A5A5A5",
    };
    struct bench *bench = *state;

    write_u8(bench, 0x2000, 0, 0xA5);
    start(bench);
    for (size_t count = 1; count <= COUNT_OF(frames); count++) {
        write_u32(bench, 0x1800, 1, 0x80000185);
        write_u8(bench, 0x1A00, 0, 0);
        write_u32(bench, 0x1A00, (uint8_t)count, 0x20000008);
        write_u8(bench, 0x1A00, 0, (uint8_t)count);
        write_u32(bench, 0x1800, 1, 0x185);
        expect_frame(bench, frames[count - 1]);
    }
}

struct spoiler {
    struct canrig_entry *count;
    unsigned reads;
};

static canrig_abort spoil_count(void *context, struct canrig_entry *entry, enum canrig_via via)
{
    struct spoiler *spoiler = context;

    (void)entry;
    (void)via;
    spoiler->reads++;
    canrig_set(spoiler->count, 200);
    return CANRIG_OK;
}

static void a_mapping_that_a_read_hook_spoils_is_sampled_no_further(void **state)
{
    static const struct canrig_hooks hooks = {.before_read = spoil_count};
    struct bench *bench = *state;
    struct spoiler spoiler = {.count = bench_entry(bench, 0x1A01, 0)};

    write_u32(bench, 0x1A01, 1, 0x20000008);
    write_u32(bench, 0x1A01, 2, 0x20000008);
    write_u8(bench, 0x1A01, 0, 2);
    write_u8(bench, 0x1801, 2, 1);
    write_u32(bench, 0x1801, 1, 0x285);
    start(bench);
    exchange(bench, "080#", "285#0000");
    canrig_od_hook(canrig_node_od(bench_node(bench)), 0x2000, 0, &hooks, &spoiler);
    send_frame(bench, "080#");
    expect_silence(bench, 0);
    assert_int_equal(spoiler.reads, 1);
}

static void entries_are_checked(void **state)
{
    struct bench *bench = *state;

    assert_int_equal(try_write(bench, 0x1A01, 1, 4, 0x30000008), 0x06020000);
    assert_int_equal(try_write(bench, 0x1A01, 1, 4, 0x200C0008), 0x06040041);
    assert_int_equal(try_write(bench, 0x1A01, 1, 4, 0x20000010), 0x06040041);
    assert_int_equal(try_write(bench, 0x1A01, 1, 4, 0x20000000), 0x06040041);
    assert_int_equal(try_write(bench, 0x1601, 1, 4, 0x20090010), 0x06040041);
    assert_int_equal(try_write(bench, 0x1A01, 1, 4, 0x00050008), 0x06040041);
}

static void process_data_has_one_direction(void **state)
{
    struct bench *bench = *state;

    write_u32(bench, 0x1800, 1, 0x80000181);
    write_u8(bench, 0x1A00, 0, 0);
    assert_int_equal(try_write(bench, 0x1A00, 1, 4, 0x60010008), 0x06040041);
    write_u32(bench, 0x1A00, 1, 0x60020008);
    write_u32(bench, 0x1400, 1, 0x80000201);
    write_u8(bench, 0x1600, 0, 0);
    assert_int_equal(try_write(bench, 0x1600, 1, 4, 0x60020008), 0x06040041);
    write_u32(bench, 0x1600, 1, 0x60010008);
}

static void the_count_is_checked(void **state)
{
    struct bench *bench = *state;

    write_u32(bench, 0x1A01, 1, 0x20040040);
    write_u32(bench, 0x1A01, 2, 0x200A0001);
    assert_int_equal(try_write(bench, 0x1A01, 0, 1, 2), 0x06040042);
    assert_int_equal(try_write(bench, 0x1A01, 0, 1, 9), 0x06040042);
    assert_int_equal(read_u8(bench, 0x1A01, 0), 0);
    write_u8(bench, 0x1A01, 0, 1);
    assert_int_equal(try_write(bench, 0x1A00, 0, 1, 0), 0x06010000);
}

static void a_lenient_device_remaps_a_valid_pdo(void **state)
{
    struct bench *bench = *state;

    start(bench);
    write_u8(bench, 0x1A00, 0, 0);
    write_u32(bench, 0x1A00, 1, 0x20090010);
    write_u8(bench, 0x1A00, 0, 1);
    expect_frame(bench, "185#EFBE");
}

static void restricted_ids_are_refused(void **state)
{
    struct bench *bench = *state;

    static const uint32_t ids[] = {0x000, 0x07F, 0x101, 0x180, 0x581, 0x5FF, 0x601,
                                   0x67F, 0x6E0, 0x6FF, 0x701, 0x7FF, 0x800};
    for (size_t i = 0; i < sizeof ids / sizeof *ids; i++)
        assert_int_equal(try_write(bench, 0x1801, 1, 4, ids[i]), 0x06090030);
    assert_int_equal(try_write(bench, 0x1800, 1, 4, 0x186), 0x06090030);
}

static void extended_ids_are_apart_from_standard_ones(void **state)
{
    struct bench *bench = *state;

    write_u32(bench, 0x1400, 1, 0x80000205);
    write_u32(bench, 0x1400, 1, 0x20000205);
    write_u32(bench, 0x1800, 1, 0x80000185);
    write_u32(bench, 0x1800, 1, 0x3FFFFFFF);
    exchange(bench, "000#0105", "1FFFFFFF#44332211");
    send_frame(bench, "205#010000");
    assert_int_equal(read_u8(bench, 0x2000, 0), 0);
    send_frame(bench, "00000205#020000");
    assert_int_equal(read_u8(bench, 0x2000, 0), 2);
    dialect(bench)->quirks |= CANRIG_NO_EXTENDED_IDS;
    assert_int_equal(try_write(bench, 0x1801, 1, 4, 0x20000285), 0x06090030);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_pdo_is_remapped_while_operational, REFERENCE),
        BENCH_TEST(a_mapping_grows_to_the_length_of_its_record, REFERENCE),
        BENCH_TEST(a_mapping_that_a_read_hook_spoils_is_sampled_no_further, REFERENCE),
        BENCH_TEST(entries_are_checked, REFERENCE),
        BENCH_TEST(process_data_has_one_direction, SMALL),
        BENCH_TEST(the_count_is_checked, REFERENCE),
        BENCH_TEST(a_lenient_device_remaps_a_valid_pdo, REFERENCE ",remap=lenient"),
        BENCH_TEST(restricted_ids_are_refused, REFERENCE),
        BENCH_TEST(extended_ids_are_apart_from_standard_ones, REFERENCE),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
