/* The state that the parts of the MPS reader share. docs/formats.md has the rules. */
#ifndef LPS_MPS_READER_H
#define LPS_MPS_READER_H

#include "model/extensions/quadratic.h"
#include "model/formats/formats.h"

enum { LPS_MPS_FIELDS = 6 };

/* The fields of a data line. In fixed layout a blank name is an empty field, unless it ends the
 * line. */
typedef struct {
    lps_span field[LPS_MPS_FIELDS + 1];
    int count;       /* LPS_MPS_FIELDS + 1 if there are more */
    bool has_remark; /* that was cut off */
} lps_record;

typedef struct {
    double right_side, range;
    int64_t line;        /* where it was declared */
    int32_t last_column; /* of its latest entry */
    char type;           /* 'l', 'g' or 'e' */
    bool has_right_side, has_range, is_lazy, has_terms;
} lps_mps_row;

/* Bits that say which bounds of a column the file gave. */
enum { LPS_HAS_LOWER = 1, LPS_HAS_UPPER = 2, LPS_HAS_COST = 4 };

typedef struct {
    int64_t line : 56; /* of its latest bound, or else of its first entry */
    uint64_t given : 8;
} lps_mps_column;

/* Of the sets in RHS, RANGES or BOUNDS, only the first counts. */
typedef struct {
    char *name;
    size_t length;
} lps_mps_set;

/* The section of quadratic terms that is being read. */
typedef struct {
    lps_given_matrix given;
    int64_t row; /* as lps_find_mps_row gives it */
    bool is_whole, has_objective;
} lps_mps_terms;

typedef struct {
    lps_input *input;
    const lpscale_file_options *options;
    lps_builder *builder;
    lpscale_model *model;
    bool fixed;
    lps_mps_row *rows;
    lps_mps_column *columns;
    int64_t row_capacity, column_capacity;
    lps_dictionary dropped_rows;
    lps_span objective; /* the model's objective_name, once that row is declared */
    bool has_constant;
    bool is_by_lp_solve; /* as a comment says */
    int64_t column;      /* of the latest COLUMNS record */
    int64_t marker_line; /* of the open INTORG; 0 if none is */
    lps_mps_set right_sides, ranges, bounds;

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
    return lps_dictionary_find(&reader->dropped_rows, name) == LPS_NOT_FOUND ? LPS_NOT_FOUND
                                                                             : LPS_DROPPED_ROW;
}

/* `has_type` tells whether the section's records start with a type, as in ROWS and BOUNDS. */
lpscale_status lps_split_record(lps_mps_reader *reader, lps_span line, bool has_type,
                                lps_record *record);
void lps_split_free(lps_span line, lps_record *record);
/* Cuts off a `$` comment that starts at field `from` or, if `step` is not 0, every `step` on. */
void lps_cut_comment(const lps_mps_reader *reader, lps_record *record, int from, int step);
lpscale_status lps_find_declared_column(lps_mps_reader *reader, lps_span name, int64_t *column);
lpscale_status lps_wrong_field_count(lps_mps_reader *reader, const lps_record *record,
                                     const char *form);
lpscale_status lps_is_first_set(lps_mps_reader *reader, lps_mps_set *first, lps_span name,
                                bool *is_first);

typedef lpscale_status lps_record_reader(lps_mps_reader *reader, lps_record *record);
lps_record_reader lps_read_row, lps_read_lazy_row, lps_read_user_cut, lps_read_entries,
    lps_read_right_sides, lps_read_ranges, lps_read_bound;

/* A plain record of COLUMNS, worked out ahead. */
typedef struct {
    const char *line;
    double values[2];
    int32_t rows[2]; /* the second is LPS_NOT_FOUND if there is only one */
    uint32_t name_hash;
    uint16_t name_start, name_length;
} lps_column_digest;

/* What finding a row needs: a copy, which lies apart from what the reader keeps changing. */
typedef struct {
    _Alignas(64) lps_name_index index;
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
