#include "quadratic.h"

lpscale_status lps_open_mps_terms(lps_mps_reader *reader, lps_span header, lps_span row_name)
{
    lps_mps_terms *terms = &reader->terms;
    bool is_for_rows = lps_is_word(header, "QCMATRIX"),
         may_name_row = is_for_rows || lps_is_word(header, "QSECTION");
    if (!reader->fixed) row_name = lps_next_word(&row_name);
    terms->is_whole = lps_ends_with(header, "MATRIX");
    terms->row = is_for_rows || (may_name_row && row_name.length)
                     ? lps_find_mps_row(reader, row_name)
                     : LPS_OBJECTIVE_ROW;
    LPS_TRY(lps_need_consent(reader->input, reader->options,
                             terms->row == LPS_OBJECTIVE_ROW ? LPSCALE_QUADRATIC_OBJECTIVE
                                                             : LPSCALE_QUADRATIC_ROWS));
    if (terms->row == LPS_NOT_FOUND)
        return LPS_BAD(reader->input, "the row '%.*s' is not declared in ROWS", LPS_SHOW(row_name));
    if (terms->row == LPS_DROPPED_ROW) return LPSCALE_OK;
    if (terms->row == LPS_OBJECTIVE_ROW && is_for_rows)
        lps_note(reader->input, "this QCMATRIX names the objective, and is read as QMATRIX, with "
                                "its half, as Gurobi and HiGHS do");
    bool *has_terms = terms->row >= 0 ? &reader->rows[terms->row].has_terms : &terms->has_objective;
    if (*has_terms)
        lps_note(reader->input, "these quadratic terms are added to those of an earlier section");
    *has_terms = true;
    return LPSCALE_OK;
}

lpscale_status lps_read_mps_terms(lps_mps_reader *reader, lps_record *record)
{
    if (record->count > 3 && lps_find_column(reader->builder, record->field[3]) == LPS_NOT_FOUND)
        lps_cut_comment(reader, record, 3, 2);
    if (record->count != 3 && record->count != 5)
        return lps_wrong_field_count(reader, record, "COLUMN COLUMN VALUE [COLUMN VALUE]");
    lps_given_entry entry = {.place = reader->input->line};
    LPS_TRY(lps_find_declared_column(reader, record->field[0], &entry.first));
    for (int k = 1; k < record->count; k += 2) {
        LPS_TRY(lps_find_declared_column(reader, record->field[k], &entry.second));
        LPS_TRY(lps_read_finite(reader->input, record->field[k + 1], &entry.value));
        if (reader->terms.row != LPS_DROPPED_ROW && !lps_give_entry(&reader->terms.given, entry))
            return LPS_NO_MEMORY(reader->input->context);
    }
    return LPSCALE_OK;
}

#define PAIR(model, entry) \
    lps_column_name(model, (entry)->first), lps_column_name(model, (entry)->second)

/* Only QSECTION gives a row a half. */
lpscale_status lps_close_mps_terms(lps_mps_reader *reader)
{
    lps_mps_terms *terms = &reader->terms;
    lps_matrix_flaws flaws;
    LPS_TRY(lps_add_quadratic_matrix(reader->builder, terms->row >= 0 ? terms->row : LPS_OBJECTIVE,
                                     &terms->given, terms->is_whole,
                                     terms->row >= 0 && !terms->is_whole ? 0.5 : 1, &flaws));
    terms->given.count = 0;
    if (flaws.repeated)
        lps_note_at(reader->input, flaws.repeated->place,
                    "the pair '%.200s' and '%.200s' is repeated, and its values are added%s",
                    PAIR(reader->model, flaws.repeated),
                    terms->is_whole
                        ? ""
                        : "; this section takes one triangle, so the term may have been doubled");
    if (!flaws.lopsided) return LPSCALE_OK;
    reader->input->line = flaws.lopsided->place;
    return LPS_BAD(reader->input,
                   "this section takes a whole symmetric matrix, but '%.200s' and '%.200s' have "
                   "another value the other way round",
                   PAIR(reader->model, flaws.lopsided));
}

static void put_term(lps_mps_writer *writer, int64_t first, int64_t second, double value)
{
    lps_put_record(writer, "  ", lps_written_column(writer->job, first),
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
        if (lps_alias(writer->job->spelling.twins, i))
            write_row_terms(writer, i, lps_alias(writer->job->spelling.twins, i));
    }
}
