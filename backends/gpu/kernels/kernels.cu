// All kernels. nvcc compiles this file; for OpenCL the build joins the same files in this order.
// clang-format off
#include "shape.h"
#include "dialect.h"
#include "../../common/rules.h"
#include "group.h"
#include "sort.h"
#include "prepare.h"
#include "reduce.h"
#include "median.h"
#include "flat.h"
// clang-format on
