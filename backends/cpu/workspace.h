/* The memory that the backend works in. Arrays are taken from it one by one, and are all given back
 * at once when the next matrix comes. The memory is kept, since fresh pages are slow. */
#ifndef LPS_CPU_WORKSPACE_H
#define LPS_CPU_WORKSPACE_H

#include <stddef.h>
#include <stdint.h>

enum {
    CACHE_LINE = 64, /* bytes */
    MOST_BLOCKS = 64 /* more than the arrays that one matrix can need */
};

typedef struct {
    struct block {
        char *memory;
        size_t size, used;
    } blocks[MOST_BLOCKS];
    int block_count;
} workspace;

/* An array that starts at a cache line and is not cleared. NULL when memory is out. */
void *lps_take_array(workspace *space, int64_t count, size_t item_size);

/* Gives all arrays back, and keeps their memory. */
void lps_reuse_workspace(workspace *space);

void lps_free_workspace(workspace *space);
size_t lps_workspace_bytes(const workspace *space);

#endif
