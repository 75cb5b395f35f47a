#include "spelling.h"

#include "model/io/blanks.h"

#include <inttypes.h>

enum {
    NAME_SIZE = 256,        /* more than any format's longest name */
    ROOM_FOR_SUFFIXES = 32, /* such as "_upper_17", and an underscore in front */
    SEARCHES_WITHOUT_INDEX = 16
};

static bool is_legal(const lps_export_job *job, const lps_name_rules *rules, lps_span name)
{
    bool is_allowed = name.length > 0 && name.length <= rules->longest;
    for (size_t k = 0; k < name.length; k++)
        is_allowed &= job->is_allowed[(unsigned char)name.start[k]];
    return is_allowed && !lps_has_unicode_blank(name) && !rules->is_reserved(name);
}

static bool contains(const lps_names *names, const lps_name_index *index, lps_span name)
{
    if (index->slot) return lps_index_find(index, names, name) != LPS_NOT_FOUND;
    for (int64_t k = 0; k < names->count; k++)
        if (lps_same(lps_name_at(names, k), name)) return true;
    return false;
}

/* Most files need a handful of new names, for which an index would cost more than it saves. So the
 * indexes are built only after some searches. False when memory is out. */
static bool prepare_search(lps_export_job *job)
{
    if (job->searches < SEARCHES_WITHOUT_INDEX) {
        job->searches++;
        return true;
    }
    if (!lps_index_update(&job->row_index, job->model->row_names)) return false;
    return lps_index_update(&job->column_index, job->model->column_names);
}

static bool is_taken(const lps_export_job *job, lps_span name)
{
    return contains(job->model->row_names, &job->row_index, name) ||
           contains(job->model->column_names, &job->column_index, name) ||
           lps_dictionary_find(&job->spelling.invented, name) != LPS_NOT_FOUND ||
           (job->objective && lps_same(name, lps_span_of(job->objective)));
}

/* A format that forbids brackets gets parentheses, so that x[1] stays readable. */
static char substitute(const lps_name_rules *rules, char byte)
{
    if (rules->allows_byte((unsigned char)byte)) return byte;
    if (byte == '[') return '(';
    if (byte == ']') return ')';
    return '_';
}

static bool is_utf8_continuation(char byte)
{
    return (byte & 0xc0) == 0x80;
}

/* How much of the wish leaves room for the suffixes, in whole UTF-8 letters. */
static size_t usable_length(const lps_name_rules *rules, lps_span wish)
{
    size_t length = rules->longest - ROOM_FOR_SUFFIXES;
    if (wish.length <= length) return wish.length;
    while (length > 0 && is_utf8_continuation(wish.start[length])) length--;
    return length;
}

const char *lps_invent_name(lps_export_job *job, const lps_name_rules *rules, lps_span wish,
                            const char *suffix)
{
    /* The buffer gets an underscore, the wish in legal bytes, and the suffix. */
    char buffer[NAME_SIZE] = "_";
    char *name = buffer + 1;
    size_t length = usable_length(rules, wish);
    memcpy(name, wish.start, length);
    lps_make_blanks_plain(name, length);
    for (size_t k = 0; k < length; k++) name[k] = substitute(rules, name[k]);
    lps_append(buffer, sizeof buffer, "%s", suffix);

    /* The underscore is used only for a name that is reserved or empty. */
    if (!is_legal(job, rules, lps_span_of(name))) name = buffer;

    /* While the name is taken, try it with a number. Counting on from the number of inventions,
     * and not from 1, keeps many equal wishes from taking quadratic time. */
    char *end = buffer + strlen(buffer);
    for (int64_t number = job->spelling.invented.index.count + 1;; number++) {
        if (!prepare_search(job)) return NULL;
        if (!is_taken(job, lps_span_of(name)))
            return lps_dictionary_add(&job->spelling.invented, lps_span_of(name));
        *end = '\0';
        lps_append(buffer, sizeof buffer, "_%" PRId64, number);
    }
}

static lpscale_status rename_lines(lps_export_job *job, const lps_name_rules *rules,
                                   const char *kind, const lps_names *names, lps_aliases *aliases)
{
    int64_t count = 0;
    int64_t first = 0;
    for (int64_t k = 0; k < names->count; k++) {
        if (lps_alias(*aliases, k)) continue; /* a row that is left out */
        lps_span name = lps_name_at(names, k);
        if (is_legal(job, rules, name)) continue;
        const char *alias = lps_invent_name(job, rules, name, "");
        if (!lps_set_alias(aliases, names->count, k, alias)) return LPS_NO_MEMORY(job->context);
        if (count == 0) first = k;
        count++;
    }
    if (count)
        lps_warn(job->context,
                 "%s: %s renamed so that solvers can read them: %" PRId64
                 ", such as '%.200s' to '%s'; the factors file has both names",
                 job->path, kind, count, names->name[first], lps_alias(*aliases, first));
    return LPSCALE_OK;
}

static lpscale_status leave_out_free_rows(lps_export_job *job)
{
    const lpscale_model *model = job->model;
    int64_t count = 0;
    int64_t first = 0;
    for (int64_t i = 0; i < model->rows; i++) {
        if (!lps_is_free_row(model, i)) continue;
        if (!lps_set_alias(&job->spelling.rows, model->rows, i, ""))
            return LPS_NO_MEMORY(job->context);
        if (count == 0) first = i;
        count++;
    }
    if (count)
        lps_warn(job->context,
                 "%s: rows left out since they are free on both sides: %" PRId64
                 ", such as '%.200s'",
                 job->path, count, lps_row_name(model, first));
    return LPSCALE_OK;
}

static lpscale_status refuse_impossible(const lps_export_job *job, const char *kind,
                                        const lps_names *names, const double *lower,
                                        const double *upper)
{
    for (int64_t k = 0; k < names->count; k++)
        if (lower[k] == INFINITY || upper[k] == -INFINITY)
            return LPS_FAIL(
                job->context, LPSCALE_ERROR_UNSUPPORTED,
                "%s: the %s '%.200s' must be %s, which no number is and no file can say portably",
                job->path, kind, names->name[k],
                lower[k] == INFINITY ? "at least +infinity" : "at most -infinity");
    return LPSCALE_OK;
}

static lpscale_status name_objective(lps_export_job *job, const lps_name_rules *rules)
{
    const lpscale_model *model = job->model;
    lps_span name = lps_span_of(model->objective_name[0] ? model->objective_name : "obj");
    bool usable = is_legal(job, rules, name) && !contains(model->row_names, &job->row_index, name);
    if (usable)
        job->objective = name.start;
    else
        job->objective = lps_invent_name(job, rules, name, "");
    return job->objective ? LPSCALE_OK : LPS_NO_MEMORY(job->context);
}

lpscale_status lps_spell_model(lps_export_job *job, const lps_name_rules *rules)
{
    const lpscale_model *model = job->model;
    lps_spelling *spelling = &job->spelling;
    LPS_TRY(refuse_impossible(job, "row", model->row_names, model->row_lower, model->row_upper));
    LPS_TRY(refuse_impossible(job, "column", model->column_names, model->column_lower,
                              model->column_upper));

    /* The rules' bytes as a table, since every byte of every name is looked up. */
    for (int byte = 0; byte <= UCHAR_MAX; byte++)
        job->is_allowed[byte] = rules->allows_byte((unsigned char)byte);
    LPS_TRY(name_objective(job, rules));
    LPS_TRY(leave_out_free_rows(job));
    LPS_TRY(rename_lines(job, rules, "rows", model->row_names, &spelling->rows));
    LPS_TRY(rename_lines(job, rules, "columns", model->column_names, &spelling->columns));

    /* The portable form minimises, and has its constant as the cost of a column fixed at 1. */
    spelling->negated = job->portable && model->maximize;
    if (!job->portable || model->constant == 0) return LPSCALE_OK;
    spelling->constant_column = lps_invent_name(job, rules, lps_span_of("constant"), "");
    return spelling->constant_column ? LPSCALE_OK : LPS_NO_MEMORY(job->context);
}

bool lps_name_twins(lps_export_job *job, const lps_name_rules *rules, bool of_all_rows)
{
    const lpscale_model *model = job->model;
    if (!of_all_rows && !model->parts.roles) return true;
    for (int64_t i = 0; i < model->rows; i++) {
        double lower = model->row_lower[i];
        double upper = model->row_upper[i];
        bool is_two_sided = lower != upper && !isinf(lower) && !isinf(upper);
        if (!is_two_sided) continue;
        if (!of_all_rows && !lps_role_of(model, i)) continue;
        const char *twin = lps_invent_name(job, rules, lps_written_row(job, i), "_upper");
        if (!lps_set_alias(&job->spelling.twins, model->rows, i, twin)) return false;
    }
    return true;
}
