/* The text of a file, as UTF-8, in blocks of whole lines. */
#ifndef LPS_BLOCKS_H
#define LPS_BLOCKS_H

#include "source.h"

#include <iconv.h>

/* LPS_LINE_SLACK bytes past the end of any line may be read. */
enum { LPS_MAX_LINE = 1 << 28, LPS_LINE_SLACK = 64 };

/* Starts as zeros. */
typedef struct {
    char *text;
    int64_t length, capacity;
    bool lacks_newline; /* in the file; here the last line has one too */
} lps_block;

typedef enum { LPS_MORE_TEXT, LPS_END_OF_TEXT, LPS_NUL_BYTE, LPS_LONG_LINE } lps_text_state;

typedef struct {
    lps_source source;
    lps_text_state state;
    lps_block rest; /* what was read beyond the last whole line */
    bool is_drained, has_nul;
    char newline;
    iconv_t converter; /* NULL unless the file is UTF-16 */
    char *wide;
    size_t wide_count;
} lps_text;

/* Goes to the start of the open source, and finds its encoding and its kind of line end. */
lpscale_status lps_start_text(lps_text *text);
/* While there is more text. The block is empty if the state has changed. */
lpscale_status lps_read_block(lps_text *text, lps_block *block);
/* Reads on, so that a compressed file's checksum is checked. */
lpscale_status lps_check_rest(lps_text *text, int64_t most_bytes);
void lps_close_text(lps_text *text);

#endif
