/* What the parts of the MPS writer share. */
#ifndef LPS_MODEL_FORMATS_MPS_WRITING_H
#define LPS_MODEL_FORMATS_MPS_WRITING_H

#include "model/formats/spelling.h"

enum {
    LPS_MPS_NAME = 110, /* SoPlex reads lines of up to 255 bytes */
    LPS_MPS_FIELD = 10,
    LPS_MPS_RECORD = 2 * LPS_MPS_NAME + 2 * LPS_MPS_FIELD + 2 * LPS_NUMBER_SIZE
};

typedef struct {
    lps_output *output;
    lps_export_job *job;
    const lpscale_model *model;
    const lps_name_rules *rules;
    lps_span objective, right_sides, ranges, bounds, marker;
} lps_mps_writer;

static inline char *lps_put_mps_field(char *to, lps_span name)
{
    enum { USUAL_LENGTH = LPS_MPS_FIELD - 2 }; /* a copy of known size needs no call */
    if (name.length == USUAL_LENGTH)
        memcpy(to, name.start, USUAL_LENGTH);
    else
        memcpy(to, name.start, name.length);
    memset(to + name.length, ' ', LPS_MPS_FIELD);
    return to + (name.length > USUAL_LENGTH ? name.length + 2 : LPS_MPS_FIELD);
}

/* `type` has two letters. A value of NaN is left out. */
static inline void lps_put_record(lps_mps_writer *writer, const char *type, lps_span first,
                                  lps_span second, double value)
{
    char *to = lps_room(writer->output, LPS_MPS_RECORD);
    memcpy(to, (char[]){' ', type[0], type[1], ' '}, 4);
    to = lps_put_mps_field(lps_put_mps_field(to + 4, first), second);
    if (isnan(value))
        while (to[-1] == ' ') to--;
    else
        to = lps_recall_number(writer->output, to, value);
    *to++ = '\n';
    writer->output->next = to;
}

/* For a function that takes a range of lines, and may run on any thread. */
static inline lps_mps_writer lps_mps_writer_to(lps_output *output, const void *shared)
{
    lps_mps_writer writer = *(const lps_mps_writer *)shared;
    writer.output = output;
    return writer;
}

#endif
