#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PACKED_SIZE = 1 << 16, MAGIC_SIZE = 8 };

/* ---- Bytes as they are in the file ----------------------------------------------------------- */

/* Reads from a pipe until so many bytes have arrived in all, or it ends. */
static lpscale_status receive(lps_source *source, int64_t wanted_size)
{
    while (source->size < wanted_size && !source->is_drained) {
        if (!lps_reserve(&source->kept, &source->kept_capacity, wanted_size, 1))
            return LPS_NO_MEMORY(source->context);
        ssize_t got = read(source->descriptor, source->kept + source->size,
                           (size_t)(wanted_size - source->size));
        if (got > 0)
            source->size += got;
        else if (got == 0)
            source->is_drained = true;
        else if (errno == EINTR) /* a signal, after which the caller may want to cancel */
            LPS_TRY(lps_progress(source->context, "read", -1));
        else
            return lps_system_failure(source->context, source->path, "read");
    }
    return LPSCALE_OK;
}

static lpscale_status read_pipe(lps_source *source, char *buffer, size_t capacity, size_t *count)
{
    LPS_TRY(receive(source, source->position + (int64_t)capacity));
    size_t left = (size_t)(source->size - source->position);
    *count = left < capacity ? left : capacity;
    memcpy(buffer, source->kept + source->position, *count);
    return LPSCALE_OK;
}

static lpscale_status read_file(lps_source *source, char *buffer, size_t capacity, size_t *count)
{
    while (*count < capacity) {
        int64_t offset = source->origin + source->position + (int64_t)*count;
        ssize_t got = pread(source->descriptor, buffer + *count, capacity - *count, offset);
        if (got == 0) break;
        if (got > 0)
            *count += (size_t)got;
        else if (errno != EINTR)
            return lps_system_failure(source->context, source->path, "read");
    }
    return LPSCALE_OK;
}

/* Fills the buffer, unless the file ends first. */
static lpscale_status read_raw(lps_source *source, char *buffer, size_t capacity, size_t *count)
{
    *count = 0;
    if (source->is_pipe)
        LPS_TRY(read_pipe(source, buffer, capacity, count));
    else
        LPS_TRY(read_file(source, buffer, capacity, count));
    source->position += (int64_t)*count;
    return LPSCALE_OK;
}

/* ---- Opening and closing --------------------------------------------------------------------- */

static lpscale_status detect_codec(lps_source *source)
{
    char magic[MAGIC_SIZE];
    size_t count;
    LPS_TRY(read_raw(source, magic, sizeof magic, &count));
    source->position = 0;

    const char *zip_magic = "PK\3\4";
    if (count >= strlen(zip_magic) && memcmp(magic, zip_magic, strlen(zip_magic)) == 0)
        return LPS_FAIL(source->context, LPSCALE_ERROR_UNSUPPORTED,
                        "%s: this is a ZIP archive; unpack it first", source->path);

    source->codec = lps_codec_by_content((lps_span){magic, count});
    if (!source->codec) return LPSCALE_OK;
    if (!source->codec->open)
        return LPS_FAIL(source->context, LPSCALE_ERROR_UNSUPPORTED,
                        "%s: this lpscale was built without %s; unpack the file first",
                        source->path, source->codec->name);
    source->packed = malloc(PACKED_SIZE);
    if (!source->packed) return LPS_NO_MEMORY(source->context);
    return LPSCALE_OK;
}

lpscale_status lps_open_source(lps_source *source, lpscale_context *context, const char *path)
{
    *source = (lps_source){.context = context, .path = path};
    if (strcmp(path, "-") == 0) {
        /* A duplicate, so that closing the source leaves standard input open. */
        source->path = "<stdin>";
        source->descriptor = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    } else {
        source->descriptor = open(path, O_RDONLY | O_CLOEXEC);
    }
    struct stat about;
    if (source->descriptor < 0 || fstat(source->descriptor, &about) != 0)
        return lps_system_failure(context, source->path, "open");
    source->is_pipe = !S_ISREG(about.st_mode);
    if (!source->is_pipe) {
        source->origin = lseek(source->descriptor, 0, SEEK_CUR);
        source->size = about.st_size - source->origin;
    }
    return detect_codec(source);
}

void lps_close_source(lps_source *source)
{
    if (source->descriptor >= 0) close(source->descriptor);
    lps_stop_coder(&source->coder);
    free(source->kept);
    free(source->packed);
}

void lps_rewind_source(lps_source *source)
{
    source->position = 0;
    source->transfer = (lps_transfer){0};
    lps_stop_coder(&source->coder);
}

/* ---- Unpacking ------------------------------------------------------------------------------- */

static lpscale_status refill_packed(lps_source *source)
{
    lps_transfer *transfer = &source->transfer;
    if (transfer->in_left > 0 || transfer->is_last) return LPSCALE_OK;
    transfer->in = source->packed;
    LPS_TRY(read_raw(source, source->packed, PACKED_SIZE, &transfer->in_left));
    transfer->is_last = transfer->in_left < PACKED_SIZE;
    return LPSCALE_OK;
}

static lpscale_status bad_data(const lps_source *source, const char *flaw)
{
    return LPS_FAIL(source->context, LPSCALE_ERROR_FILE, "%s: the %s data is %s", source->path,
                    source->codec->name, flaw);
}

/* One step of the coder, which is started for each stream and stopped at its end. */
static lpscale_status unpack_some(lps_source *source)
{
    enum { MEBIBYTE = 1 << 20 };
    lps_transfer *transfer = &source->transfer;
    if (!source->coder.state && !lps_start_coder(&source->coder, source->codec, false))
        return LPS_NO_MEMORY(source->context);

    const size_t room_before = transfer->out_left;
    const lps_codec_result result = lps_step_coder(&source->coder, transfer);
    if (result == LPS_CODEC_END) {
        lps_stop_coder(&source->coder);
        return LPSCALE_OK;
    }
    if (result == LPS_CODEC_CORRUPT) return bad_data(source, "corrupt");
    if (result == LPS_CODEC_NO_MEMORY) return LPS_NO_MEMORY(source->context);
    if (result == LPS_CODEC_PAST_LIMIT)
        return LPS_FAIL(source->context, LPSCALE_ERROR_UNSUPPORTED,
                        "%s: the %s dictionary needs more than lpscale's limit of %d MiB; "
                        "unpack the file first",
                        source->path, source->codec->name, (1 << LPS_DICTIONARY_BITS) / MEBIBYTE);

    /* The stream goes on, but cannot if the file has ended and the coder has nothing to give. */
    bool has_no_input = transfer->is_last && transfer->in_left == 0;
    if (has_no_input && transfer->out_left == room_before) return bad_data(source, "cut off");
    return LPSCALE_OK;
}

/* The part of the file that has been read; -1 if its size is unknown, or it has grown. */
static double progress_of(const lps_source *source)
{
    if (source->is_pipe || source->position > source->size) return -1;
    return (double)source->position / (double)(source->size + 1);
}

lpscale_status lps_read_source(lps_source *source, char *buffer, size_t capacity, size_t *count)
{
    LPS_TRY(lps_progress(source->context, "read", progress_of(source)));
    if (!source->codec) return read_raw(source, buffer, capacity, count);

    lps_transfer *transfer = &source->transfer;
    transfer->out = buffer;
    transfer->out_left = capacity;
    while (transfer->out_left > 0) {
        LPS_TRY(refill_packed(source));
        bool between_streams = !source->coder.state;
        if (between_streams && transfer->in_left == 0) break;
        bool is_padding = between_streams && transfer->in[0] == '\0';
        if (is_padding) {
            transfer->in++;
            transfer->in_left--;
        } else {
            LPS_TRY(unpack_some(source));
        }
    }
    *count = capacity - transfer->out_left;
    return LPSCALE_OK;
}
