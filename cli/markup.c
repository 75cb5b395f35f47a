#include "markup.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

/* The length of the well-formed UTF-8 sequence of two or more bytes here, or 0. */
static int sequence_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    int length = *text >= 0xf8 ? 0 : *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : *text >= 0xc0 ? 2 : 0;
    uint32_t code = *text & 0x7fU >> length;
    for (int k = 1; k < length; k++) {
        if ((text[k] & 0xc0) != 0x80) return 0;
        code = code << 6 | (text[k] & 0x3fU);
    }
    return code >= least[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? length
                                                                                         : 0;
}

static void print_escaped(FILE *to, const char *text, bool is_html)
{
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        int length = sequence_length(at);
        if (length)
            fwrite(at, 1, (size_t)length, to);
        else if (*at < ' ' || *at >= 0x7f || strchr(is_html ? "<>&\"'" : "\"\\", *at))
            fprintf(to, is_html ? "&#%u;" : "\\u%04x", *at);
        else
            fputc(*at, to);
        at += length ? length : 1;
    }
}

void print_html(FILE *to, const char *text)
{
    print_escaped(to, text, true);
}

void print_csv_text(FILE *to, const char *text)
{
    bool starts_as_word = isalpha((unsigned char)*text) || *text == '_' || *text & 0x80;
    fputs(starts_as_word ? "\"" : "\"'", to);
    for (; *text; text++) {
        if (*text == '"') fputc('"', to);
        fputc(*text, to);
    }
    fputc('"', to);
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
    fputs(text ? "\"" : "null", out->to);
    if (!text) return;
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

void json_number(json *out, const char *key, double value)
{
    start_value(out, key);
    fputs(isfinite(value) ? exact_number(value).text : "null", out->to);
}

void json_numbers(json *out, const char *key, const double *values, int64_t count)
{
    start_value(out, key);
    fputs(values ? "[" : "null", out->to);
    for (int64_t k = 0; values && k < count; k++)
        fprintf(out->to, "%s%s", k ? ", " : "",
                isfinite(values[k]) ? exact_number(values[k]).text : "null");
    fputs(values ? "]" : "", out->to);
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
