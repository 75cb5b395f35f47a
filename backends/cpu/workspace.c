#include "workspace.h"

#include "platform/platform.h"

/* The first touch of a huge page costs as much as that of a few hundred KiB of small ones. */
enum { SMALL_BLOCK = 16 << 10, WORTH_A_HUGE_PAGE = 256 << 10, HUGE_PAGE = 2 << 20 };

static size_t rounded_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static void free_unused_blocks(workspace *space)
{
    int kept = 0;
    for (int k = 0; k < space->block_count; k++) {
        if (space->blocks[k].used)
            space->blocks[kept++] = space->blocks[k];
        else
            lps_free_aligned(space->blocks[k].memory);
    }
    space->block_count = kept;
}

/* Adds a block whose first `bytes` are used. NULL when memory is out. */
static void *add_block(workspace *space, size_t bytes)
{
    if (space->block_count == MOST_BLOCKS) return NULL;
    bool is_huge = lps_workspace_bytes(space) + bytes >= WORTH_A_HUGE_PAGE;
    size_t size = rounded_up(bytes, is_huge ? HUGE_PAGE : SMALL_BLOCK);
#ifdef LPS_SANITIZED /* an overrun shows only at the end of a block */
    is_huge = false;
    size = bytes;
#endif
    char *memory = lps_allocate_aligned(is_huge ? HUGE_PAGE : CACHE_LINE, size);
    if (!memory) return NULL;
    if (is_huge) lps_prefer_huge_pages(memory, size);
    space->blocks[space->block_count++] =
        (struct block){.memory = memory, .size = size, .used = bytes};
    return memory;
}

void *lps_take_array(workspace *space, int64_t count, size_t item_size)
{
    /* With one byte more, an empty array too has an address and keeps its block in use. */
    size_t bytes = rounded_up((size_t)count * item_size + 1, CACHE_LINE);
    for (int k = 0; k < space->block_count; k++) {
        struct block *block = &space->blocks[k];
        if (bytes > block->size - block->used) continue;
        char *array = block->memory + block->used;
        block->used += bytes;
        return array;
    }
    free_unused_blocks(space); /* which a smaller matrix has left */
    return add_block(space, bytes);
}

void lps_reuse_workspace(workspace *space)
{
    for (int k = 0; k < space->block_count; k++) space->blocks[k].used = 0;
}

void lps_free_workspace(workspace *space)
{
    lps_reuse_workspace(space);
    free_unused_blocks(space);
}

size_t lps_workspace_bytes(const workspace *space)
{
    size_t bytes = 0;
    for (int k = 0; k < space->block_count; k++) bytes += space->blocks[k].size;
    return bytes;
}
