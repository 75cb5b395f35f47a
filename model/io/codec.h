/* The compression libraries behind one interface. */
#ifndef LPS_CODEC_H
#define LPS_CODEC_H

#include "core/text.h"

/* A step advances both sides past what it used. Neither side is larger than 1 GiB. */
typedef struct {
    const char *in;
    size_t in_left;
    char *out;
    size_t out_left;
    bool is_last; /* no input follows this */
} lps_transfer;

/* A decoder's dictionary may take up to 2^this bytes. The strongest preset of xz needs 65 MiB, but
 * a header may claim gigabytes. */
enum { LPS_DICTIONARY_BITS = 28 };

typedef enum {
    LPS_CODEC_MORE, /* it needs more input, or more room */
    LPS_CODEC_END,  /* the stream is complete */
    LPS_CODEC_CORRUPT,
    LPS_CODEC_NO_MEMORY,
    LPS_CODEC_PAST_LIMIT /* of LPS_DICTIONARY_BITS */
} lps_codec_result;

typedef struct {
    const char *name, *extension;
    lps_span magic;                             /* the first bytes of such a file */
    size_t state_size;                          /* the state starts as zeros */
    bool (*open)(void *state, bool compresses); /* NULL if the library was built without it */
    lps_codec_result (*step)(void *state, bool compresses, lps_transfer *transfer);
    void (*close)(void *state, bool compresses);
} lps_codec;

/* NULL for plain data. */
const lps_codec *lps_codec_by_content(lps_span start);
/* Also takes the extension off the path. */
const lps_codec *lps_codec_by_extension(lps_span *path);

/* A codec at work. Starts as zeros, and may be stopped in any state. */
typedef struct {
    const lps_codec *codec;
    void *state;
    bool compresses;
} lps_coder;

/* False when memory is out. */
bool lps_start_coder(lps_coder *coder, const lps_codec *codec, bool compresses);
void lps_stop_coder(lps_coder *coder);

static inline lps_codec_result lps_step_coder(lps_coder *coder, lps_transfer *transfer)
{
    return coder->codec->step(coder->state, coder->compresses, transfer);
}

#endif
