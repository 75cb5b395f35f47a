/* The readers and writers of the file formats. files.c outlines how they are called. */
#ifndef LPS_FORMATS_H
#define LPS_FORMATS_H

#include "model/builder.h"
#include "model/factors.h"
#include "model/io/input.h"
#include "model/io/parallel_output.h"

/* Each reader starts at the first line, and fills a builder that is started and empty. */
typedef lpscale_status lps_reader(lps_input *input, const lpscale_file_options *options,
                                  lps_builder *builder);
lps_reader lps_read_mps, lps_read_lp, lps_read_matrix_market;

/* Reads a format in one of its variants: a layout of MPS, or a dialect of LP format. `*reached`
 * becomes the line at which it stopped. */
typedef lpscale_status lps_variant_reader(lps_input *input, const lpscale_file_options *options,
                                          lps_builder *builder, int variant, int64_t *reached);

/* Reads the first variant and, after a format error, the second, if that is another. If both have
 * such an error, it reports that of the variant that got further into the file. */
lpscale_status lps_read_either(lps_input *input, const lpscale_file_options *options,
                               lps_builder *builder, lps_variant_reader *read, int first,
                               int second);

/* A file that stops before its closing word is an error, unless the options allow it. */
lpscale_status lps_missing_end(lps_input *input, const lpscale_file_options *options,
                               const char *word);

/* Refuses an extension, such as LPSCALE_SETS, unless the options say that the caller handles it. */
lpscale_status lps_need_consent(lps_input *input, const lpscale_file_options *options,
                                int extension);

/* The type of a special ordered set: 2 for the word S2. It is 0 for a word of another form. */
int lps_set_type_of(lps_span word);

/* Start and end a special ordered set. `*line` is the line at which the open set started, or 0 if
 * none is open. Starting a set ends the open one. */
lpscale_status lps_start_read_set(lps_input *input, const lpscale_file_options *options,
                                  lps_builder *builder, int type, lps_span name, int64_t *line);
lpscale_status lps_end_read_set(lps_input *input, lps_builder *builder, int64_t *line);

/* A model on its way into a file. */
typedef struct {
    lpscale_context *context;
    const char *path;
    const lpscale_model *model;
    bool portable; /* write a minimisation without a constant */
    int threads;
    lps_spelling spelling;          /* how the file differs from the model */
    bool is_allowed[UCHAR_MAX + 1]; /* for each byte, whether a name may hold it */
    const char *objective;          /* its name in the file */
    int searches;                   /* for names in the model; after a few, the indexes are built */
    lps_name_index row_index, column_index;
} lps_export_job;

/* The writers of MPS and LP format fill in the job's spelling. */
typedef lpscale_status lps_writer(lps_output *output, lps_export_job *job);
lps_writer lps_write_mps, lps_write_lp, lps_write_matrix_market;

void lps_write_factors(lps_output *output, const lpscale_factors *factors,
                       const lps_spelling *spelling);

#endif
