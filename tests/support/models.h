/* Random models, and comparing models. */
#ifndef TEST_MODELS_H
#define TEST_MODELS_H

#include "samples.h"

/* With every kind of row, bound and column. Its numbers lie within 10^±decades. */
lpscale_model *random_model(double decades);
lpscale_model *model_from_text(const char *name, const char *text);
void assert_same_model(const lpscale_model *found, const lpscale_model *expected);

#endif
