#include "names.h"

#include <stdlib.h>

struct lps_name_block {
    struct lps_name_block *older;
    char text[];
};

struct lps_name_slot {
    uint32_t hash;
    uint32_t position; /* from 1; 0 in an empty slot */
};

enum { BLOCK_SIZE = 1 << 16, FIRST_SLOTS = 64 };

/* Odd, so that probing reaches every slot. Above 10, so that it jumps the adjacent slots of names
 * that differ only in their last digit. */
enum { PROBE_STEP = 11 };

/* ---- Lists ----------------------------------------------------------------------------------- */

lps_names *lps_names_create(void)
{
    lps_names *names = calloc(1, sizeof *names);
    if (names) atomic_init(&names->owners, 1);
    return names;
}

lps_names *lps_names_share(lps_names *names)
{
    atomic_fetch_add(&names->owners, 1);
    return names;
}

void lps_names_release(lps_names *names)
{
    if (!names) return;
    bool was_last_owner = atomic_fetch_sub(&names->owners, 1) == 1;
    if (!was_last_owner) return;
    while (names->block) {
        struct lps_name_block *older = names->block->older;
        free(names->block);
        names->block = older;
    }
    free(names->name);
    free(names);
}

static char *take_bytes(lps_names *names, size_t size)
{
    if (!names->block || names->block_used + size > names->block_size) {
        /* A long name gets a block with room for four of its size. */
        size_t capacity = size > BLOCK_SIZE / 4 ? 4 * size : BLOCK_SIZE;
        struct lps_name_block *block = malloc(sizeof *block + capacity);
        if (!block) return NULL;
        block->older = names->block;
        names->block = block;
        names->block_size = capacity;
        names->block_used = 0;
    }
    char *bytes = names->block->text + names->block_used;
    names->block_used += size;
    return bytes;
}

const char *lps_names_add(lps_names *names, lps_span name)
{
    uint32_t length = (uint32_t)name.length;
    if (!lps_reserve(&names->name, &names->capacity, names->count + 1, sizeof *names->name))
        return NULL;
    char *copy = take_bytes(names, sizeof length + length + 1);
    if (!copy) return NULL;
    memcpy(copy, &length, sizeof length);
    copy += sizeof length;
    memcpy(copy, name.start, length);
    copy[length] = '\0';
    names->name[names->count++] = copy;
    return copy;
}

/* ---- Hash tables ----------------------------------------------------------------------------- */

static uint64_t mix(uint64_t hash, uint64_t word)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U; /* 2^64 / phi */
    hash = (hash ^ word) * golden_ratio;
    return hash ^ (hash >> 32);
}

/* Every byte counts, so that names with a long common prefix still spread out. The last is only
 * added: names that are numbered in turn then share their cache lines. */
uint32_t lps_hash_name(lps_span name)
{
    if (name.length == 0) return 0;
    const lps_span front = {name.start, name.length - 1};
    const unsigned char last = (unsigned char)name.start[front.length];

    uint64_t hash = front.length;
    for (size_t k = 0; k + sizeof(uint64_t) < front.length; k += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, front.start + k, sizeof word);
        hash = mix(hash, word);
    }
    hash = mix(hash, lps_tail(front));
    return (uint32_t)mix(hash, 0) + last;
}

static void insert(lps_name_index *index, struct lps_name_slot slot)
{
    uint64_t at = slot.hash & index->mask;
    while (index->slot[at].position) at = (at + PROBE_STEP) & index->mask;
    index->slot[at] = slot;
}

/* Keeps the table less than half full. */
static bool make_room(lps_name_index *index, int64_t count)
{
    if (index->slot && 2 * (uint64_t)count <= index->mask) return true;
    uint64_t size = FIRST_SLOTS;
    while (size <= 2 * (uint64_t)count) size *= 2;
    lps_name_index larger = {.mask = size - 1, .count = index->count};
    larger.slot = lps_allocate((int64_t)size, sizeof *larger.slot);
    if (!larger.slot) return false;

    /* Not calloc: a fresh page of zeros that is read before it is written faults twice. */
    memset(larger.slot, 0, size * sizeof *larger.slot);
    if (index->slot) {
        for (uint64_t at = 0; at <= index->mask; at++)
            if (index->slot[at].position) insert(&larger, index->slot[at]);
    }
    free(index->slot);
    *index = larger;
    return true;
}

bool lps_index_update(lps_name_index *index, const lps_names *names)
{
    if (!make_room(index, names->count)) return false;
    for (; index->count < names->count; index->count++) {
        struct lps_name_slot slot = {.hash = lps_hash_name(lps_name_at(names, index->count)),
                                     .position = (uint32_t)index->count + 1};
        insert(index, slot);
    }
    return true;
}

int64_t lps_index_find(const lps_name_index *index, const lps_names *names, lps_span name)
{
    return lps_index_find_hashed(index, names, name, lps_hash_name(name));
}

int64_t lps_index_find_hashed(const lps_name_index *index, const lps_names *names, lps_span name,
                              uint32_t hash)
{
    if (!index->slot) return LPS_NOT_FOUND;
    for (uint64_t at = hash & index->mask; index->slot[at].position;
         at = (at + PROBE_STEP) & index->mask) {
        int64_t k = (int64_t)index->slot[at].position - 1;
        if (index->slot[at].hash == hash && lps_same(lps_name_at(names, k), name)) return k;
    }
    return LPS_NOT_FOUND;
}

void lps_index_fetch(const lps_name_index *index, uint32_t hash)
{
    if (index->slot) __builtin_prefetch(&index->slot[hash & index->mask]);
}

void lps_index_free(lps_name_index *index)
{
    free(index->slot);
    *index = (lps_name_index){0};
}

const char *lps_dictionary_add(lps_dictionary *dictionary, lps_span name)
{
    if (!dictionary->names) dictionary->names = lps_names_create();
    if (!dictionary->names) return NULL;
    const char *copy = lps_names_add(dictionary->names, name);
    if (!copy) return NULL;
    if (!lps_index_update(&dictionary->index, dictionary->names)) return NULL;
    return copy;
}

void lps_dictionary_free(lps_dictionary *dictionary)
{
    lps_names_release(dictionary->names);
    dictionary->names = NULL;
    lps_index_free(&dictionary->index);
}

/* ---- Single names ---------------------------------------------------------------------------- */

bool lps_set_text(char **text, lps_span value)
{
    char *copy = strndup(value.length ? value.start : "", value.length);
    if (!copy) return false;
    free(*text);
    *text = copy;
    return true;
}

static bool may_be_in_index(char c)
{
    return lps_is_digit(c) || strchr("_.,-", c);
}

lps_span lps_stem_of(lps_span name)
{
    size_t end = strcspn(name.start, "[({<#");
    bool has_bracket = end != name.length;
    if (has_bracket) return (lps_span){name.start, end};
    while (end > 0 && may_be_in_index(name.start[end - 1])) end--;
    return (lps_span){name.start, end};
}
