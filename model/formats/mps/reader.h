/* The state that the parts of the MPS reader share. sections.c outlines the reader, and
 * docs/formats.md has the rules. */
#ifndef LPS_MPS_READER_H
#define LPS_MPS_READER_H

#include "model/extensions/quadratic.h"
#include "model/formats/formats.h"

enum { LPS_MPS_FIELDS = 6 };

/* The fields of a data line. In fixed layout a blank name is an empty field, unless it ends the
 * line. */
typedef struct {
    lps_span field[LPS_MPS_FIELDS + 1];
    int count;        /* LPS_MPS_FIELDS + 1 if there are more */
    bool has_comment; /* one that starts with $, and was cut off */
} lps_record;

typedef struct {
    double right_side, range;
    int64_t line;        /* where it was declared */
    int32_t last_column; /* of its latest entry, to notice a repeated one; -1 at first */
    char type;           /* 'l', 'g' or 'e' */
    bool has_right_side, has_range, is_lazy, has_terms;
} lps_mps_row;

/* Bits that say what the file has given of a column. */
enum { LPS_HAS_LOWER = 1, LPS_HAS_UPPER = 2, LPS_HAS_COST = 4 };

typedef struct {
    int64_t line : 56;  /* of its latest bound, or else of its first entry */
    uint64_t given : 8; /* the bits above */
} lps_mps_column;

/* RHS, RANGES and BOUNDS may each hold several vectors, or "sets", which their records name. Only
 * the first counts, and this is its name. */
typedef struct {
    char *name;
    size_t length;
} lps_mps_vector;

/* The section of quadratic terms that is being read. */
typedef struct {
    lps_given_matrix given;
    int64_t row;        /* as lps_find_mps_row gives it */
    bool is_whole;      /* it gives both triangles of the matrix */
    bool has_objective; /* this section or an earlier one was for the objective */
} lps_mps_terms;

typedef struct {
    lps_input *input;
    const lpscale_file_options *options;
    lps_builder *builder;
    lpscale_model *model;
    bool is_fixed_layout;
    lps_mps_row *rows;
    lps_mps_column *columns;
    int64_t row_capacity, column_capacity;
    lps_dictionary dropped_rows; /* user cuts, and N rows other than the objective */
    lps_span objective;          /* the model's objective_name, once that row is declared */
    bool has_constant;
    bool is_by_lp_solve; /* as a comment says */
    int64_t column;      /* of the section's latest record, in COLUMNS or BOUNDS; or -1 */
    int64_t marker_line; /* of the open INTORG; 0 if none is */
    lps_mps_vector right_sides, ranges, bounds;

    lps_mps_terms terms;
    int64_t set_line; /* where the open special ordered set starts; 0 if none is */
} lps_mps_reader;

/* What a row's name may stand for, beside a row of the model and LPS_NOT_FOUND. */
enum { LPS_OBJECTIVE_ROW = -2, LPS_DROPPED_ROW = -3 };

static inline int64_t lps_find_mps_row(const lps_mps_reader *reader, lps_span name)
{
    if (name.length && lps_same(name, reader->objective)) return LPS_OBJECTIVE_ROW;
    int64_t row = lps_find_row(reader->builder, name);
    if (row != LPS_NOT_FOUND) return row;
    if (lps_dictionary_find(&reader->dropped_rows, name) != LPS_NOT_FOUND) return LPS_DROPPED_ROW;
    return LPS_NOT_FOUND;
}

/* `has_type` tells whether the section's records start with a type, as in ROWS and BOUNDS. */
lpscale_status lps_split_record(lps_mps_reader *reader, lps_span line, bool has_type,
                                lps_record *record);

/* Splits at blanks, whatever the layout. Any thread may call it. */
void lps_split_free(lps_span line, lps_record *record);

/* Cuts off a `$` comment, which may start at the fields `from`, `from + step` and so on. */
void lps_cut_comment(const lps_mps_reader *reader, lps_record *record, int from, int step);
enum { LPS_ONLY_THERE = LPS_MPS_FIELDS }; /* a step that leads past the last field */

/* Fails for a name that is no column's. */
lpscale_status lps_find_declared_column(lps_mps_reader *reader, lps_span name, int64_t *column);

/* Fails, saying that the record should have that form. */
lpscale_status lps_wrong_field_count(lps_mps_reader *reader, const lps_record *record,
                                     const char *form);

/* Whether a record belongs to its section's first vector, as one without a name always does. Warns
 * if it does not. */
lpscale_status lps_is_first_vector(lps_mps_reader *reader, lps_mps_vector *first, lps_span name,
                                   bool *is_first);

typedef lpscale_status lps_record_reader(lps_mps_reader *reader, lps_record *record);
lps_record_reader lps_read_row, lps_read_lazy_row, lps_read_user_cut, lps_read_entries,
    lps_read_right_sides, lps_read_ranges, lps_read_bound;

/* A plain record of COLUMNS, as a helper thread has worked it out ahead; see lps_set_digester. */
typedef struct {
    const char *line;
    double values[2];
    int32_t rows[2]; /* the second is LPS_NOT_FOUND if there is only one */
    uint32_t name_hash;
    uint16_t name_start, name_length; /* of the column's name in the line */
} lps_column_digest;

enum { LPS_MPS_CACHE_LINE = 64 };

/* What the helper threads need to find a row. It is a copy, so that it shares no cache line with
 * what the reader keeps changing. */
typedef struct {
    _Alignas(LPS_MPS_CACHE_LINE) lps_name_index index;
    lps_names names;
    lps_span objective;
} lps_row_finder;

/* Has helper threads work ahead on COLUMNS. The finder must last until the digester is stopped. */
void lps_start_digesting(lps_mps_reader *reader, lps_row_finder *finder);
lpscale_status lps_read_digested_entries(lps_mps_reader *reader, const lps_column_digest *digest);

lpscale_status lps_add_mps_column(lps_mps_reader *reader, lps_span name);

/* These apply what depends on the whole file. */
void lps_finish_rows(lps_mps_reader *reader);
void lps_finish_bounds(lps_mps_reader *reader);

#endif
