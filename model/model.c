#include "model.h"

#include <stdlib.h>

void lps_publish_model(lpscale_model *model)
{
    model->matrix = lpscale_sparse(LPSCALE_CSC, model->rows, model->columns, model->offsets, 8,
                                   model->indices, 4, model->values);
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

void lpscale_model_free(lpscale_model *model)
{
    if (!model) return;
    void *arrays[] = {model->offsets,   model->indices,       model->values,
                      model->cost,      model->column_lower,  model->column_upper,
                      model->row_lower, model->row_upper,     model->kinds,
                      model->name,      model->objective_name};
    void *parts[] = {model->parts.terms,      model->parts.offsets, model->parts.indices,
                     model->parts.values,     model->parts.sets,    model->parts.members,
                     model->parts.indicators, model->parts.roles};
    for (size_t k = 0; k < LPS_COUNT(arrays); k++) free(arrays[k]);
    for (size_t k = 0; k < LPS_COUNT(parts); k++) free(parts[k]);
    lps_names_release(model->parts.set_names);
    lps_names_release(model->row_names);
    lps_names_release(model->column_names);
    free(model);
}

const char *lps_shown_name(const lpscale_model *model, int64_t line)
{
    bool is_row = line < model->rows;
    int64_t index = is_row ? line : line - model->rows;
    if (index >= (is_row ? model->row_names : model->column_names)->count) return "(added)";
    const char *own = model->name_of ? model->name_of(model->name_data, is_row, index) : NULL;
    return own ? own : is_row ? lps_row_name(model, index) : lps_column_name(model, index);
}

lps_place_text lps_describe_place(const lpscale_model *model, lpscale_place place)
{
    lps_place_text described = {""};
    if (place.row >= 0)
        lps_append(described.text, sizeof described.text, "row %.200s%s",
                   lps_shown_name(model, place.row), place.column >= 0 ? ", " : "");
    if (place.column >= 0)
        lps_append(described.text, sizeof described.text, "column %.200s",
                   lps_shown_name(model, model->rows + place.column));
    return place.row < 0 && place.column < 0 ? (lps_place_text){"the objective's constant"}
                                             : described;
}
