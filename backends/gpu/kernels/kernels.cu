// All kernels. nvcc compiles this file; for OpenCL the build joins the same files in this order.
// clang-format off
#include "shape.h"
#include "dialect.h"
#include "../../common/levels.h"
#include "../../common/merging.h"
#include "../../common/rules.h"
#include "group.h"
#include "sort.h"
#include "prepare.h"
#include "axis.h"
#include "logs.h"
#include "reduce.h"
#include "median.h"
#include "flat.h"
#include "survey.h"
// clang-format on
