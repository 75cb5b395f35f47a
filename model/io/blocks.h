/* The text of a file, as UTF-8, in blocks of whole lines. */
#ifndef LPS_BLOCKS_H
#define LPS_BLOCKS_H

#include "source.h"

#include <iconv.h>

/* LPS_LINE_SLACK bytes past the end of any line may be read. */
enum { LPS_MAX_LINE = 1 << 28, LPS_LINE_SLACK = 64 };

/* Whole lines, each with its line end. Starts as zeros. */
typedef struct {
    char *text;
    int64_t length, capacity;
    bool lacks_newline; /* the file had no end for the last line, and one was added here */
} lps_block;

/* Whether more blocks may come, or else why not. */
typedef enum { LPS_MORE_TEXT, LPS_END_OF_TEXT, LPS_NUL_BYTE, LPS_LONG_LINE } lps_text_state;

typedef struct {
    lps_source source;
    lps_text_state state;
    lps_block rest;  /* what was read beyond the last whole line */
    bool is_drained; /* the source has given its last byte */
    bool has_nul;    /* a NUL byte was read, where the text ends */
    char newline;    /* the byte that ends a line: '\n', or '\r' in a file that has only those */

    iconv_t converter; /* NULL unless the file is UTF-16 */
    char *utf16;       /* bytes that wait to be converted */
    size_t utf16_count;
} lps_text;

/* Goes to the start of the open source, and finds its encoding and its kind of line end. */
lpscale_status lps_start_text(lps_text *text);

/* Call it only while the state is LPS_MORE_TEXT. The call that changes the state gives an empty
 * block, or one with a last line that lacked its end. */
lpscale_status lps_read_block(lps_text *text, lps_block *block);

/* Reads on through a compressed file, for about `most_bytes`, so that its checksum is checked. */
lpscale_status lps_check_rest(lps_text *text, int64_t most_bytes);

void lps_close_text(lps_text *text);

#endif
