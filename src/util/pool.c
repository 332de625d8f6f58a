#include "util/pool.h"

#include "util/memory.h"

#include <stdlib.h>

struct pool_shelf {
    size_t size; /* of each part */
    struct arena parts;
    struct pool_shelf *next;
};

void *pool_allocate(struct pool *pool, size_t size)
{
    struct pool_shelf **link = &pool->shelves;

    while (*link && (*link)->size != size)
        link = &(*link)->next;
    if (!*link) {
        *link = must_allocate(1, sizeof **link);
        **link = (struct pool_shelf){.size = size, .parts.has_long_chunks = true};
    }
    return arena_allocate(&(*link)->parts, size);
}

void pool_free(struct pool *pool)
{
    while (pool->shelves) {
        struct pool_shelf *shelf = pool->shelves;

        pool->shelves = shelf->next;
        arena_free(&shelf->parts);
        free(shelf);
    }
}
