#include "codec.h"

#include "core/context.h"

#include <stdlib.h>

/* zlib, bzip2 and xz name their fields alike. */
#define SET_BUFFERS(stream, transfer)                    \
    ((stream)->next_in = (void *)(transfer)->in,         \
     (stream)->avail_in = (unsigned)(transfer)->in_left, \
     (stream)->next_out = (void *)(transfer)->out,       \
     (stream)->avail_out = (unsigned)(transfer)->out_left)

static inline void advance(lps_transfer *transfer, size_t in_left, size_t out_left)
{
    transfer->in += transfer->in_left - in_left;
    transfer->out += transfer->out_left - out_left;
    transfer->in_left = in_left;
    transfer->out_left = out_left;
}

#define MISSING 0, NULL, NULL, NULL

#ifdef LPS_HAVE_ZLIB
#include <zlib.h>
#define GZIP sizeof(z_stream), open_gzip, step_gzip, close_gzip

static bool open_gzip(void *state, bool compresses)
{
    enum { GZIP_WINDOW = MAX_WBITS + 16, LEVEL = 4, MEMORY_LEVEL = 8 };
    return Z_OK == (compresses ? deflateInit2(state, LEVEL, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL,
                                              Z_DEFAULT_STRATEGY)
                               : inflateInit2(state, GZIP_WINDOW));
}

static lps_codec_result step_gzip(void *state, bool compresses, lps_transfer *transfer)
{
    z_stream *stream = state;
    SET_BUFFERS(stream, transfer);
    int result = compresses ? deflate(stream, transfer->is_last ? Z_FINISH : Z_NO_FLUSH)
                            : inflate(stream, Z_NO_FLUSH);
    advance(transfer, stream->avail_in, stream->avail_out);
    if (result == Z_OK || result == Z_BUF_ERROR) return LPS_CODEC_MORE;
    if (result == Z_STREAM_END) return LPS_CODEC_END;
    return result == Z_MEM_ERROR ? LPS_CODEC_NO_MEMORY : LPS_CODEC_CORRUPT;
}

static void close_gzip(void *state, bool compresses)
{
    if (compresses)
        deflateEnd(state);
    else
        inflateEnd(state);
}
#else
#define GZIP MISSING
#endif

/* ISA-L inflates several times as fast as zlib. */
#ifdef LPS_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#define QUICK_GZIP sizeof(struct inflate_state), open_quick_gzip, step_quick_gzip, close_quick_gzip

static bool open_quick_gzip(void *state, bool compresses)
{
    isal_inflate_init(state);
    ((struct inflate_state *)state)->crc_flag = ISAL_GZIP;
    return !compresses;
}

static lps_codec_result step_quick_gzip(void *state, bool compresses, lps_transfer *transfer)
{
    (void)compresses;
    struct inflate_state *stream = state;
    SET_BUFFERS(stream, transfer);
    int result = isal_inflate(stream);
    advance(transfer, stream->avail_in, stream->avail_out);
    if (result < ISAL_DECOMP_OK || result == ISAL_NEED_DICT) return LPS_CODEC_CORRUPT;
    return stream->block_state == ISAL_BLOCK_FINISH ? LPS_CODEC_END : LPS_CODEC_MORE;
}

static void close_quick_gzip(void *state, bool compresses)
{
    (void)state, (void)compresses;
}
#else
#define QUICK_GZIP GZIP
#endif

#ifdef LPS_HAVE_BZIP2
#include <bzlib.h>
#define BZIP2 sizeof(bz_stream), open_bzip2, step_bzip2, close_bzip2

static bool open_bzip2(void *state, bool compresses)
{
    enum { LEVEL = 9 };
    return BZ_OK == (compresses ? BZ2_bzCompressInit(state, LEVEL, 0, 0)
                                : BZ2_bzDecompressInit(state, 0, 0));
}

static lps_codec_result step_bzip2(void *state, bool compresses, lps_transfer *transfer)
{
    bz_stream *stream = state;
    SET_BUFFERS(stream, transfer);
    int result = compresses ? BZ2_bzCompress(stream, transfer->is_last ? BZ_FINISH : BZ_RUN)
                            : BZ2_bzDecompress(stream);
    advance(transfer, stream->avail_in, stream->avail_out);
    if (result == BZ_STREAM_END) return LPS_CODEC_END;
    if (result >= BZ_OK) return LPS_CODEC_MORE;
    return result == BZ_MEM_ERROR ? LPS_CODEC_NO_MEMORY : LPS_CODEC_CORRUPT;
}

static void close_bzip2(void *state, bool compresses)
{
    if (compresses)
        BZ2_bzCompressEnd(state);
    else
        BZ2_bzDecompressEnd(state);
}
#else
#define BZIP2 MISSING
#endif

#ifdef LPS_HAVE_LZMA
#include <lzma.h>
#define XZ sizeof(lzma_stream), open_xz, step_xz, close_xz

static bool open_xz(void *state, bool compresses)
{
    enum { LEVEL = 2 };
    return LZMA_OK == (compresses ? lzma_easy_encoder(state, LEVEL, LZMA_CHECK_CRC64)
                                  : lzma_stream_decoder(state, 1 << LPS_DICTIONARY_BITS, 0));
}

static lps_codec_result step_xz(void *state, bool compresses, lps_transfer *transfer)
{
    lzma_stream *stream = state;
    SET_BUFFERS(stream, transfer);
    lzma_ret result = lzma_code(stream, compresses && transfer->is_last ? LZMA_FINISH : LZMA_RUN);
    advance(transfer, stream->avail_in, stream->avail_out);
    if (result == LZMA_OK || result == LZMA_BUF_ERROR) return LPS_CODEC_MORE;
    if (result == LZMA_STREAM_END) return LPS_CODEC_END;
    if (result == LZMA_MEMLIMIT_ERROR) return LPS_CODEC_PAST_LIMIT;
    return result == LZMA_MEM_ERROR ? LPS_CODEC_NO_MEMORY : LPS_CODEC_CORRUPT;
}

static void close_xz(void *state, bool compresses)
{
    (void)compresses;
    lzma_end(state);
}
#else
#define XZ MISSING
#endif

#ifdef LPS_HAVE_ZSTD
#include <zstd.h>
#include <zstd_errors.h>
#define ZSTD sizeof(zstd_state), open_zstd, step_zstd, close_zstd

typedef struct {
    ZSTD_CCtx *encoder;
    ZSTD_DCtx *decoder;
} zstd_state;

static bool open_zstd(void *state, bool compresses)
{
    zstd_state *zstd = state;
    if (!compresses) {
        zstd->decoder = ZSTD_createDCtx();
        if (zstd->decoder)
            ZSTD_DCtx_setParameter(zstd->decoder, ZSTD_d_windowLogMax, LPS_DICTIONARY_BITS);
        return zstd->decoder != NULL;
    }
    zstd->encoder = ZSTD_createCCtx();
    if (zstd->encoder) ZSTD_CCtx_setParameter(zstd->encoder, ZSTD_c_checksumFlag, 1);
    return zstd->encoder != NULL;
}

static lps_codec_result step_zstd(void *state, bool compresses, lps_transfer *transfer)
{
    zstd_state *zstd = state;
    ZSTD_inBuffer in = {transfer->in, transfer->in_left, 0};
    ZSTD_outBuffer out = {transfer->out, transfer->out_left, 0};
    size_t result = compresses
                        ? ZSTD_compressStream2(zstd->encoder, &out, &in,
                                               transfer->is_last ? ZSTD_e_end : ZSTD_e_continue)
                        : ZSTD_decompressStream(zstd->decoder, &out, &in);
    advance(transfer, in.size - in.pos, out.size - out.pos);
    if (ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge)
        return LPS_CODEC_PAST_LIMIT;
    if (ZSTD_isError(result))
        return ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation ? LPS_CODEC_NO_MEMORY
                                                                         : LPS_CODEC_CORRUPT;
    return result == 0 && (!compresses || transfer->is_last) ? LPS_CODEC_END : LPS_CODEC_MORE;
}

static void close_zstd(void *state, bool compresses)
{
    (void)compresses;
    ZSTD_freeCCtx(((zstd_state *)state)->encoder);
    ZSTD_freeDCtx(((zstd_state *)state)->decoder);
}
#else
#define ZSTD MISSING
#endif

/* gzip comes first. */
static const lps_codec codecs[] = {
    {"gzip", ".gz", {"\x1f\x8b", 2}, GZIP},
    {"bzip2", ".bz2", {"BZh", 3}, BZIP2},
    {"xz", ".xz", {"\xfd\x37zXZ", 5}, XZ},
    {"zstd", ".zst", {"\x28\xb5\x2f\xfd", 4}, ZSTD},
    {"zstd", ".zstd", {"\x50\x2a\x4d\x18", 4}, ZSTD}, /* pzstd starts with a skippable frame */
};

const lps_codec *lps_codec_by_content(lps_span start)
{
    static const lps_codec inflater = {.name = "gzip", .state_size = QUICK_GZIP};
    for (const lps_codec *codec = codecs; codec < codecs + LPS_COUNT(codecs); codec++)
        if (start.length >= codec->magic.length &&
            memcmp(start.start, codec->magic.start, codec->magic.length) == 0)
            return codec == codecs ? &inflater : codec;
    return NULL;
}

const lps_codec *lps_codec_by_extension(lps_span *path)
{
    for (const lps_codec *codec = codecs; codec < codecs + LPS_COUNT(codecs); codec++)
        if (lps_ends_with(*path, codec->extension)) {
            path->length -= strlen(codec->extension);
            return codec;
        }
    return NULL;
}

bool lps_start_coder(lps_coder *coder, const lps_codec *codec, bool compresses)
{
    lps_stop_coder(coder);
    *coder = (lps_coder){codec, calloc(1, codec->state_size), compresses};
    return coder->state && codec->open(coder->state, compresses);
}

void lps_stop_coder(lps_coder *coder)
{
    if (coder->state) coder->codec->close(coder->state, coder->compresses);
    free(coder->state);
    coder->state = NULL;
}
