/* All GPU kernels. nvcc compiles this file; for OpenCL the build joins the same files in this
 * order.
 *
 * A *line* is a row or a column, and an *axis* is all rows or all columns. A *step* of a method
 * gives the lines of one axis or of both new factors, and a *pass* is one iteration of the method.
 * A *stage* repeats a pass until it converges or runs out of passes. A *tally* is the maximum, sum
 * or count that a rule takes over entries; see common/rules.h. A *group* is a CUDA block or an
 * OpenCL work-group.
 *
 * The host queues the kernels of a call in this order:
 *
 *  1. check.h validates the matrix, and entries.h builds the index from entries to their lines.
 *  2. Each step finds new factors in one of two ways, and leaves the values as they are.
 *     - For a maximum or a minimum, extremes.h reads the entries as they lie, and uses atomics.
 *     - For other rules, prepare.h transposes the matrix once, and sorts the lines into bins by
 *       their length. Then a line gets as many threads as suit its bin, in reduce.h,
 *       reduce_levels.h, median.h or huge_median.h.
 *  3. flat.h scales the values, and vectors.h the costs and bounds.
 *
 * Kernels note faults and convergence in the *status*, a few words that later kernels read. So the
 * host can queue many launches without waiting for any. */

// clang-format off
#include "shape.h"
#include "dialect.h"

/* The formulas, which all backends share. */
#include "../../common/levels.h"
#include "../../common/merging.h"
#include "../../common/scalars.h"
#include "../../common/rules.h"
#include "../../common/any_rule.h"
#include "../../common/level_rules.h"
#include "../../common/vector_numbers.h"
#include "../../common/vector_rules.h"
#include "../../common/candidates.h"

/* Building blocks. */
#include "group.h"
#include "sort.h"
#include "status.h"
#include "floats.h"
#include "entries.h"

/* Setting up a matrix. */
#include "check.h"
#include "prepare.h"

/* New factors. */
#include "axis.h"
#include "segments.h"
#include "reduce.h"
#include "reduce_levels.h"
#include "candidates.h"
#include "extremes.h"
#include "median.h"
#include "huge_median.h"

/* Results and statistics. */
#include "flat.h"
#include "totals.h"
#include "survey.h"
#include "vectors.h"
// clang-format on
