/* Buffered output, compressed if the extension says so, that appears whole or not at all.
 *
 * A format's writer fills the buffer with the lps_put calls, on several threads if it goes through
 * parallel_output.h. A full buffer passes through codec.c to target.c, which writes to a draft
 * file. Sealing completes the draft, and lps_commit_target gives it the name that was asked for. */
#ifndef LPS_OUTPUT_H
#define LPS_OUTPUT_H

#include "codec.h"
#include "numbers.h"
#include "target.h"

enum { LPS_OUTPUT_SIZE = 1 << 17 };

/* Models repeat their numbers, and recalling a number's text is far quicker than finding it. So an
 * output has a cache of 2^LPS_RECALL_BITS texts, by a hash of the double's bits. */
enum { LPS_RECALL_BITS = 12 };
typedef struct {
    uint64_t bits;
    char text[LPS_NUMBER_SIZE - 1];
    uint8_t length; /* 0 in an empty slot */
} lps_recalled_number;

/* After a failure, writing goes on to no effect, and sealing reports it. An output without
 * a target's context collects its text in memory. */
typedef struct {
    lps_target target;
    lpscale_status status;
    double progress; /* the writer's estimate of the part that is done */
    int threads;     /* for lps_put_lines; 0 for the default */
    char *buffer, *next, *end;
    lps_recalled_number *recalled;
    lps_coder coder;
    char *packed; /* the compressed bytes; NULL for plain output */
} lps_output;

/* lps_close_output must follow, whatever happens. Without a commit it leaves no trace. */
lpscale_status lps_open_output(lps_output *output, lpscale_context *context, const char *path);
/* Does all that can fail for want of space, so that several files can be committed together. */
lpscale_status lps_seal_output(lps_output *output);
void lps_close_output(lps_output *output);

/* All of those and the commit, around one call of `write`. */
lpscale_status lps_write_file(lpscale_context *context, const char *path,
                              void (*write)(lps_output *output, const void *data),
                              const void *data);

/* Opens an output that collects. False when memory is out. lps_close_output must follow. */
bool lps_open_memory(lps_output *output);
/* Writes what `memory` has collected, and empties it. */
void lps_put_collected(lps_output *output, lps_output *memory);

/* For the calls below. The first makes room for LPS_OUTPUT_SIZE bytes; the second puts a text that
 * is longer than that. */
void lps_flush(lps_output *output);
void lps_put_long(lps_output *output, lps_span text);

/* Where up to `size` bytes can be written, after which the caller moves `next` on. */
static inline char *lps_room(lps_output *output, size_t size)
{
    if (size > (size_t)(output->end - output->next)) lps_flush(output);
    return output->next;
}

static inline void lps_put_span(lps_output *output, lps_span text)
{
    if (text.length > LPS_OUTPUT_SIZE) {
        lps_put_long(output, text);
        return;
    }
    memcpy(lps_room(output, text.length), text.start, text.length);
    output->next += text.length;
}

static inline void lps_put(lps_output *output, const char *text)
{
    lps_put_span(output, lps_span_of(text));
}

/* Like lps_format_number, through the cache. It may overwrite all LPS_NUMBER_SIZE bytes. */
static inline char *lps_recall_number(lps_output *output, char *to, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U; /* 2^64 / phi, for Fibonacci hashing */
    const uint64_t hash = (bits ^ (bits >> 40)) * golden_ratio;
    lps_recalled_number *slot = &output->recalled[hash >> (64 - LPS_RECALL_BITS)];
    if (slot->bits != bits || slot->length == 0) {
        slot->bits = bits;
        slot->length = (uint8_t)(lps_format_number(to, value) - to);
        memcpy(slot->text, to, slot->length);
    }
    memcpy(to, slot->text, sizeof slot->text); /* a copy of fixed size needs no call */
    return to + slot->length;
}

static inline void lps_put_number(lps_output *output, double value)
{
    output->next = lps_recall_number(output, lps_room(output, LPS_NUMBER_SIZE), value);
}

static inline void lps_put_count(lps_output *output, int64_t value)
{
    output->next = lps_format_count(lps_room(output, LPS_NUMBER_SIZE), value);
}

/* Pads with blanks in front, or with a negative width behind. */
void lps_put_padded(lps_output *output, lps_span text, int width);
void lps_put_padded_number(lps_output *output, double value, int width);

/* Like printf, with only %s for a string, %g for an exact double and %d for an int64_t. */
void lps_print(lps_output *output, const char *format, ...);

#endif
