/* The public calls that read and write models.
 *
 * lpscale_model_read tells the format from the first line, and has that format's reader (mps/, lp/
 * or matrix_market.c) fill a builder, which then hands over the model.
 *
 * lpscale_model_write tells the format from the file's extension. The writers of MPS and LP format
 * first settle how the file must differ from the model, as in its names (spelling.c), and warn of
 * what solvers will misread (dialects.c). The factors file (factors_file.c) records those
 * differences, so that solution/ can map a solver's answer back to the model. */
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
    const char *extensions[3]; /* up to a NULL */
    bool is_for_solvers;       /* and so their limits on numbers matter */
} format;

static bool looks_like_matrix_market(lps_span line)
{
    return line.start[0] == '%';
}

/* LP format has no comments in the style of C, but its reader has the best error for one. */
static bool looks_like_lp(lps_span line)
{
    return lps_looks_like_lp(line) || line.start[0] == '/';
}

/* The row "auto" serves for a file that no other row recognises, and takes it for MPS. */
static const format formats[] = {
    [LPSCALE_FORMAT_AUTO] = {.info = {.name = "auto", .can_be_written = true},
                             .read = lps_read_mps,
                             .write = lps_write_mps,
                             .is_for_solvers = true},
    [LPSCALE_FORMAT_MPS] = {.info = {.name = "mps", .can_be_written = true},
                            .read = lps_read_mps,
                            .write = lps_write_mps,
                            .is_for_solvers = true},
    [LPSCALE_FORMAT_FREE_MPS] = {.info = {.name = "free-mps", .can_be_written = true},
                                 .read = lps_read_mps,
                                 .write = lps_write_mps,
                                 .is_for_solvers = true},
    [LPSCALE_FORMAT_FIXED_MPS] = {.info = {.name = "fixed-mps", .can_be_written = false},
                                  .read = lps_read_mps,
                                  .is_for_solvers = true},
    [LPSCALE_FORMAT_LP] = {.info = {.name = "lp", .can_be_written = true},
                           .recognises = looks_like_lp,
                           .read = lps_read_lp,
                           .write = lps_write_lp,
                           .extensions = {".lp"},
                           .is_for_solvers = true},
    [LPSCALE_FORMAT_MATRIX_MARKET] = {.info = {.name = "mtx", .can_be_written = true},
                                      .recognises = looks_like_matrix_market,
                                      .read = lps_read_matrix_market,
                                      .write = lps_write_matrix_market,
                                      .extensions = {".mtx", ".mm"}},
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

/* The LP format of lp_solve is another language. It opens with a comment in the style of C or with
 * "max:", and a semicolon ends a line before any "Subject To" comes. Reads on from `line`. */
static bool is_lp_solve_format(lps_input *input, lps_span line)
{
    enum { LINES_LOOKED_AT = 1000 };
    bool opens_with_comment = lps_starts_with(line, "/*") || lps_starts_with(line, "//");
    bool opens_with_sense =
        lps_looks_like_lp(line) && memchr(line.start, ':', line.length) && line.start[0] != '\\';
    if (!opens_with_comment && !opens_with_sense) return false;

    do {
        lps_span rest = line;
        lps_span first = lps_next_word(&rest);
        lps_span second = lps_next_word(&rest);
        int words;
        if (lps_keyword_of(first, second, &words) == LPS_CONSTRAINTS) return false;
        if (lps_ends_with(line, ";")) return true;
        if (input->line >= LINES_LOOKED_AT) return false;
    } while (lps_next_full_line(input, &line));
    return false;
}

static lpscale_format format_opening_with(lps_span first_line)
{
    for (size_t k = 0; k < LPS_COUNT(formats); k++)
        if (formats[k].recognises && formats[k].recognises(first_line)) return (lpscale_format)k;
    return LPSCALE_FORMAT_AUTO;
}

/* Unless `*found` names a format already, the first line that is not blank decides. */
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
    if (*found == LPSCALE_FORMAT_AUTO) *found = format_opening_with(line);
    if (is_lp_solve_format(input, line))
        return LPS_REFUSE(input, "this is the LP format of lp_solve, which lpscale does not read; "
                                 "convert it with: lp_solve -S1 model.lp -wfmps model.mps");
    return lps_rewind(input);
}

typedef struct {
    lpscale_file_options options;
    lpscale_model *model;
} import_job;

static lpscale_status build_model(lps_input *input, import_job *job, lps_builder *builder)
{
    LPS_TRY(lps_start_model(builder, input->context));
    LPS_TRY(formats[job->options.format].read(input, &job->options, builder));

    /* Most faults from here on have no one line, and then `faulty_line` is 0. */
    lpscale_status status = lps_finish_extensions(builder);
    input->line = builder->faulty_line;
    LPS_TRY(lps_here(input, status));
    return lps_here(input, lps_finish_model(builder, &job->model));
}

static lpscale_status read_model(lps_input *input, void *data)
{
    import_job *job = data;
    LPS_TRY(detect_format(input, &job->options.format));
    lps_builder builder;
    lpscale_status status = build_model(input, job, &builder);
    lps_free_builder(&builder);
    return status;
}

lpscale_status lpscale_model_read(lpscale_context *context, const char *path,
                                  const lpscale_file_options *options, lpscale_model **model)
{
    LPS_REQUIRE(context, path && model, "path and model");
    *model = NULL;
    import_job job = {0};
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
    if (wanted != LPSCALE_FORMAT_AUTO) return &formats[wanted];
    lps_span name = lps_span_of(path);
    lps_codec_by_extension(&name); /* takes off an ending such as .gz */
    for (size_t k = 0; k < LPS_COUNT(formats); k++)
        for (const char *const *extension = formats[k].extensions; *extension; extension++)
            if (lps_ends_with(name, *extension)) return &formats[k];
    return &formats[LPSCALE_FORMAT_AUTO];
}

static lpscale_status write_model_alone(lps_export_job *job, lps_writer *write, lps_output *output)
{
    output->threads = job->threads;
    LPS_TRY(write(output, job));
    LPS_TRY(lps_seal_output(output));
    return lps_commit_target(&output->target);
}

static lpscale_status write_with_factors(lps_export_job *job, lps_writer *write, lps_output *output,
                                         const lpscale_factors *factors, lps_output *factors_output)
{
    if (lps_same_target(&output->target, &factors_output->target))
        return LPS_BAD_ARGUMENT(job->context, "%s: the model and its factors need a file each",
                                job->path);
    output->threads = job->threads;
    factors_output->threads = job->threads;
    LPS_TRY(write(output, job));
    lps_write_factors(factors_output, factors, &job->spelling);

    /* Both are sealed before either is committed, so that a full disk leaves neither. */
    LPS_TRY(lps_seal_output(output));
    LPS_TRY(lps_seal_output(factors_output));
    LPS_TRY(lps_commit_target(&factors_output->target));
    return lps_commit_target(&output->target);
}

static lpscale_status write_files(lps_export_job *job, lps_writer *write,
                                  const lpscale_factors *factors, const char *factors_path)
{
    lps_output output;
    lpscale_status status = lps_open_output(&output, job->context, job->path);
    job->path = output.target.path;
    if (status == LPSCALE_OK && factors_path) {
        lps_output factors_output;
        status = lps_open_output(&factors_output, job->context, factors_path);
        if (status == LPSCALE_OK)
            status = write_with_factors(job, write, &output, factors, &factors_output);
        lps_close_output(&factors_output);
    } else if (status == LPSCALE_OK) {
        status = write_model_alone(job, write, &output);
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

    /* The factors take this file's spelling, and their older one is freed with the job. */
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
