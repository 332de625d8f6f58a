#include "util/pool.h"

#include "support/journal.h"
#include "util/memory.h"

#include <stdalign.h>
#include <string.h>

enum {
    OWNERS = 200
};

static void expect_filled(const uint8_t *part, size_t size, size_t byte)
{
    size_t length = 0;

    while (length < size && part[length] == byte)
        length++;
    assert_int_equal(length, size);
}

/* The second round gets the memory that the first has written. */
static void parts_are_zeroed_aligned_and_apart(void **state)
{
    static const size_t sizes[] = {0, 1, 24, 1000, 24, 70000};
    uint8_t *parts[OWNERS][COUNT_OF(sizes)];
    struct pool pool = {0};

    (void)state;
    for (int round = 0; round < 2; round++) {
        for (size_t owner = 0; owner < OWNERS; owner++) {
            for (size_t i = 0; i < COUNT_OF(sizes); i++) {
                uint8_t *part = parts[owner][i] = pool_allocate(&pool, sizes[i]);

                assert_int_equal((uintptr_t)part % alignof(max_align_t), 0);
                expect_filled(part, sizes[i], 0);
                memset(part, (int)(1 + owner + i), sizes[i]);
            }
        }
        for (size_t owner = 0; owner < OWNERS; owner++)
            for (size_t i = 0; i < COUNT_OF(sizes); i++)
                expect_filled(parts[owner][i], sizes[i], 1 + owner + i);
        pool_free(&pool);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_are_zeroed_aligned_and_apart),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
