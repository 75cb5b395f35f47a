/* The models of a study, and their names. */
#include "study.h"

#include "../paths.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static const char *const extensions[] = {".mps", ".qps", ".sif", ".lp", ".mtx", ".mm"};

/* 0 if the name has no extension of a model. */
static size_t length_of_extension(const char *name)
{
    for (size_t k = 0; k < COUNT(extensions); k++)
        if (has_extension(name, extensions[k])) return strlen(extensions[k]);
    return 0;
}

bool is_named_as_model(const char *path)
{
    return length_of_extension(path) > 0;
}

/* "afiro" for netlib/afiro.mps.gz. */
static char *name_of(const char *path)
{
    const char *name = file_name_of(path);
    size_t length = uncompressed_length(name) - length_of_extension(name);
    return length ? strndup(name, length) : strdup(name);
}

static int add_model(study *all, const char *path)
{
    study_model *models = realloc(all->models, ((size_t)all->model_count + 1) * sizeof *models);
    if (!models) return failure("out of memory");
    all->models = models;
    study_model *model = &models[all->model_count++];
    *model = (study_model){.path = strdup(path), .name = name_of(path)};
    return model->path && model->name ? EXIT_DONE : failure("out of memory");
}

/* Hidden files include the ._NAME.mps that macOS leaves beside each file. */
static int is_model_file(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && is_named_as_model(entry->d_name);
}

static int add_entry(study *all, const char *folder, const char *name)
{
    const char *separator = folder[strlen(folder) - 1] == '/' ? "" : "/";
    char *path;
    if (asprintf(&path, "%s%s%s", folder, separator, name) < 0) return failure("out of memory");
    int status = is_folder(path) ? EXIT_DONE : add_model(all, path);
    free(path);
    return status;
}

static int add_folder(study *all, const char *folder)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_model_file, alphasort);
    if (count < 0) return failure("%s: cannot read: %s", folder, strerror(errno));
    int before = all->model_count;
    int status = EXIT_DONE;
    for (int k = 0; k < count; k++) {
        if (status == EXIT_DONE) status = add_entry(all, folder, entries[k]->d_name);
        free(entries[k]);
    }
    free(entries);
    if (status != EXIT_DONE || all->model_count > before) return status;
    return failure(
        "%s: the folder has no file that ends in .mps, .qps, .sif, .lp, .mtx or .mm, plain "
        "or compressed; name the files, or the folders within it",
        folder);
}

static int name_by_path(study_model *model)
{
    char *name = strdup(model->path);
    if (!name) return failure("out of memory");
    free(model->name);
    model->name = name;
    return EXIT_DONE;
}

/* Models that would share a name are called by their paths. */
static int tell_namesakes_apart(study *all)
{
    for (int k = 0; k < all->model_count; k++) {
        bool has_namesake = false;
        for (int later = k + 1; later < all->model_count; later++) {
            if (strcmp(all->models[k].name, all->models[later].name) != 0) continue;
            has_namesake = true;
            if (name_by_path(&all->models[later]) != EXIT_DONE) return EXIT_FAILED;
        }
        if (has_namesake && name_by_path(&all->models[k]) != EXIT_DONE) return EXIT_FAILED;
    }
    return EXIT_DONE;
}

static bool does_any_exist(const study *all)
{
    for (int k = 0; k < all->model_count; k++) {
        const char *path = all->models[k].path;
        if (strcmp(path, "-") == 0 || access(path, F_OK) == 0) return true;
    }
    return false;
}

int list_models(study *all)
{
    for (int k = 0; k < all->given->operand_count; k++) {
        const char *path = all->given->operands[k];
        int status = is_folder(path) ? add_folder(all, path) : add_model(all, path);
        if (status != EXIT_DONE) return status;
    }
    /* A mistyped folder must not replace the results of an earlier study. */
    if (!does_any_exist(all))
        return failure("%s: cannot read: %s", all->models[0].path, strerror(errno));
    return tell_namesakes_apart(all);
}
