/* The methods as their definitions read: on a dense matrix, step by step, in long double. */
#ifndef TEST_REFERENCE_H
#define TEST_REFERENCE_H

#include "samples.h"

/* Only r, s and the report's passes are filled in. `options` may be NULL. */
scaling reference_scaling(dense a, const char *method, const lpscale_options *options);

/* Every stage, and some pipelines. The first EXACT_METHODS promise the same bits everywhere. */
enum { EXACT_METHODS = 11, TEST_METHODS = 27 };
extern const char *const test_methods[TEST_METHODS];

#endif
