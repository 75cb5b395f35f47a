/* JSON, HTML and CSV, in which users' text stays text. Bytes that are not UTF-8 are taken as
 * Latin-1. */
#ifndef CLI_MARKUP_H
#define CLI_MARKUP_H

#include "command.h"

typedef struct {
    FILE *to;
    int depth;
    bool needs_comma;
} json;

/* `key` is NULL for the outermost value and within a list. A bracket is '{' or '[', or its mate. */
void json_open(json *out, const char *key, char bracket);
void json_close(json *out, char bracket);
/* A text of NULL, and a number that is not finite, become null. */
void json_text(json *out, const char *key, const char *text);
void json_number(json *out, const char *key, double value);
void json_numbers(json *out, const char *key, const double *values, int64_t count);
void json_bool(json *out, const char *key, bool value);
void json_magnitudes(json *out, const char *key, const lpscale_magnitudes *magnitudes);
/* The names of a place's row and column, and its value; null if there is no place. */
void json_place(json *out, const char *key, const lpscale_lp *lp, lpscale_place place);

void print_html(FILE *to, const char *text);
/* The start of a page, with the style that all pages share and its own, up to its heading. */
void print_html_head(FILE *to, const char *title, const char *own_style);
/* A text that a spreadsheet might take for a formula or a number gets an apostrophe before it. */
void print_csv_text(FILE *to, const char *text);
void print_csv_quoted(FILE *to, const char *prefix, const char *text);

/* In as few digits as read back to the same double. */
typedef struct {
    char text[32];
} number_text;
number_text exact_number(double value);

#endif
