#include "codec.h"

#include "core/context.h"

#include <stdlib.h>

/* zlib, bzip2 and xz name their fields alike. */
#define SET_BUFFERS(stream, transfer)                         \
    do {                                                      \
        (stream)->next_in = (void *)(transfer)->in;           \
        (stream)->avail_in = (unsigned)(transfer)->in_left;   \
        (stream)->next_out = (void *)(transfer)->out;         \
        (stream)->avail_out = (unsigned)(transfer)->out_left; \
    } while (0)

/* After a step, from what the library has left unused on each side. */
static inline void advance(lps_transfer *transfer, size_t in_left, size_t out_left)
{
    transfer->in += transfer->in_left - in_left;
    transfer->out += transfer->out_left - out_left;
    transfer->in_left = in_left;
    transfer->out_left = out_left;
}

/* Each library below defines a macro with its fields of an lps_codec, for the table at the end. */
#define FUNCTIONS(state_type, name)                                             \
    .state_size = sizeof(state_type), .open = open_##name, .step = step_##name, \
    .close = close_##name
#define MISSING .open = NULL

#ifdef LPS_HAVE_ZLIB
#include <zlib.h>
#define GZIP FUNCTIONS(z_stream, gzip)

static bool open_gzip(void *state, bool compresses)
{
    enum { GZIP_WINDOW = MAX_WBITS + 16 }; /* the 16 asks zlib for gzip's header and checksum */
    enum { LEVEL = 4, MEMORY_LEVEL = 8 };
    if (!compresses) return inflateInit2(state, GZIP_WINDOW) == Z_OK;
    int result =
        deflateInit2(state, LEVEL, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL, Z_DEFAULT_STRATEGY);
    return result == Z_OK;
}

static lps_codec_result step_gzip(void *state, bool compresses, lps_transfer *transfer)
{
    z_stream *stream = state;
    SET_BUFFERS(stream, transfer);
    int result;
    if (compresses)
        result = deflate(stream, transfer->is_last ? Z_FINISH : Z_NO_FLUSH);
    else
        result = inflate(stream, Z_NO_FLUSH);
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

/* ISA-L inflates several times as fast as zlib. It serves for reading only. */
#ifdef LPS_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#define QUICK_GZIP FUNCTIONS(struct inflate_state, quick_gzip)

static bool open_quick_gzip(void *state, bool compresses)
{
    struct inflate_state *stream = state;
    isal_inflate_init(stream);
    stream->crc_flag = ISAL_GZIP;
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
    (void)state;
    (void)compresses;
}
#else
#define QUICK_GZIP GZIP
#endif

#ifdef LPS_HAVE_BZIP2
#include <bzlib.h>
#define BZIP2 FUNCTIONS(bz_stream, bzip2)

static bool open_bzip2(void *state, bool compresses)
{
    enum { LEVEL = 9 };
    if (compresses) return BZ2_bzCompressInit(state, LEVEL, 0, 0) == BZ_OK;
    return BZ2_bzDecompressInit(state, 0, 0) == BZ_OK;
}

static lps_codec_result step_bzip2(void *state, bool compresses, lps_transfer *transfer)
{
    bz_stream *stream = state;
    SET_BUFFERS(stream, transfer);
    int result;
    if (compresses)
        result = BZ2_bzCompress(stream, transfer->is_last ? BZ_FINISH : BZ_RUN);
    else
        result = BZ2_bzDecompress(stream);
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
#define XZ FUNCTIONS(lzma_stream, xz)

static bool open_xz(void *state, bool compresses)
{
    enum { LEVEL = 2 };
    if (compresses) return lzma_easy_encoder(state, LEVEL, LZMA_CHECK_CRC64) == LZMA_OK;
    return lzma_stream_decoder(state, 1 << LPS_DICTIONARY_BITS, 0) == LZMA_OK;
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
#define ZSTD FUNCTIONS(zstd_state, zstd)

typedef struct {
    ZSTD_CCtx *encoder;
    ZSTD_DCtx *decoder;
} zstd_state;

static bool open_zstd(void *state, bool compresses)
{
    zstd_state *zstd = state;
    if (compresses) {
        zstd->encoder = ZSTD_createCCtx();
        if (!zstd->encoder) return false;
        ZSTD_CCtx_setParameter(zstd->encoder, ZSTD_c_checksumFlag, 1);
    } else {
        zstd->decoder = ZSTD_createDCtx();
        if (!zstd->decoder) return false;
        ZSTD_DCtx_setParameter(zstd->decoder, ZSTD_d_windowLogMax, LPS_DICTIONARY_BITS);
    }
    return true;
}

static lps_codec_result step_zstd(void *state, bool compresses, lps_transfer *transfer)
{
    zstd_state *zstd = state;
    ZSTD_inBuffer in = {.src = transfer->in, .size = transfer->in_left};
    ZSTD_outBuffer out = {.dst = transfer->out, .size = transfer->out_left};
    size_t result;
    if (compresses) {
        ZSTD_EndDirective directive = transfer->is_last ? ZSTD_e_end : ZSTD_e_continue;
        result = ZSTD_compressStream2(zstd->encoder, &out, &in, directive);
    } else {
        result = ZSTD_decompressStream(zstd->decoder, &out, &in);
    }
    advance(transfer, in.size - in.pos, out.size - out.pos);

    ZSTD_ErrorCode error = ZSTD_getErrorCode(result);
    if (error == ZSTD_error_frameParameter_windowTooLarge) return LPS_CODEC_PAST_LIMIT;
    if (error == ZSTD_error_memory_allocation) return LPS_CODEC_NO_MEMORY;
    if (ZSTD_isError(result)) return LPS_CODEC_CORRUPT;

    /* 0 means that nothing is pending. An encoder is done only after the last input. */
    if (compresses && !transfer->is_last) return LPS_CODEC_MORE;
    return result == 0 ? LPS_CODEC_END : LPS_CODEC_MORE;
}

static void close_zstd(void *state, bool compresses)
{
    (void)compresses;
    zstd_state *zstd = state;
    ZSTD_freeCCtx(zstd->encoder);
    ZSTD_freeDCtx(zstd->decoder);
}
#else
#define ZSTD MISSING
#endif

static const lps_codec codecs[] = {
    {.name = "gzip", .extension = ".gz", .magic = {"\x1f\x8b", 2}, GZIP},
    {.name = "bzip2", .extension = ".bz2", .magic = {"BZh", 3}, BZIP2},
    {.name = "xz", .extension = ".xz", .magic = {"\xfd\x37zXZ", 5}, XZ},
    {.name = "zstd", .extension = ".zst", .magic = {"\x28\xb5\x2f\xfd", 4}, ZSTD},
    /* zstd's other extension, and its other start: pzstd writes a skippable frame first. */
    {.name = "zstd", .extension = ".zstd", .magic = {"\x50\x2a\x4d\x18", 4}, ZSTD},
};

static const lps_codec gzip_reader = {.name = "gzip", QUICK_GZIP};

const lps_codec *lps_codec_by_content(lps_span start)
{
    for (size_t k = 0; k < LPS_COUNT(codecs); k++) {
        const lps_span magic = codecs[k].magic;
        if (start.length < magic.length || memcmp(start.start, magic.start, magic.length) != 0)
            continue;
        if (strcmp(codecs[k].name, gzip_reader.name) == 0) return &gzip_reader;
        return &codecs[k];
    }
    return NULL;
}

const lps_codec *lps_codec_by_extension(lps_span *path)
{
    for (size_t k = 0; k < LPS_COUNT(codecs); k++) {
        if (!lps_ends_with(*path, codecs[k].extension)) continue;
        path->length -= strlen(codecs[k].extension);
        return &codecs[k];
    }
    return NULL;
}

bool lps_start_coder(lps_coder *coder, const lps_codec *codec, bool compresses)
{
    lps_stop_coder(coder);
    *coder = (lps_coder){.codec = codec, .compresses = compresses};
    coder->state = calloc(1, codec->state_size);
    if (!coder->state) return false;
    return codec->open(coder->state, compresses);
}

void lps_stop_coder(lps_coder *coder)
{
    if (coder->state) coder->codec->close(coder->state, coder->compresses);
    free(coder->state);
    coder->state = NULL;
}
