#include "model.h"

#include <stdlib.h>

void lps_publish_model(lpscale_model *model)
{
    model->matrix = lpscale_sparse(LPSCALE_CSC, model->rows, model->columns, model->offsets,
                                   sizeof *model->offsets, model->indices, sizeof *model->indices,
                                   model->values);
    model->view = (lpscale_lp){
        .size = sizeof model->view,
        .matrix = &model->matrix,
        .cost = model->cost,
        .column_lower = model->column_lower,
        .column_upper = model->column_upper,
        .row_lower = model->row_lower,
        .row_upper = model->row_upper,
        .column_kinds = model->kinds,
        .row_names = model->row_names ? model->row_names->name : NULL,
        .column_names = model->column_names ? model->column_names->name : NULL,
        .name = model->name,
        .objective_name = model->objective_name,
        .constant = model->constant,
        .maximize = model->maximize,
        .extensions = model->parts.roles ? &model->parts.view : NULL,
    };
}

const lpscale_lp *lpscale_model_view(const lpscale_model *model)
{
    return model ? &model->view : NULL;
}

static void free_parts(lps_parts *parts)
{
    free(parts->terms);
    free(parts->offsets);
    free(parts->indices);
    free(parts->values);
    free(parts->sets);
    free(parts->members);
    lps_names_release(parts->set_names);
    free(parts->indicators);
    free(parts->roles);
}

void lpscale_model_free(lpscale_model *model)
{
    if (!model) return;
    free(model->offsets);
    free(model->indices);
    free(model->values);
    free(model->cost);
    free(model->column_lower);
    free(model->column_upper);
    free(model->row_lower);
    free(model->row_upper);
    free(model->kinds);
    lps_names_release(model->row_names);
    lps_names_release(model->column_names);
    free(model->name);
    free(model->objective_name);
    free_parts(&model->parts);
    free(model);
}

const char *lps_shown_name(const lpscale_model *model, int64_t line)
{
    bool is_row = line < model->rows;
    int64_t index = is_row ? line : line - model->rows;
    const lps_names *names = is_row ? model->row_names : model->column_names;

    /* A derived problem may have more lines than the model whose names it shares. */
    if (index >= names->count) return "(added)";
    if (model->name_of) {
        const char *callers_name = model->name_of(model->name_data, is_row, index);
        if (callers_name) return callers_name;
    }
    return names->name[index];
}

lps_place_text lps_describe_place(const lpscale_model *model, lpscale_place place)
{
    if (place.row < 0 && place.column < 0) return (lps_place_text){"the objective's constant"};
    lps_place_text described = {""};
    if (place.row >= 0)
        lps_append(described.text, sizeof described.text, "row %.200s%s",
                   lps_shown_name(model, place.row), place.column >= 0 ? ", " : "");
    if (place.column >= 0)
        lps_append(described.text, sizeof described.text, "column %.200s",
                   lps_shown_name(model, model->rows + place.column));
    return described;
}
