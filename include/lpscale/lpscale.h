/* lpscale: find positive factors r and s that bring the nonzeros of diag(r) A diag(s) close to 1.
 * A "line" is a row or a column.
 *
 * Every call that can fail returns a status and leaves a message in its context. The library never
 * prints, exits or aborts, and ignores the locale. A context serves one thread at a time; separate
 * contexts work from separate threads.
 *
 * A struct that starts with `size` may gain fields in later releases. Make it with the function
 * declared below it, which records the size that your program was compiled with. A struct for
 * results whose `size` is 0 gets the fields of its first release. */
#ifndef LPSCALE_LPSCALE_H
#define LPSCALE_LPSCALE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define LPSCALE_VERSION_MAJOR 1
#define LPSCALE_VERSION_MINOR 4
#define LPSCALE_VERSION_PATCH 0

#if defined(__GNUC__) && !defined(_WIN32)
#define LPSCALE_API __attribute__((visibility("default")))
#else
#define LPSCALE_API
#endif

/* Sets every field of a size-carrying struct to its default, which is always zero. */
#define LPSCALE_INIT(object) (memset(&(object), 0, sizeof(object)), (object).size = sizeof(object))

#ifdef __cplusplus
extern "C" {
#endif

typedef enum lpscale_status {
    LPSCALE_OK = 0,
    LPSCALE_ERROR_ARGUMENT = 1,     /* a null pointer, a senseless option, an unknown backend */
    LPSCALE_ERROR_MATRIX = 2,       /* bad offsets, an index out of range, NaN or infinity */
    LPSCALE_ERROR_METHOD = 3,       /* the method string is not understood */
    LPSCALE_ERROR_BACKEND = 4,      /* the backend cannot run here */
    LPSCALE_ERROR_DEVICE = 5,       /* the device failed during a call */
    LPSCALE_ERROR_RANGE = 6,        /* a factor or a scaled number would not fit in a double */
    LPSCALE_ERROR_MEMORY = 7,       /* the host or the device is out of memory */
    LPSCALE_ERROR_FILE = 8,         /* a file cannot be opened, read or written */
    LPSCALE_ERROR_FORMAT = 9,       /* a file's content is wrong */
    LPSCALE_ERROR_UNSUPPORTED = 10, /* valid input that cannot be carried through */
    LPSCALE_ERROR_CANCELLED = 11    /* a callback asked to stop */
} lpscale_status;

/* The version of the library that is running, such as "1.1.0". */
LPSCALE_API const char *lpscale_version(void);

/* LPSCALE_INIT, for languages that cannot use this header. `size` is that of your declaration. */
LPSCALE_API void lpscale_init(void *object, size_t size);

/* ---- Contexts -------------------------------------------------------------------------------- */

/* Holds a backend, its workspace and the last message. Reuse it: later calls are faster. */
typedef struct lpscale_context lpscale_context;

/* Returns NULL when memory is out; every call accepts that NULL and reports it. */
LPSCALE_API lpscale_context *lpscale_create(void);
LPSCALE_API void lpscale_destroy(lpscale_context *context);

/* Frees the workspace that the context keeps between calls, on the host and on devices. A GPU
 * backend keeps up to 8 MiB of pinned host memory until it is closed, since pinning is slow. */
LPSCALE_API void lpscale_release_memory(lpscale_context *context);

/* The cause and place of the last failure. Valid until the next call on the context. */
LPSCALE_API const char *lpscale_message(const lpscale_context *context);

/* Called now and then on the calling thread. Return nonzero to cancel. `fraction` is in [0, 1], or
 * negative if unknown. `task` is valid only during the call, and is one of:
 *
 *     "read", "write"          a file
 *     "scale"                  finding the factors
 *     "checking the answer"    judging an answer, also within a solve
 *     "NAME has run for N s"   waiting for a solver that is a program
 *
 * The words are meant for people, so a callback should accept others too. */
typedef int (*lpscale_progress_callback)(void *data, const char *task, double fraction);
LPSCALE_API void lpscale_on_progress(lpscale_context *context, lpscale_progress_callback callback,
                                     void *data);

/* The fraction, and unless `task` is NULL the task, that the callback was last given; -1 and ""
 * before the first. A callback may call this, which serves languages whose safest callbacks take
 * fewer arguments. Outside the callback, the task of a solver's program is "solving". */
LPSCALE_API double lpscale_last_progress(const lpscale_context *context, const char **task);

/* Called for each warning about a file, a model or a solver. Without it, they are dropped. */
typedef void (*lpscale_warning_callback)(void *data, const char *message);
LPSCALE_API void lpscale_on_warning(lpscale_context *context, lpscale_warning_callback callback,
                                    void *data);

/* ---- Backends -------------------------------------------------------------------------------- */

typedef enum lpscale_device_kind {
    LPSCALE_DEVICE_CPU = 0,
    LPSCALE_DEVICE_GPU = 1,
    LPSCALE_DEVICE_OTHER = 2
} lpscale_device_kind;

/* Owned by the library, and so free to grow at its end. */
typedef struct lpscale_device {
    const char *backend; /* the plugin's name */
    const char *name;    /* the device's name; "" if the backend has none */
    const char *reason;  /* NULL if it can run, otherwise why not */
    uint64_t memory;     /* bytes */
    int index;           /* the N of "backend:N"; -1 if the backend has no device */
    lpscale_device_kind kind;
} lpscale_device;

/* Opens "cpu", "opencl", "cuda" or another plugin, or the first that works in a comma-separated
 * list. After a failure the context keeps the backend that it had.
 *
 * "NAME:N" asks for the device N. Without it, the device is the one that the calling thread has
 * made current by the device's own API, or else the first GPU that works, or else any other.
 *
 * "auto" is "cpu", but takes a GPU for each call whose size and passes pay for the copy.
 *
 * NULL means $LPSCALE_BACKEND, or "cpu" if that is unset or empty. If no backend is open, the first
 * call that scales does this by itself. */
LPSCALE_API lpscale_status lpscale_use_backend(lpscale_context *context, const char *backend);

/* The device in use, or NULL if no backend is open yet. Valid until the backend changes. For "auto"
 * it is the one that served last. */
LPSCALE_API const lpscale_device *lpscale_current_device(const lpscale_context *context);

/* Calls `visit` for each device of each backend, and once for each backend without a device. */
typedef void (*lpscale_device_callback)(void *data, const lpscale_device *device);
LPSCALE_API lpscale_status lpscale_list_devices(lpscale_context *context,
                                                lpscale_device_callback visit, void *data);

/* ---- Methods --------------------------------------------------------------------------------- */

/* A method is a list of stages, and this describes one stage. Most stages repeat a "pass", which
 * updates the factors of all rows and columns once.
 * Owned by the library, and so free to grow at its end. */
typedef struct lpscale_method {
    const char *name;
    const char *description;
    double tolerance; /* the default; 0 for none */
    int passes;       /* the default limit; 0 if the stage takes no numbers */
    int paper_number; /* 1 to 10 for S1 to S10 of Ploskas and Samaras, otherwise 0 */
} lpscale_method;

/* The known stages, from index 0 until NULL. */
LPSCALE_API const lpscale_method *lpscale_method_at(int index);

/* Checks a method string, such as "geometric:4,equilibration,pow2", without running it. */
LPSCALE_API lpscale_status lpscale_check_method(lpscale_context *context, const char *method);

/* ---- Scaling a matrix ------------------------------------------------------------------------ */

typedef enum lpscale_layout { LPSCALE_CSC = 0, LPSCALE_CSR = 1 } lpscale_layout;

/* Describes the caller's arrays, which are not changed. Indices may be unsorted; a repeated index
 * is two entries; stored zeros are not nonzeros. */
typedef struct lpscale_matrix {
    size_t size;
    int64_t rows, columns; /* each at most LPSCALE_MAX_LINES */
    const void *offsets; /* columns + 1 of them for CSC, rows + 1 for CSR; the first is the base */
    const void *indices;
    const double *values;
    int offset_bytes, index_bytes; /* 4 for int32_t, 8 for int64_t */
    lpscale_layout layout;
    int reserved;   /* must be 0 */
    int index_base; /* 0, or 1 if offsets and indices count from 1, as in Fortran */
    int symmetric;  /* nonzero if the arrays hold one triangle of a symmetric matrix; then r = s */
} lpscale_matrix;

#define LPSCALE_MAX_LINES 2000000000

static inline lpscale_matrix lpscale_sparse(lpscale_layout layout, int64_t rows, int64_t columns,
                                            const void *offsets, int offset_bytes,
                                            const void *indices, int index_bytes,
                                            const double *values)
{
    lpscale_matrix a;
    LPSCALE_INIT(a);
    a.rows = rows;
    a.columns = columns;
    a.offsets = offsets;
    a.indices = indices;
    a.values = values;
    a.offset_bytes = offset_bytes;
    a.index_bytes = index_bytes;
    a.layout = layout;
    return a;
}

/* lpscale_sparse, for languages that cannot use this header. `size` is as for lpscale_init. */
LPSCALE_API void lpscale_init_matrix(lpscale_matrix *a, size_t size, lpscale_layout layout,
                                     int64_t rows, int64_t columns, const void *offsets,
                                     int offset_bytes, const void *indices, int index_bytes,
                                     const double *values);

static inline lpscale_matrix lpscale_csc(int64_t rows, int64_t columns, const int32_t *offsets,
                                         const int32_t *indices, const double *values)
{
    return lpscale_sparse(LPSCALE_CSC, rows, columns, offsets, 4, indices, 4, values);
}

static inline lpscale_matrix lpscale_csr(int64_t rows, int64_t columns, const int32_t *offsets,
                                         const int32_t *indices, const double *values)
{
    return lpscale_sparse(LPSCALE_CSR, rows, columns, offsets, 4, indices, 4, values);
}

typedef struct lpscale_options {
    size_t size;
    const uint8_t *fixed_rows;    /* if given, rows marked nonzero keep their starting factor */
    const uint8_t *fixed_columns; /* likewise */
    double min_factor;            /* at most 1; 0 for no limit */
    double max_factor;            /* at least 1; 0 for no limit */
    int threads;                  /* for work on the CPU; 0 for OpenMP's default */
    int skip_magnitudes;          /* nonzero leaves out the report's `before` and `after` */
    /* If given, the factors to start from instead of 1, which may be the arrays for the results.
     * The results are the whole factors, and need not be multiplied by these. */
    const double *start_rows, *start_columns;
    /* If given, a number for each row: rows with the same number, from 0 to below the count of
     * rows, get one factor, as those of a cone must. A negative number leaves a row by itself. The
     * group is scaled as one line that holds all its entries, and is fixed if any of its rows is.
     * For a symmetric matrix the columns follow. Over MPI, a group lies within a rank's own rows.
     * Models and a device's arrays take no groups. */
    const int32_t *row_groups;
} lpscale_options;

static inline lpscale_options lpscale_default_options(void)
{
    lpscale_options options;
    LPSCALE_INIT(options);
    return options;
}

/* Statistics of the magnitudes of a set of nonzeros; all 0 if it is empty. Will not grow. */
typedef struct lpscale_magnitudes {
    int64_t count;
    double min, max;
    double log_mean, log_variance; /* of log10 |x| */
} lpscale_magnitudes;

typedef struct lpscale_report {
    size_t size;
    int passes;    /* over all stages */
    int converged; /* 0 if a stage with a tolerance ran out of passes */
    lpscale_magnitudes before, after;
    double upload_seconds;   /* copying the matrix to the device */
    double setup_seconds;    /* checking it and planning the work */
    double pass_seconds;     /* finding the factors */
    double download_seconds; /* making the scaled values and fetching all results */
    int64_t ignored_entries; /* round-off entries that "auto" left out of its centring */
    int left_alone;          /* "auto" found the input well scaled, and kept the starting factors */
    int reserved;
    /* How the backend shared out the work; zeros from one that does not say. */
    int threads; /* that ran */
    int reserved_2;
    double largest_share;     /* of a thread, in entries and lines, over the mean share */
    double serial_seconds;    /* on the calling thread alone */
    double parallel_seconds;  /* added over the threads */
    uint64_t workspace_bytes; /* that the context holds, on its device */
} lpscale_report;

static inline lpscale_report lpscale_empty_report(void)
{
    lpscale_report report;
    LPSCALE_INIT(report);
    return report;
}

/* Writes one factor per row to `r` and one per column to `s`.
 *
 * `method` is a comma-separated list of stages `name[:passes[:tolerance]][:key=value]...`; see
 * docs/methods.md. NULL means "auto", which for a symmetric matrix is "ruiz,pow2".
 *
 * `scaled` receives (a_ij * r_i) * s_j in the order of `a->values`. It may be that very array, a
 * separate one, or NULL for factors alone. `options` and `report` may be NULL. For a symmetric
 * matrix `s` may be NULL or the same as `r`.
 *
 * After a failure the matrix is unchanged, while `r` and `s` hold nothing of use. */
LPSCALE_API lpscale_status lpscale_scale(lpscale_context *context, const lpscale_matrix *a,
                                         const char *method, const lpscale_options *options,
                                         double *r, double *s, double *scaled,
                                         lpscale_report *report);

typedef enum lpscale_form {
    LPSCALE_FORM_CSC = 0,          /* `first` are the offsets and `second` the indices */
    LPSCALE_FORM_CSR = 1,          /* likewise */
    LPSCALE_FORM_TRIPLETS = 2,     /* `first` are the rows and `second` the columns, in any order */
    LPSCALE_FORM_COLUMN_MAJOR = 3, /* dense, as in Fortran */
    LPSCALE_FORM_ROW_MAJOR = 4     /* dense, as in C */
} lpscale_form;

/* A matrix in any of the forms that solvers keep. Start from LPSCALE_INIT. */
typedef struct lpscale_any_matrix {
    size_t size;
    int64_t rows, columns;
    int64_t entries;           /* of triplets; those at the same place are added */
    int64_t leading_dimension; /* of a dense array: from one line to the next; 0 for no gaps */
    const void *first, *second;
    const void *values;
    int first_bytes, second_bytes; /* 4 for int32_t, 8 for int64_t */
    int value_bytes;               /* 4 for float, 8 for double */
    lpscale_form form;
    int index_base, symmetric; /* as in lpscale_matrix; a dense array is never one triangle */
} lpscale_any_matrix;

/* lpscale_scale, at the cost of a copy of the nonzeros. `scaled` has the type and the order of
 * `a->values`, and the gaps of a dense array are left alone. */
LPSCALE_API lpscale_status lpscale_scale_any(lpscale_context *context, const lpscale_any_matrix *a,
                                             const char *method, const lpscale_options *options,
                                             double *r, double *s, void *scaled,
                                             lpscale_report *report);

#ifdef __cplusplus
}
#endif

#endif
