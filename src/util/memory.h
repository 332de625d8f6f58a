/*
 * Memory for setting a rig up. Running out of it ends the program with a message, so these never
 * return NULL. Whatever the network can make large is allocated with malloc() and refused instead.
 */
#ifndef UTIL_MEMORY_H
#define UTIL_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/*
 * For the way that every frame takes. A FLAT function has all that it calls put in line, except
 * what is OUT_OF_LINE or also COLD: the other cases, for whose registers it would otherwise pay.
 */
#define FLAT        __attribute__((flatten))
#define OUT_OF_LINE __attribute__((noinline))
#define COLD        __attribute__((cold, noinline))

#define CONTAINER_OF(pointer, type, member)                                                        \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

void *must_allocate(size_t count, size_t size); /* zeroed */
char *must_copy_string(const char *text);

/* Returns `array`, moved if need be, with room for one element after its `count`. */
void *must_grow(void *array, size_t count, size_t size);

/* Many small allocations that are freed together. Zeroed, it is empty. */
struct arena {
    struct arena_chunk *chunks;
    size_t left; /* in the first chunk */
    bool has_long_chunks;
};

void *arena_allocate(struct arena *arena, size_t size);         /* zeroed */
char *arena_copy_string(struct arena *arena, const char *text); /* NULL stays NULL */
void arena_free(struct arena *arena);

#endif
