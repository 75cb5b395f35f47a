"""Hands a scaled model to HiGHS in memory, and maps the answer back.

Usage: python with_highspy.py MODEL
"""

import copy
import sys

import highspy
import lpscale


def solve(model: lpscale.Model) -> highspy.Highs:
    matrix, lp = model.matrix, highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.shape
    lp.sense_ = highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = model.cost, model.constant
    lp.col_lower_, lp.col_upper_ = model.column_lower, model.column_upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    if model.integrality.any():
        lp.integrality_ = [highspy.HighsVarType(kind) for kind in model.integrality]
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(lp)
    solver.run()
    return solver


original = lpscale.read(sys.argv[1])
scaled = copy.copy(original)
factors = scaled.scale()
solver = solve(scaled)

answer = solver.getSolution()
x = factors.to_original(answer.col_value)
y = factors.to_original(answer.row_dual, "row_duals") if answer.dual_valid else None
is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
judgement = original.judge(x, y, claim="optimal" if is_optimal else "stopped")
print(f"{judgement.verdict}: {judgement.objective:.10g}")
