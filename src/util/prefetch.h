/* Asking the processor for memory before it is needed. */
#ifndef UTIL_PREFETCH_H
#define UTIL_PREFETCH_H

#include <stddef.h>

/* GCC finds that a function which only prefetches has no effect, and drops the calls to it. */
#define PREFETCHING __attribute__((always_inline)) inline

enum {
    CACHE_LINE_SIZE = 64
};

/* For what may span several cache lines. */
static PREFETCHING void prefetch_whole(const void *object, size_t size)
{
    const char *bytes = object;

    for (size_t offset = 0; offset < size; offset += CACHE_LINE_SIZE)
        __builtin_prefetch(bytes + offset);
    __builtin_prefetch(bytes + size - 1);
}

#endif
