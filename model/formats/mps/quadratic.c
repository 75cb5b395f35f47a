#include "quadratic.h"

lpscale_status lps_open_mps_terms(lps_mps_reader *reader, lps_span header, lps_span row_name)
{
    lps_mps_terms *terms = &reader->terms;
    terms->is_whole = lps_ends_with(header, "MATRIX");

    /* Find the row. In fixed layout its name may hold blanks. */
    if (!reader->is_fixed_layout) row_name = lps_next_word(&row_name);
    bool is_qcmatrix = lps_is_word(header, "QCMATRIX");
    bool names_row = is_qcmatrix || (lps_is_word(header, "QSECTION") && row_name.length);
    terms->row = names_row ? lps_find_mps_row(reader, row_name) : LPS_OBJECTIVE_ROW;
    bool is_objective = terms->row == LPS_OBJECTIVE_ROW;
    int extension = is_objective ? LPSCALE_QUADRATIC_OBJECTIVE : LPSCALE_QUADRATIC_ROWS;
    LPS_TRY(lps_need_consent(reader->input, reader->options, extension));
    if (terms->row == LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "the row '%.*s' is not declared in ROWS", LPS_SHOW(row_name));
    if (terms->row == LPS_DROPPED_ROW) return LPSCALE_OK;

    if (is_objective && is_qcmatrix)
        lps_note(reader->input, "this QCMATRIX names the objective, and is read as QMATRIX, with "
                                "its half, as Gurobi and HiGHS do");
    bool *has_terms = &terms->has_objective;
    if (!is_objective) has_terms = &reader->rows[terms->row].has_terms;
    if (*has_terms)
        lps_note(reader->input, "these quadratic terms are added to those of an earlier section");
    *has_terms = true;
    return LPSCALE_OK;
}

lpscale_status lps_read_mps_terms(lps_mps_reader *reader, lps_record *record)
{
    /* A comment may stand in place of the second entry, but a column may be named like one. */
    if (record->count > 3 && lps_find_column(reader->builder, record->field[3]) == LPS_NOT_FOUND)
        lps_cut_comment(reader, record, 3, 2);
    if (record->count != 3 && record->count != 5)
        return lps_wrong_field_count(reader, record, "COLUMN COLUMN VALUE [COLUMN VALUE]");

    lps_given_entry entry = {.place = reader->input->line};
    LPS_TRY(lps_find_declared_column(reader, record->field[0], &entry.first));
    for (int k = 1; k < record->count; k += 2) {
        LPS_TRY(lps_find_declared_column(reader, record->field[k], &entry.second));
        LPS_TRY(lps_read_finite(reader->input, record->field[k + 1], &entry.value));
        if (reader->terms.row == LPS_DROPPED_ROW) continue;
        if (!lps_give_entry(&reader->terms.given, entry))
            return LPS_NO_MEMORY(reader->input->context);
    }
    return LPSCALE_OK;
}

lpscale_status lps_close_mps_terms(lps_mps_reader *reader)
{
    const lpscale_model *model = reader->model;
    lps_mps_terms *terms = &reader->terms;

    /* The model has x'Qx / 2 in its objective and x'Qx in a row. So Q stays as it is, except that
     * QSECTION means x'Qx / 2 in a row too. */
    bool is_row = terms->row >= 0;
    int64_t row = is_row ? terms->row : LPS_OBJECTIVE;
    double share = is_row && !terms->is_whole ? 0.5 : 1;
    lps_matrix_flaws flaws;
    LPS_TRY(lps_add_quadratic_matrix(reader->builder, row, &terms->given, terms->is_whole, share,
                                     &flaws));
    terms->given.count = 0;

    if (flaws.repeated) {
        const char *hint = "; this section takes one triangle, so the term may have been doubled";
        lps_note_at(reader->input, flaws.repeated->place,
                    "the pair '%.200s' and '%.200s' is repeated, and its values are added%s",
                    lps_column_name(model, flaws.repeated->first),
                    lps_column_name(model, flaws.repeated->second), terms->is_whole ? "" : hint);
    }
    if (!flaws.lopsided) return LPSCALE_OK;
    reader->input->line = flaws.lopsided->place;
    return LPS_BAD(reader->input,
                   "this section takes a whole symmetric matrix, but '%.200s' and '%.200s' have "
                   "another value the other way round",
                   lps_column_name(model, flaws.lopsided->first),
                   lps_column_name(model, flaws.lopsided->second));
}

static void put_term(lps_mps_writer *writer, int64_t first, int64_t second, double value)
{
    lps_put_record(writer, LPS_NO_TYPE, lps_written_column(writer->job, first),
                   lps_written_column(writer->job, second), value);
}

static void write_row_terms(lps_mps_writer *writer, int64_t i, const char *name)
{
    const lps_parts *parts = &writer->model->parts;
    lps_print(writer->output, "QCMATRIX   %s\n", name);
    for (const lpscale_term *term = lps_first_term(parts, i); lps_is_term_of(parts, term, i);
         term++) {
        put_term(writer, term->first, term->second, term->value);
        if (term->first != term->second) put_term(writer, term->second, term->first, term->value);
    }
}

static void write_objective_terms(lps_output *output, const void *shared, int64_t begin,
                                  int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    for (int64_t k = begin; k < end; k++) {
        const lpscale_term *term = &writer.model->parts.terms[k];
        put_term(&writer, term->first, term->second, lps_written_cost(writer.job, term->value));
    }
}

void lps_write_mps_terms(lps_mps_writer *writer)
{
    const lpscale_model *model = writer->model;
    lps_put_section(writer->output, "QUADOBJ\n", model->parts.objective_terms,
                    write_objective_terms, writer);
    for (int64_t i = 0; i < model->rows; i++) {
        if (!(lps_role_of(model, i) & LPS_HAS_TERMS) || lps_is_free_row(model, i)) continue;
        write_row_terms(writer, i, lps_written_row(writer->job, i).start);
        const char *twin = lps_alias(writer->job->spelling.twins, i);
        if (twin) write_row_terms(writer, i, twin);
    }
}
