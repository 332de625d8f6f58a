#include "util/memory.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef __has_feature
#define __has_feature(name) 0
#endif

/* AddressSanitizer sees an overrun only where an allocation has a chunk to itself, of its size. */
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define SHARES_CHUNKS false
#else
#define SHARES_CHUNKS true
#endif

enum {
    USUAL_CHUNK_SIZE = 1 << 10,
    LONG_CHUNK_SIZE = 64 << 10,
    ALIGNMENT = alignof(max_align_t),
};

struct arena_chunk {
    struct arena_chunk *next;
    alignas(max_align_t) char room[];
};

static void *must_have(void *memory)
{
    if (!memory) {
        fputs("canrig: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

void *must_allocate(size_t count, size_t size)
{
    return must_have(calloc(count ? count : 1, size));
}

char *must_copy_string(const char *text)
{
    return must_have(strdup(text));
}

/* The capacity is implied: the lowest power of two that holds `count`. */
void *must_grow(void *array, size_t count, size_t size)
{
    if (count & (count - 1))
        return array;
    return must_have(reallocarray(array, count ? 2 * count : 1, size));
}

static char *add_chunk(struct arena *arena, struct arena_chunk *chunk, size_t left)
{
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    arena->left = left;
    return chunk->room;
}

/* A shared chunk is zeroed piece by piece, so that its unused pages do not become resident. */
void *arena_allocate(struct arena *arena, size_t size)
{
    const size_t head = sizeof(struct arena_chunk);
    const size_t room = arena->has_long_chunks ? LONG_CHUNK_SIZE : USUAL_CHUNK_SIZE;

    if (!SHARES_CHUNKS || size > room)
        return add_chunk(arena, must_allocate(1, head + size), 0);
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->chunks || size > arena->left)
        add_chunk(arena, must_have(malloc(head + room)), room);
    arena->left -= size;
    return memset(arena->chunks->room + arena->left, 0, size);
}

char *arena_copy_string(struct arena *arena, const char *text)
{
    if (!text)
        return NULL;
    size_t size = strlen(text) + 1;
    return memcpy(arena_allocate(arena, size), text, size);
}

void arena_free(struct arena *arena)
{
    while (arena->chunks) {
        struct arena_chunk *next = arena->chunks->next;

        free(arena->chunks);
        arena->chunks = next;
    }
    arena->left = 0;
}
