/* Lists of names, and hash tables that find a name in a list. */
#ifndef LPS_NAMES_H
#define LPS_NAMES_H

#include "core/context.h"
#include "core/memory.h"
#include "io/numbers.h"

#include <stdatomic.h>

enum { LPS_MAX_NAME = 1 << 20, LPS_NOT_FOUND = -1 };

/* The names lie in a chain of blocks, and never move. Each is stored as a uint32_t length, the text
 * and a NUL. A model shares its lists with its factors, hence the count of owners. */
typedef struct {
    const char **name;
    int64_t count, capacity;
    struct lps_name_block *block; /* the newest */
    size_t block_used, block_size;
    atomic_int owners;
} lps_names;

lps_names *lps_names_create(void);
lps_names *lps_names_share(lps_names *names);
void lps_names_release(lps_names *names);
/* Returns the list's own copy, or NULL when memory is out. */
const char *lps_names_add(lps_names *names, lps_span name);

/* For a name that a list holds, which keeps the length before the text. */
static inline lps_span lps_stored_span(const char *name)
{
    uint32_t length;
    memcpy(&length, name - sizeof length, sizeof length);
    return (lps_span){name, length};
}

static inline lps_span lps_name_at(const lps_names *names, int64_t k)
{
    return lps_stored_span(names->name[k]);
}

/* A name without its index: "flow" for "flow[de,2030]" and for "flow_12_3". The index starts at the
 * first bracket or #, or else is the digits and separators at the end. A NUL must follow `name`. */
lps_span lps_stem_of(lps_span name);

/* A hash table with open addressing, over one list. Starts as zeros. */
typedef struct {
    struct lps_name_slot *slot;
    uint64_t mask; /* the number of slots, which is a power of two, less 1 */
    int64_t count; /* of the list's names that it covers */
} lps_name_index;

/* Covers the names that were added since the last call. False when memory is out. */
bool lps_index_update(lps_name_index *index, const lps_names *names);
/* The position of the name, or LPS_NOT_FOUND. */
int64_t lps_index_find(const lps_name_index *index, const lps_names *names, lps_span name);
/* The same in two steps, of which any thread can take the first. */
uint32_t lps_hash_name(lps_span name);
int64_t lps_index_find_hashed(const lps_name_index *index, const lps_names *names, lps_span name,
                              uint32_t hash);
/* Prefetches the slot for a search that is to come. */
void lps_index_fetch(const lps_name_index *index, uint32_t hash);
void lps_index_free(lps_name_index *index);

/* A list that is searched as it grows. Starts as zeros. */
typedef struct {
    lps_names *names;
    lps_name_index index;
} lps_dictionary;

/* Returns the dictionary's own copy, or NULL when memory is out. */
const char *lps_dictionary_add(lps_dictionary *dictionary, lps_span name);
void lps_dictionary_free(lps_dictionary *dictionary);

static inline int64_t lps_dictionary_find(const lps_dictionary *dictionary, lps_span name)
{
    return lps_index_find(&dictionary->index, dictionary->names, name);
}

/* "R1" for the letter R and the position 0. */
enum { LPS_NUMBERED_NAME_SIZE = LPS_NUMBER_SIZE + 1 };
static inline lps_span lps_numbered_name(char *buffer, char letter, int64_t position)
{
    buffer[0] = letter;
    const char *end = lps_format_count(buffer + 1, position + 1);
    return (lps_span){buffer, (size_t)(end - buffer)};
}

/* Replaces `*text`, which is NULL or from malloc, with a copy. False when memory is out. */
bool lps_set_text(char **text, lps_span value);

#endif
