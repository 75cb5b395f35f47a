/* The public calls that read and write models: they choose the format. */
#include "core/structs.h"
#include "formats.h"
#include "lp/keywords.h"
#include "model/extensions/building.h"
#include "model/warnings.h"

typedef struct {
    lpscale_format_info info;
    bool (*recognises)(lps_span first_line); /* NULL for one that is never guessed */
    lps_reader *read;
    lps_writer *write;
    const char *extensions[3];
    bool is_for_solvers;
} format;

static bool looks_like_matrix_market(lps_span line)
{
    return line.start[0] == '%';
}

/* A comment in the style of C is no LP format, but gets its error from that reader. */
static bool looks_like_lp(lps_span line)
{
    return lps_looks_like_lp(line) || line.start[0] == '/';
}

/* By lpscale_format. The first row serves for what no other recognises. */
static const format formats[] = {
    {{"auto", true}, NULL, lps_read_mps, lps_write_mps, {NULL}, true},
    {{"mps", true}, NULL, lps_read_mps, lps_write_mps, {NULL}, true},
    {{"free-mps", true}, NULL, lps_read_mps, lps_write_mps, {NULL}, true},
    {{"fixed-mps", false}, NULL, lps_read_mps, NULL, {NULL}, true},
    {{"lp", true}, looks_like_lp, lps_read_lp, lps_write_lp, {".lp"}, true},
    {{"mtx", true},
     looks_like_matrix_market,
     lps_read_matrix_market,
     lps_write_matrix_market,
     {".mtx", ".mm"}},
};

const lpscale_format_info *lpscale_format_at(int index)
{
    return index >= 0 && (size_t)index < LPS_COUNT(formats) ? &formats[index].info : NULL;
}

static lpscale_status import_options(lpscale_context *context, const lpscale_file_options *given,
                                     lpscale_file_options *own)
{
    LPS_TRY(lps_import(context, "lpscale_file_options", given, own, sizeof *own));
    if (!lpscale_format_at((int)own->format))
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
static lpscale_status detect_format(lps_input *input, lpscale_format *found)
{
    lps_span line;
    input->clears_blanks = true;
    lps_next_full_line(input, &line);
    input->clears_blanks = false;
    LPS_TRY(input->status);
    if (line.length == 0) {
        input->line = 0;
        return LPS_BAD(input, "the file is empty");
    }
    for (size_t k = 0; *found == LPSCALE_FORMAT_AUTO && k < LPS_COUNT(formats); k++)
        if (formats[k].recognises && formats[k].recognises(line)) *found = (lpscale_format)k;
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
    lps_builder builder;
    lpscale_status status = lps_start_model(&builder, input->context);
    if (status == LPSCALE_OK)
        status = formats[job->options.format].read(input, &job->options, &builder);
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
    if (status != LPSCALE_OK) {
        lpscale_model_free(job.model);
        return status;
    }
    lps_warn_of_emptied_rows(context, job.model, strcmp(path, "-") == 0 ? "<stdin>" : path);
    *model = job.model;
    return LPSCALE_OK;
}

static const format *format_to_write(const char *path, lpscale_format wanted)
{
    lps_span name = lps_span_of(path);
    lps_codec_by_extension(&name);
    for (size_t k = 0; wanted == LPSCALE_FORMAT_AUTO && k < LPS_COUNT(formats); k++)
        for (const char *const *extension = formats[k].extensions; *extension; extension++)
            if (lps_ends_with(name, *extension)) return &formats[k];
    return &formats[wanted];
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
    const format *chosen = format_to_write(path, own.format);
    if (!chosen->write)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "%s is not written, since its fields lose digits", chosen->info.name);
    if (factors) LPS_TRY(lps_check_factors_fit(context, factors, model));
    lps_export_job job = {.context = context,
                          .path = path,
                          .model = model,
                          .portable = own.portable,
                          .threads = own.threads};
    lpscale_status status = write_files(&job, chosen->write, factors, factors_path);
    if (status == LPSCALE_OK && chosen->is_for_solvers)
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
