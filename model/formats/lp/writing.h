/* What the parts of the LP writer share. */
#ifndef LPS_MODEL_FORMATS_LP_WRITING_H
#define LPS_MODEL_FORMATS_LP_WRITING_H

#include "model/formats/spelling.h"

enum {
    LPS_LP_LONGEST_NAME = 100,
    LPS_LP_WRAP_WIDTH = 80 /* a term starts a new line once the line is wider */
};

typedef struct {
    lps_output *output;
    lps_export_job *job;
    const lpscale_model *model;
    int64_t *row_starts; /* the matrix by rows */
    int32_t *columns;
    double *values;
    size_t width; /* of the line so far, roughly */
} lps_lp_writer;

/* Writes " + 2.5 x", or " + 2.5" if the name is empty. */
static inline void lps_put_lp_term(lps_lp_writer *writer, double value, lps_span name)
{
    char *start = lps_room(writer->output, LPS_LP_LONGEST_NAME + 2 * LPS_NUMBER_SIZE);
    char *to = start;
    if (writer->width > LPS_LP_WRAP_WIDTH) {
        *to++ = '\n';
        writer->width = 0;
    }
    const char sign[] = {' ', value < 0 ? '-' : '+', ' '};
    memcpy(to, sign, sizeof sign);
    to = lps_recall_number(writer->output, to + sizeof sign, fabs(value));
    if (name.length) *to++ = ' ';
    memcpy(to, name.start, name.length);
    writer->output->next = to + name.length;
    writer->width += (size_t)(writer->output->next - start);
}

#endif
