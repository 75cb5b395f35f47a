/* The public calls that read and write models: they choose the format. */
#include "core/structs.h"
#include "formats.h"
#include "lp/keywords.h"
#include "model/extensions/building.h"
#include "model/warnings.h"

static lpscale_status import_options(lpscale_context *context, const lpscale_file_options *given,
                                     lpscale_file_options *own)
{
    LPS_TRY(lps_import(context, "lpscale_file_options", given, own, sizeof *own));
    if ((unsigned)own->format > LPSCALE_FORMAT_MATRIX_MARKET)
        return LPS_BAD_ARGUMENT(context, "there is no format %d", (int)own->format);
    return LPSCALE_OK;
}

/* It opens with a comment or with "max:", and its statements end in semicolons. */
static bool is_lp_solve_format(lps_input *input, lps_span line)
{
    enum { LINES_LOOKED_AT = 1000 };
    if (!lps_starts_with(line, "/*") && !lps_starts_with(line, "//") &&
        !(lps_looks_like_lp(line) && memchr(line.start, ':', line.length) && line.start[0] != '\\'))
        return false;
    do {
        int words;
        lps_span rest = line, first = lps_next_word(&rest);
        if (lps_keyword_of(first, lps_next_word(&rest), &words) == LPS_CONSTRAINTS) return false;
        if (lps_ends_with(line, ";")) return true;
    } while (input->line < LINES_LOOKED_AT && lps_next_full_line(input, &line));
    return false;
}

/* The first line that says anything decides. */
static lpscale_status detect_format(lps_input *input, lpscale_format *format)
{
    lps_span line;
    lps_next_full_line(input, &line);
    LPS_TRY(input->status);
    if (line.length == 0) {
        input->line = 0;
        return LPS_BAD(input, "the file is empty");
    }
    if (*format == LPSCALE_FORMAT_AUTO)
        *format = line.start[0] == '%'                              ? LPSCALE_FORMAT_MATRIX_MARKET
                  : lps_looks_like_lp(line) || line.start[0] == '/' ? LPSCALE_FORMAT_LP
                                                                    : LPSCALE_FORMAT_MPS;
    if (is_lp_solve_format(input, line))
        return LPS_REFUSE(input, "this is the LP format of lp_solve, which lpscale does not read; "
                                 "convert it with: lp_solve -S1 model.lp -wfmps model.mps");
    return lps_rewind(input);
}

typedef struct {
    lpscale_file_options options;
    lpscale_model *model;
} reading;

static lpscale_status read_model(lps_input *input, void *data)
{
    reading *job = data;
    LPS_TRY(detect_format(input, &job->options.format));
    lps_reader *read = job->options.format == LPSCALE_FORMAT_LP ? lps_read_lp
                       : job->options.format == LPSCALE_FORMAT_MATRIX_MARKET
                           ? lps_read_matrix_market
                           : lps_read_mps;
    lps_builder builder;
    lpscale_status status = lps_start_model(&builder, input->context);
    if (status == LPSCALE_OK) status = read(input, &job->options, &builder);
    if (status == LPSCALE_OK) {
        lpscale_status checked = lps_finish_extensions(&builder);
        input->line = builder.faulty_line; /* most faults from here on have no one line */
        status = lps_here(input, checked);
    }
    if (status == LPSCALE_OK) status = lps_here(input, lps_finish_model(&builder, &job->model));
    lps_free_builder(&builder);
    return status;
}

lpscale_status lpscale_model_read(lpscale_context *context, const char *path,
                                  const lpscale_file_options *options, lpscale_model **model)
{
    LPS_REQUIRE(context, path && model, "path and model");
    *model = NULL;
    reading job = {0};
    LPS_TRY(import_options(context, options, &job.options));
    lpscale_status status = lps_read_file(context, path, job.options.threads, read_model, &job);
    if (status == LPSCALE_OK)
        *model = job.model;
    else
        lpscale_model_free(job.model);
    return status;
}

static lps_writer *choose_writer(const char *path, lpscale_format format)
{
    lps_span name = lps_span_of(path);
    lps_codec_by_extension(&name);
    bool by_name = format == LPSCALE_FORMAT_AUTO;
    if (format == LPSCALE_FORMAT_LP || (by_name && lps_ends_with(name, ".lp"))) return lps_write_lp;
    if (format == LPSCALE_FORMAT_MATRIX_MARKET ||
        (by_name && (lps_ends_with(name, ".mtx") || lps_ends_with(name, ".mm"))))
        return lps_write_matrix_market;
    return lps_write_mps;
}

/* `beside` is NULL, or open for the factors. */
static lpscale_status write_both(lps_export_job *job, lps_writer *write, lps_output *output,
                                 const lpscale_factors *factors, lps_output *beside)
{
    if (beside && lps_same_target(&output->target, &beside->target))
        return LPS_BAD_ARGUMENT(job->context, "%s: the model and its factors need a file each",
                                job->path);
    output->threads = job->threads;
    if (beside) beside->threads = job->threads;
    LPS_TRY(write(output, job));
    if (beside) lps_write_factors(beside, factors, &job->spelling);
    LPS_TRY(lps_seal_output(output));
    if (beside) LPS_TRY(lps_seal_output(beside));
    if (beside) LPS_TRY(lps_commit_target(&beside->target));
    return lps_commit_target(&output->target);
}

static lpscale_status write_files(lps_export_job *job, lps_writer *write,
                                  const lpscale_factors *factors, const char *factors_path)
{
    lps_output output, beside;
    lpscale_status status = lps_open_output(&output, job->context, job->path);
    job->path = output.target.path;
    if (status == LPSCALE_OK && factors_path) {
        status = lps_open_output(&beside, job->context, factors_path);
        if (status == LPSCALE_OK) status = write_both(job, write, &output, factors, &beside);
        lps_close_output(&beside);
    } else if (status == LPSCALE_OK) {
        status = write_both(job, write, &output, NULL, NULL);
    }
    lps_close_output(&output);
    return status;
}

lpscale_status lpscale_model_write(lpscale_context *context, const lpscale_model *model,
                                   const char *path, const lpscale_file_options *options,
                                   lpscale_factors *factors, const char *factors_path)
{
    LPS_REQUIRE(context, model && path && (factors || !factors_path),
                "model, path and the factors to write");
    lpscale_file_options own;
    LPS_TRY(import_options(context, options, &own));
    if (own.format == LPSCALE_FORMAT_FIXED_MPS)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "fixed MPS is not written, since its fields lose digits");
    if (factors) LPS_TRY(lps_check_factors_fit(context, factors, model));
    lps_export_job job = {.context = context,
                          .path = path,
                          .model = model,
                          .portable = own.portable,
                          .threads = own.threads};
    lps_writer *write = choose_writer(path, own.format);
    lpscale_status status = write_files(&job, write, factors, factors_path);
    if (status == LPSCALE_OK && write != lps_write_matrix_market)
        lps_warn_of_solver_limits(context, model, job.path);
    if (status == LPSCALE_OK && factors) {
        lps_spelling older = factors->spelling;
        factors->spelling = job.spelling;
        job.spelling = older;
    }
    lps_free_spelling(&job.spelling);
    lps_index_free(&job.row_index);
    lps_index_free(&job.column_index);
    return status;
}

static void put_text(lps_output *output, const void *text)
{
    lps_put_span(output, *(const lps_span *)text);
}

lpscale_status lpscale_write_text(lpscale_context *context, const char *path, const char *text,
                                  size_t length)
{
    LPS_REQUIRE(context, path && text, "path and text");
    return lps_write_file(context, path, put_text, &(lps_span){text, length});
}
