#include "workspace.h"

#include "platform/platform.h"

/* The first touch of a huge page costs as much as that of a few hundred KiB of small ones. */
enum {
    CACHE_LINE = 64,
    SMALL_BLOCK = 16 << 10,
    WORTH_A_HUGE_PAGE = 256 << 10,
    HUGE_PAGE = 2 << 20
};

static size_t rounded_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static void free_unused_blocks(workspace *space)
{
    int kept = 0;
    for (int k = 0; k < space->block_count; k++)
        if (space->blocks[k].used)
            space->blocks[kept++] = space->blocks[k];
        else
            lps_free_aligned(space->blocks[k].memory);
    space->block_count = kept;
}

void *lps_take_array(workspace *space, int64_t count, size_t item_size)
{
    size_t bytes = rounded_up((size_t)count * item_size + 1, CACHE_LINE);
    for (struct block *block = space->blocks; block < space->blocks + space->block_count; block++)
        if (bytes <= block->size - block->used) {
            block->used += bytes;
            return block->memory + block->used - bytes;
        }

    free_unused_blocks(space); /* which a smaller matrix has left */
    bool is_huge = lps_workspace_bytes(space) + bytes >= WORTH_A_HUGE_PAGE;
    size_t size = rounded_up(bytes, is_huge ? HUGE_PAGE : SMALL_BLOCK);
#ifdef LPS_SANITIZED /* an overrun shows only at the end of a block */
    is_huge = false, size = bytes;
#endif
    if (space->block_count == MOST_BLOCKS) return NULL;
    char *memory = lps_allocate_aligned(is_huge ? HUGE_PAGE : CACHE_LINE, size);
    if (!memory) return NULL;
    if (is_huge) lps_prefer_huge_pages(memory, size);
    space->blocks[space->block_count++] = (struct block){memory, size, bytes};
    return memory;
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
