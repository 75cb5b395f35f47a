#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PACKED_SIZE = 1 << 16, MAGIC_SIZE = 8 };

static lpscale_status receive(lps_source *source, int64_t wanted_size)
{
    while (source->size < wanted_size && !source->is_drained) {
        if (!lps_reserve(&source->kept, &source->kept_capacity, wanted_size, 1))
            return LPS_NO_MEMORY(source->context);
        ssize_t got = read(source->descriptor, source->kept + source->size,
                           (size_t)(wanted_size - source->size));
        if (got < 0 && errno != EINTR)
            return lps_system_failure(source->context, source->path, "read");
        if (got < 0) LPS_TRY(lps_progress(source->context, "read", -1));
        source->size += got > 0 ? got : 0;
        source->is_drained = got == 0;
    }
    return LPSCALE_OK;
}

static lpscale_status read_raw(lps_source *source, char *buffer, size_t capacity, size_t *count)
{
    *count = 0;
    if (source->is_pipe) {
        LPS_TRY(receive(source, source->position + (int64_t)capacity));
        size_t left = (size_t)(source->size - source->position);
        *count = left < capacity ? left : capacity;
        memcpy(buffer, source->kept + source->position, *count);
    }
    for (ssize_t got = 1; !source->is_pipe && got != 0 && *count < capacity;) {
        got = pread(source->descriptor, buffer + *count, capacity - *count,
                    source->origin + source->position + (int64_t)*count);
        if (got < 0 && errno != EINTR)
            return lps_system_failure(source->context, source->path, "read");
        *count += got > 0 ? (size_t)got : 0;
    }
    source->position += (int64_t)*count;
    return LPSCALE_OK;
}

static lpscale_status detect_codec(lps_source *source)
{
    char magic[MAGIC_SIZE];
    size_t count;
    LPS_TRY(read_raw(source, magic, sizeof magic, &count));
    source->position = 0;
    source->codec = lps_codec_by_content((lps_span){magic, count});
    if (count >= 4 && memcmp(magic, "PK\3\4", 4) == 0)
        return LPS_FAIL(source->context, LPSCALE_ERROR_UNSUPPORTED,
                        "%s: this is a ZIP archive; unpack it first", source->path);
    if (!source->codec) return LPSCALE_OK;
    if (!source->codec->open)
        return LPS_FAIL(source->context, LPSCALE_ERROR_UNSUPPORTED,
                        "%s: this lpscale was built without %s; unpack the file first",
                        source->path, source->codec->name);
    source->packed = malloc(PACKED_SIZE);
    return source->packed ? LPSCALE_OK : LPS_NO_MEMORY(source->context);
}

lpscale_status lps_open_source(lps_source *source, lpscale_context *context, const char *path)
{
    bool is_standard = strcmp(path, "-") == 0;
    *source = (lps_source){
        .context = context,
        .path = is_standard ? "<stdin>" : path,
        .descriptor = is_standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                  : open(path, O_RDONLY | O_CLOEXEC),
    };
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

static lpscale_status refill_packed(lps_source *source)
{
    lps_transfer *transfer = &source->transfer;
    if (transfer->in_left > 0 || transfer->is_last) return LPSCALE_OK;
    transfer->in = source->packed;
    LPS_TRY(read_raw(source, source->packed, PACKED_SIZE, &transfer->in_left));
    transfer->is_last = transfer->in_left < PACKED_SIZE;
    return LPSCALE_OK;
}

static lpscale_status unpack_some(lps_source *source)
{
    lps_transfer *transfer = &source->transfer;
    if (!source->coder.state && !lps_start_coder(&source->coder, source->codec, false))
        return LPS_NO_MEMORY(source->context);
    size_t room = transfer->out_left;
    lps_codec_result result = lps_step_coder(&source->coder, transfer);
    bool starved = transfer->is_last && transfer->in_left == 0 && transfer->out_left == room;
    if (result == LPS_CODEC_END) lps_stop_coder(&source->coder);
    if (result == LPS_CODEC_NO_MEMORY) return LPS_NO_MEMORY(source->context);
    if (result == LPS_CODEC_PAST_LIMIT)
        return LPS_FAIL(
            source->context, LPSCALE_ERROR_UNSUPPORTED,
            "%s: the %s dictionary needs more than lpscale's limit of %d MiB; unpack the "
            "file first",
            source->path, source->codec->name, 1 << (LPS_DICTIONARY_BITS - 20));
    if (result == LPS_CODEC_CORRUPT || (result == LPS_CODEC_MORE && starved))
        return LPS_FAIL(source->context, LPSCALE_ERROR_FILE, "%s: the %s data is %s", source->path,
                        source->codec->name, result == LPS_CODEC_CORRUPT ? "corrupt" : "cut off");
    return LPSCALE_OK;
}

lpscale_status lps_read_source(lps_source *source, char *buffer, size_t capacity, size_t *count)
{
    double done = source->is_pipe || source->position > source->size
                      ? -1
                      : (double)source->position / (double)(source->size + 1);
    LPS_TRY(lps_progress(source->context, "read", done));
    if (!source->codec) return read_raw(source, buffer, capacity, count);
    lps_transfer *transfer = &source->transfer;
    transfer->out = buffer;
    transfer->out_left = capacity;
    while (transfer->out_left > 0) {
        LPS_TRY(refill_packed(source));
        bool between_streams = !source->coder.state;
        if (between_streams && transfer->in_left == 0) break;
        if (between_streams && transfer->in[0] == '\0') { /* padding */
            transfer->in++;
            transfer->in_left--;
        } else {
            LPS_TRY(unpack_some(source));
        }
    }
    *count = capacity - transfer->out_left;
    return LPSCALE_OK;
}
