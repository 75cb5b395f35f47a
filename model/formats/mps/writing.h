/* What the parts of the MPS writer share. */
#ifndef LPS_MODEL_FORMATS_MPS_WRITING_H
#define LPS_MODEL_FORMATS_MPS_WRITING_H

#include "model/formats/spelling.h"

enum {
    LPS_MPS_LONGEST_NAME = 110, /* SoPlex reads lines of up to 255 bytes */
    LPS_MPS_FIELD_WIDTH = 10,   /* of a name in fixed layout, with the gap after it */
    LPS_MPS_RECORD_SIZE = 2 * LPS_MPS_LONGEST_NAME + 2 * LPS_MPS_FIELD_WIDTH + 2 * LPS_NUMBER_SIZE
};

/* For the parts that a record lacks. */
#define LPS_NO_TYPE "  "
#define LPS_NO_VALUE NAN

typedef struct {
    lps_output *output;
    lps_export_job *job;
    const lpscale_model *model;
    const lps_name_rules *rules;
    lps_span objective, right_sides, ranges, bounds, marker; /* their names in the file */
} lps_mps_writer;

/* Writes a name, padded to the width of a field and by at least two blanks. Returns the end. */
static inline char *lps_put_mps_field(char *to, lps_span name)
{
    enum { GAP = 2, USUAL_LENGTH = LPS_MPS_FIELD_WIDTH - GAP };

    /* A copy or a fill of known size needs no call. Any spare blanks are written over later. */
    if (name.length == USUAL_LENGTH)
        memcpy(to, name.start, USUAL_LENGTH);
    else
        memcpy(to, name.start, name.length);
    memset(to + name.length, ' ', LPS_MPS_FIELD_WIDTH);
    return to + (name.length > USUAL_LENGTH ? name.length + GAP : LPS_MPS_FIELD_WIDTH);
}

/* Writes a line such as " UP BND1      x         4". `type` has two bytes. */
static inline void lps_put_record(lps_mps_writer *writer, const char *type, lps_span first,
                                  lps_span second, double value)
{
    char *to = lps_room(writer->output, LPS_MPS_RECORD_SIZE);
    const char type_field[] = {' ', type[0], type[1], ' '};
    memcpy(to, type_field, sizeof type_field);
    to = lps_put_mps_field(to + sizeof type_field, first);
    to = lps_put_mps_field(to, second);
    if (isnan(value))
        while (to[-1] == ' ') to--; /* LPS_NO_VALUE: take the padding back */
    else
        to = lps_recall_number(writer->output, to, value);
    *to++ = '\n';
    writer->output->next = to;
}

/* A private copy of the writer, for a function that writes a range of lines on any thread. */
static inline lps_mps_writer lps_mps_writer_to(lps_output *output, const void *shared)
{
    lps_mps_writer writer = *(const lps_mps_writer *)shared;
    writer.output = output;
    return writer;
}

#endif
