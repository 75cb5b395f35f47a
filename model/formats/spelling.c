#include "spelling.h"

#include "model/io/blanks.h"

#include <inttypes.h>

enum { NAME_SIZE = 256, ROOM_FOR_SUFFIXES = 32, SEARCHES_WITHOUT_INDEX = 16 };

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

/* Most files need a handful of new names, for which an index would cost more than it saves. */
static bool prepare_search(lps_export_job *job)
{
    if (job->searches < SEARCHES_WITHOUT_INDEX) return ++job->searches;
    return lps_index_update(&job->row_index, job->model->row_names) &&
           lps_index_update(&job->column_index, job->model->column_names);
}

static bool is_taken(const lps_export_job *job, lps_span name)
{
    return contains(job->model->row_names, &job->row_index, name) ||
           contains(job->model->column_names, &job->column_index, name) ||
           lps_dictionary_find(&job->spelling.invented, name) != LPS_NOT_FOUND ||
           (job->objective && lps_same(name, lps_span_of(job->objective)));
}

/* Brackets become parentheses where those are legal, so that x[1] stays readable. */
static char substitute(const lps_name_rules *rules, char byte)
{
    if (rules->allows_byte((unsigned char)byte)) return byte;
    return (char)(byte == '[' ? '(' : byte == ']' ? ')' : '_');
}

const char *lps_invent_name(lps_export_job *job, const lps_name_rules *rules, lps_span wish,
                            const char *suffix)
{
    char name[NAME_SIZE] = "_";
    size_t length = wish.length + ROOM_FOR_SUFFIXES < rules->longest
                        ? wish.length
                        : rules->longest - ROOM_FOR_SUFFIXES;
    while (length && length < wish.length && (wish.start[length] & 0xc0) == 0x80)
        length--; /* whole UTF-8 letters */
    lps_make_blanks_plain(memcpy(name + 1, wish.start, length), length);
    for (size_t k = 1; k <= length; k++) name[k] = substitute(rules, name[k]);
    lps_append(name, sizeof name, "%s", suffix);
    char *start = is_legal(job, rules, lps_span_of(name + 1)) ? name + 1 : name,
         *end = name + strlen(name);
    /* Counting on from the number of inventions keeps many equal wishes from taking square time. */
    int64_t number = job->spelling.invented.index.count;
    while (prepare_search(job)) {
        if (!is_taken(job, lps_span_of(start)))
            return lps_dictionary_add(&job->spelling.invented, lps_span_of(start));
        *end = '\0';
        lps_append(name, sizeof name, "_%" PRId64, ++number);
    }
    return NULL;
}

static lpscale_status rename_lines(lps_export_job *job, const lps_name_rules *rules,
                                   const char *kind, const lps_names *names, lps_aliases *aliases)
{
    int64_t count = 0, first = 0;
    for (int64_t k = 0; k < names->count; k++) {
        if (lps_alias(*aliases, k) || is_legal(job, rules, lps_name_at(names, k))) continue;
        if (!lps_set_alias(aliases, names->count, k,
                           lps_invent_name(job, rules, lps_name_at(names, k), "")))
            return LPS_NO_MEMORY(job->context);
        if (count++ == 0) first = k;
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
    int64_t count = 0, first = 0;
    for (int64_t i = 0; i < model->rows; i++) {
        if (!lps_is_free_row(model, i)) continue;
        if (!lps_set_alias(&job->spelling.rows, model->rows, i, ""))
            return LPS_NO_MEMORY(job->context);
        if (count++ == 0) first = i;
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
    job->objective = usable ? name.start : lps_invent_name(job, rules, name, "");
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
    spelling->negated = job->portable && model->maximize;
    if (!job->portable || model->constant == 0) return LPSCALE_OK;
    spelling->constant_column = lps_invent_name(job, rules, lps_span_of("constant"), "");
    return spelling->constant_column ? LPSCALE_OK : LPS_NO_MEMORY(job->context);
}

bool lps_name_twins(lps_export_job *job, const lps_name_rules *rules, bool of_all_rows)
{
    const lpscale_model *model = job->model;
    for (int64_t i = 0; (of_all_rows || model->parts.roles) && i < model->rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        if (lower == upper || isinf(lower) || isinf(upper) ||
            !(of_all_rows || lps_role_of(model, i)))
            continue;
        if (!lps_set_alias(&job->spelling.twins, model->rows, i,
                           lps_invent_name(job, rules, lps_written_row(job, i), "_upper")))
            return false;
    }
    return true;
}
