#include "markup.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

/* The length of the well-formed UTF-8 sequence of two or more bytes here, or 0. */
static int sequence_length(const unsigned char *text)
{
    enum { LAST_CODE = 0x10ffff, FIRST_SURROGATE = 0xd800, LAST_SURROGATE = 0xdfff };
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};

    /* The first byte starts with a 1 for each byte, and each later byte with the bits 10. */
    int length = 0;
    while (text[0] & (0x80 >> length)) length++;
    if (length < 2 || length > 4) return 0;
    uint32_t code = text[0] & (0x7fU >> length);
    for (int k = 1; k < length; k++) {
        if ((text[k] & 0xc0) != 0x80) return 0;
        code = code << 6 | (text[k] & 0x3fU);
    }
    if (code >= FIRST_SURROGATE && code <= LAST_SURROGATE) return 0;
    return code >= least_code[length] && code <= LAST_CODE ? length : 0;
}

static void print_escaped(FILE *to, const char *text, bool is_html)
{
    const char *special = is_html ? "<>&\"'" : "\"\\";
    const unsigned char *at = (const unsigned char *)text;
    while (*at) {
        int length = sequence_length(at);
        if (length) {
            fwrite(at, 1, (size_t)length, to);
            at += length;
            continue;
        }
        bool is_plain = *at >= ' ' && *at <= '~' && !strchr(special, *at);
        if (is_plain)
            fputc(*at, to);
        else
            fprintf(to, is_html ? "&#%u;" : "\\u%04x", *at);
        at++;
    }
}

void print_html(FILE *to, const char *text)
{
    print_escaped(to, text, true);
}

void print_html_head(FILE *to, const char *title, const char *own_style)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<style>\n"
          "body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;background:#fff;"
          "max-width:66rem;margin:2rem auto;padding:0 1rem}\n"
          "h1{font-size:1.5rem}h1,h3,p{overflow-wrap:anywhere}.scroll{overflow-x:auto}\n"
          "table{border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
          "th,td{padding:.2rem .8rem;text-align:right;border-bottom:1px solid #dde1e7}\n",
          to);
    fprintf(to, "%s</style>\n<title>", own_style);
    print_html(to, title);
    fputs("</title>\n<h1>", to);
    print_html(to, title);
    fputs("</h1>\n", to);
}

void print_csv_quoted(FILE *to, const char *prefix, const char *text)
{
    fprintf(to, "\"%s", prefix);
    for (; *text; text++) {
        if (*text == '"') fputc('"', to);
        fputc(*text, to);
    }
    fputc('"', to);
}

void print_csv_text(FILE *to, const char *text)
{
    bool starts_as_word = isalpha((unsigned char)*text) || *text == '_' || *text & 0x80;
    print_csv_quoted(to, starts_as_word ? "" : "'", text);
}

static void start_value(json *out, const char *key)
{
    if (out->depth) fprintf(out->to, "%s\n%*s", out->needs_comma ? "," : "", 2 * out->depth, "");
    if (key) fprintf(out->to, "\"%s\": ", key);
    out->needs_comma = true;
}

void json_open(json *out, const char *key, char bracket)
{
    start_value(out, key);
    fputc(bracket, out->to);
    out->depth++;
    out->needs_comma = false;
}

void json_close(json *out, char bracket)
{
    out->depth--;
    if (out->needs_comma) fprintf(out->to, "\n%*s", 2 * out->depth, "");
    fprintf(out->to, out->depth ? "%c" : "%c\n", bracket);
    out->needs_comma = true;
}

void json_text(json *out, const char *key, const char *text)
{
    start_value(out, key);
    if (!text) {
        fputs("null", out->to);
        return;
    }
    fputc('"', out->to);
    print_escaped(out->to, text, false);
    fputc('"', out->to);
}

number_text exact_number(double value)
{
    number_text number;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value) break;
    }
    return number;
}

static void print_number(FILE *to, double value)
{
    fputs(isfinite(value) ? exact_number(value).text : "null", to);
}

void json_number(json *out, const char *key, double value)
{
    start_value(out, key);
    print_number(out->to, value);
}

void json_numbers(json *out, const char *key, const double *values, int64_t count)
{
    if (!values) {
        json_text(out, key, NULL);
        return;
    }
    start_value(out, key);
    fputc('[', out->to);
    for (int64_t k = 0; k < count; k++) {
        if (k > 0) fputs(", ", out->to);
        print_number(out->to, values[k]);
    }
    fputc(']', out->to);
}

void json_bool(json *out, const char *key, bool value)
{
    start_value(out, key);
    fputs(value ? "true" : "false", out->to);
}

void json_magnitudes(json *out, const char *key, const lpscale_magnitudes *magnitudes)
{
    json_open(out, key, '{');
    json_number(out, "count", (double)magnitudes->count);
    json_number(out, "min", magnitudes->count ? magnitudes->min : NAN);
    json_number(out, "max", magnitudes->count ? magnitudes->max : NAN);
    json_close(out, '}');
}

void json_place(json *out, const char *key, const lpscale_lp *lp, lpscale_place place)
{
    if (place.row < 0 && place.column < 0) {
        json_text(out, key, NULL);
        return;
    }
    json_open(out, key, '{');
    if (place.row >= 0) json_text(out, "row", lp->row_names[place.row]);
    if (place.column >= 0) json_text(out, "column", lp->column_names[place.column]);
    json_number(out, "value", place.value);
    json_close(out, '}');
}
