/*
 * Memory for the parts of many like owners, freed together. Parts of one size lie side by side, in
 * the order that they were made. A walk over all owners then reads memory in order, and the
 * processor can fetch ahead where it would otherwise wait for each part in turn.
 */
#ifndef UTIL_POOL_H
#define UTIL_POOL_H

#include <stddef.h>

/* Zeroed, it is empty. */
struct pool {
    struct pool_shelf *shelves;
};

void *pool_allocate(struct pool *pool, size_t size); /* zeroed */
void pool_free(struct pool *pool);

#endif
