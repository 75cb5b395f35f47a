/* The table of methods, and method strings parsed into stages. */
#ifndef LPS_METHODS_H
#define LPS_METHODS_H

#include "context.h"

typedef enum {
    LPS_ALTERNATE,      /* passes of rows and then columns, until the steps are small */
    LPS_SIMULTANEOUS,   /* passes of both at once, likewise */
    LPS_UNTIL_VARIANCE, /* alternating passes until the variance is small; then equilibration */
    LPS_ROUND,          /* the factors to powers of two */
    /* The rest do not work on the matrix, and parsing turns them into the flags of a pipeline. */
    LPS_BALANCE,
    LPS_BOUND_OBJECTIVE,
    LPS_NOTHING,
    LPS_AUTO
} lps_stage_kind;

typedef struct {
    lps_stage_kind kind;
    lpscale_rule rule;
    int passes;       /* at most; 0 for a stage that takes no numbers */
    double tolerance; /* on the change of a pass, or on the variance; 0 for none */
    const char *name;
    double limit;           /* on the ratio by which one step moves a factor; 0 for none */
    double alpha_minus_one; /* Pock and Chambolle's */
} lps_stage;

enum { LPS_MAX_STAGES = 64 };

/* A parsed method string. */
typedef struct {
    lps_stage stage[LPS_MAX_STAGES]; /* those that work on the matrix, in order */
    int count;
    bool balance, automatic; /* the string has "balance", which only a model heeds, or "auto" */
    lpscale_scalars scalars; /* of a program; "bound-objective" asks for them */
} lps_pipeline;

/* The most passes that it can take, over all stages. */
int lps_passes_of(const lps_pipeline *pipeline);

/* A method is a list "stage,stage,...", and NULL means "auto". A stage is
 * [jacobi-]name[:passes[:tolerance]][:key=value]... */
lpscale_status lps_parse_method(lpscale_context *context, const char *method,
                                lps_pipeline *pipeline);

#endif
