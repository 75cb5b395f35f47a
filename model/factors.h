/* The factors of a model, and how that model was spelt in its file. */
#ifndef LPS_FACTORS_H
#define LPS_FACTORS_H

#include "model.h"

/* Other names for those rows, or those columns, that need one. Starts as zeros. */
typedef struct {
    const char **name; /* NULL until one is set */
} lps_aliases;

/* `count` is the number of lines. False when memory is out. A name of NULL is taken to come from a
 * failed allocation, and gives false too. */
bool lps_set_alias(lps_aliases *aliases, int64_t count, int64_t line, const char *name);

static inline const char *lps_alias(lps_aliases aliases, int64_t line)
{
    return aliases.name ? aliases.name[line] : NULL;
}

/* How a written file differs from the model in memory. All zeros if it does not. */
typedef struct {
    lps_dictionary invented;     /* holds the names below */
    lps_aliases rows, columns;   /* the names in the file; "" for a row that was left out */
    lps_aliases twins;           /* for a row written as two, the name of the second */
    const char *constant_column; /* the last column, if it stands in for the constant */
    bool negated;                /* a maximisation was written as a minimisation */
} lps_spelling;

void lps_free_spelling(lps_spelling *spelling);

/* The name that a line has in the file. */
static inline lps_span lps_spelt(lps_aliases aliases, const lps_names *names, int64_t line)
{
    const char *alias = lps_alias(aliases, line);
    return alias ? lps_span_of(alias) : lps_name_at(names, line);
}

static inline bool lps_is_left_out(const lps_spelling *spelling, int64_t row)
{
    const char *alias = lps_alias(spelling->rows, row);
    return alias && alias[0] == '\0';
}

/* Scaled, an entry is r_i a_ij s_j, a right-hand side r_i b_i, a bound l_j / s_j and a cost
 * objective c_j s_j. */
struct lpscale_factors {
    double *r, *s, objective;
    lps_names *row_names, *column_names;
    char *objective_name;
    lps_spelling spelling;
    lpscale_factor_arrays view;
};

/* Factors that are all 1. NULL when memory is out. */
lpscale_factors *lps_unit_factors(const lpscale_model *model);
/* The same, but r and s are left to be filled in. */
lpscale_factors *lps_new_factors(const lpscale_model *model);

/* Brings `view` up to date. */
void lps_publish_factors(lpscale_factors *factors);

/* Fails unless the model has the rows and columns that the factors were made for. */
lpscale_status lps_check_factors_fit(lpscale_context *context, const lpscale_factors *factors,
                                     const lpscale_model *model);

#endif
