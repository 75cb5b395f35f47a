/* The released layouts and constants on 64-bit systems. A line here is never changed, except that
 * the size of a struct that may grow can rise; new fields get new lines. */
#include "support/check.h"

#include <lpscale/backend.h>
#include <lpscale/device.h>
#include <lpscale/extensions.h>
#include <lpscale/lpscale.h>
#include <lpscale/solvers.h>

#define QUOTED(word) #word
#define NAMED(word) QUOTED(word)
#define SIZE(bytes)                               \
    {                                             \
        "the size of " NAMED(T), sizeof(T), bytes \
    }
#define AT(field, offset)                               \
    {                                                   \
        NAMED(T) "." #field, offsetof(T, field), offset \
    }
#define IS(constant, value)        \
    {                              \
#constant, constant, value \
    }

static const struct {
    const char *what;
    size_t found, released;
} facts[] = {
/* clang-format off */
#define T lpscale_device
    SIZE(40), AT(backend, 0), AT(name, 8), AT(reason, 16), AT(memory, 24), AT(index, 32),
    AT(kind, 36),
#undef T
#define T lpscale_method
    SIZE(32), AT(name, 0), AT(description, 8), AT(tolerance, 16), AT(passes, 24),
    AT(paper_number, 28),
#undef T
#define T lpscale_matrix
    SIZE(72), AT(size, 0), AT(rows, 8), AT(columns, 16), AT(offsets, 24), AT(indices, 32),
    AT(values, 40), AT(offset_bytes, 48), AT(index_bytes, 52), AT(layout, 56), AT(reserved, 60),
    AT(index_base, 64), AT(symmetric, 68),
#undef T
#define T lpscale_options
    SIZE(72), AT(size, 0), AT(fixed_rows, 8), AT(fixed_columns, 16), AT(min_factor, 24),
    AT(max_factor, 32), AT(threads, 40), AT(skip_magnitudes, 44), AT(start_rows, 48),
    AT(start_columns, 56), AT(row_groups, 64),
#undef T
#define T lpscale_any_matrix
    SIZE(88), AT(size, 0), AT(rows, 8), AT(columns, 16), AT(entries, 24), AT(leading_dimension, 32),
    AT(first, 40), AT(second, 48), AT(values, 56), AT(first_bytes, 64), AT(second_bytes, 68),
    AT(value_bytes, 72), AT(form, 76), AT(index_base, 80), AT(symmetric, 84),
#undef T
#define T lpscale_magnitudes
    SIZE(40), AT(count, 0), AT(min, 8), AT(max, 16), AT(log_mean, 24), AT(log_variance, 32),
#undef T
#define T lpscale_report
    SIZE(184), AT(size, 0), AT(passes, 8), AT(converged, 12), AT(before, 16), AT(after, 56),
    AT(upload_seconds, 96), AT(setup_seconds, 104), AT(pass_seconds, 112),
    AT(download_seconds, 120), AT(ignored_entries, 128), AT(left_alone, 136), AT(reserved, 140),
    AT(threads, 144), AT(reserved_2, 148), AT(largest_share, 152), AT(serial_seconds, 160),
    AT(parallel_seconds, 168), AT(workspace_bytes, 176),
#undef T
#define T lpscale_lp
    SIZE(120), AT(size, 0), AT(matrix, 8), AT(cost, 16), AT(column_lower, 24),
    AT(column_upper, 32), AT(row_lower, 40), AT(row_upper, 48), AT(column_kinds, 56),
    AT(row_names, 64), AT(column_names, 72), AT(name, 80), AT(objective_name, 88),
    AT(constant, 96), AT(maximize, 104), AT(reserved, 108), AT(extensions, 112),
#undef T
#define T lpscale_file_options
    SIZE(32), AT(size, 0), AT(format, 8), AT(allow_missing_end, 12), AT(portable, 16),
    AT(reserved, 20), AT(threads, 24), AT(extensions, 28),
#undef T
#define T lpscale_place
    SIZE(24), AT(row, 0), AT(column, 8), AT(value, 16),
#undef T
#define T lpscale_finding
    SIZE(32), AT(count, 0), AT(worst, 8),
#undef T
#define T lpscale_diagnosis
    SIZE(1320), AT(size, 0), AT(matrix, 8), AT(costs, 48), AT(right_hand_sides, 88),
    AT(bounds, 128), AT(histogram, 168), AT(smallest, 680), AT(largest, 704), AT(worst_rows, 728),
    AT(worst_columns, 848), AT(integer_columns, 968), AT(dropped_by_highs, 976),
    AT(dropped_by_glpk, 984), AT(dropped_by_clp, 992), AT(rejected_by_highs, 1000),
    AT(verdict, 1008), AT(reserved, 1012), AT(incurable, 1016), AT(verdict_on_rest, 1272),
    AT(reserved_2, 1276), AT(quadratic, 1280),
#undef T
#define T lpscale_factor_arrays
    SIZE(56), AT(rows, 0), AT(columns, 8), AT(r, 16), AT(s, 24), AT(objective, 32),
    AT(row_names, 40), AT(column_names, 48),
#undef T
#define T lpscale_solution_arrays
    SIZE(120), AT(format, 0), AT(rows, 8), AT(columns, 16), AT(column_values, 24),
    AT(reduced_costs, 32), AT(row_activities, 40), AT(row_duals, 48), AT(objective, 56),
    AT(status, 64), AT(tolerance, 72), AT(objective_slack, 80), AT(claim, 88), AT(precision, 96), AT(column_basis, 104), AT(row_basis, 112),
#undef T
#define T lpscale_violations
    SIZE(136), AT(size, 0), AT(row, 8), AT(bound, 32), AT(integrality, 56), AT(dual, 80),
    AT(objective, 104), AT(set, 112),
#undef T
#define T lpscale_answer
    SIZE(104), AT(size, 0), AT(column_values, 8), AT(row_duals, 16), AT(objective, 24),
    AT(tolerance, 32), AT(objective_slack, 40), AT(claim, 48), AT(reserved, 52), AT(precision, 56), AT(status, 64), AT(primal_ray, 72), AT(dual_ray, 80),
    AT(column_basis, 88), AT(row_basis, 96),
#undef T
#define T lpscale_judgement
    SIZE(952), AT(size, 0), AT(verdict, 8), AT(is_feasible, 12), AT(row, 16), AT(bound, 40),
    AT(integrality, 64), AT(dual, 88), AT(set, 112), AT(objective, 136), AT(gap, 144),
    AT(reason, 152), AT(proved, 920),
    AT(uncertainty, 928), AT(digits, 936), AT(reason_code, 944),
#undef T
#define T lpscale_family
    SIZE(144), AT(stem, 0), AT(lines, 8), AT(entries, 16), AT(limits, 56), AT(costs, 96), AT(of_rows, 136), AT(power, 140),
#undef T
#define T lpscale_request
    SIZE(104), AT(lp, 0), AT(column_basis, 8), AT(row_basis, 16), AT(seconds, 24),
    AT(constant, 32), AT(gap, 40), AT(absolute_gap, 48), AT(start_values, 56), AT(threads, 64),
    AT(objective_factor, 72), AT(maximum, 80), AT(named_options, 88), AT(named_option_count, 96),
#undef T
#define T lpscale_reply
    SIZE(616), AT(column_values, 0), AT(row_duals, 8), AT(column_basis, 16), AT(row_basis, 24), AT(has_values, 32), AT(has_duals, 36), AT(has_basis, 40), AT(claim, 44), AT(stop, 48), AT(gap, 56), AT(words, 64),
    AT(bound, 576), AT(dual_ray, 584), AT(primal_ray, 592), AT(has_dual_ray, 600), AT(has_primal_ray, 604), AT(iterations, 608),
#undef T
#define T lpscale_solve_options
    SIZE(88), AT(size, 0), AT(method, 8), AT(scaling, 16), AT(tolerance, 24), AT(time_limit, 32),
    AT(gap, 40), AT(absolute_gap, 48), AT(start_values, 56), AT(threads, 64), AT(name_of, 72), AT(name_data, 80),
#undef T
#define T lpscale_attempt
    SIZE(96), AT(purpose, 0), AT(method, 8), AT(reason, 16), AT(seconds, 24), AT(verdict, 32), AT(stop, 36), AT(has_answer, 40),
    AT(solver, 48), AT(reason_code, 56), AT(status, 64), AT(claim, 72), AT(objective, 80), AT(iterations, 88),
#undef T
#define T lpscale_trial
    SIZE(816), AT(size, 0), AT(verdict, 8), AT(proved, 12), AT(stop, 16), AT(claim, 20), AT(iterations, 24), AT(seconds, 32), AT(condition, 40), AT(reason, 48),
#undef T
#define T lpscale_result_arrays
    SIZE(128), AT(judgement, 0), AT(column_values, 8), AT(row_activities, 16), AT(row_duals, 24), AT(reduced_costs, 32), AT(column_basis, 40), AT(row_basis, 48), AT(primal_ray, 56), AT(dual_ray, 64), AT(conflict, 72), AT(conflict_count, 80), AT(attempt_count, 88), AT(kept_attempt, 92),
    AT(bound, 96), AT(solver, 104), AT(solution_format, 112), AT(big_m_count, 120),
#undef T
#define T lpscale_big_m
    SIZE(56), AT(row_stem, 0), AT(column_stem, 8), AT(count, 16), AT(largest, 24), AT(enough, 48),
#undef T
#define T lpscale_solver_info
    SIZE(32), AT(name, 0), AT(alias, 8), AT(install, 16), AT(is_program, 24),
#undef T
#define T lpscale_solver_choice
    SIZE(72), AT(size, 0), AT(name, 8), AT(words, 16), AT(named_options, 24), AT(word_count, 32), AT(named_option_count, 36),
    AT(on_log, 40), AT(has_package, 48), AT(run_package, 56), AT(data, 64),
#undef T
#define T lpscale_fault
    SIZE(2048), AT(text, 0),
#undef T
#define T lpscale_backend_device
    SIZE(536), AT(size, 0), AT(name, 8), AT(reason, 264), AT(memory, 520), AT(kind, 528),
#undef T
#define T lpscale_usage
    SIZE(80), AT(size, 0), AT(largest_share, 8), AT(shared_seconds, 16), AT(parallel_seconds, 24),
    AT(workspace_bytes, 32), AT(threads, 40), AT(has_times, 44), AT(upload_seconds, 48),
    AT(setup_seconds, 56), AT(pass_seconds, 64), AT(download_seconds, 72),
#undef T
#define T lpscale_problem
    SIZE(128), AT(size, 0), AT(matrix, 8), AT(entries, 16), AT(scalars, 112), AT(host_threads, 116),
    AT(run_shares, 120), AT(fixed_rows, 24),
    AT(fixed_columns, 32), AT(min_factor, 40), AT(max_factor, 48), AT(r, 56), AT(s, 64),
    AT(scaled, 72), AT(upload_seconds, 80), AT(threads, 88), AT(reserved, 92), AT(usage, 96),
    AT(on_device, 104),
#undef T
#define T lpscale_step
    SIZE(56), AT(size, 0), AT(axis, 8), AT(rule, 12), AT(next_rule, 16), AT(passes_ahead, 20),
    AT(is_last, 24), AT(summary_follows, 28), AT(tolerance, 32),
    AT(limit, 40), AT(alpha_minus_one, 48),
#undef T
#define T lpscale_pass_end
    SIZE(40), AT(size, 0), AT(variance, 8), AT(wants_answer, 16), AT(passes, 20),
    AT(has_converged, 24), AT(reserved, 28), AT(is_last, 32),
#undef T
#define T lpscale_totals
    SIZE(40), AT(count, 0), AT(min, 8), AT(max, 16), AT(sum, 24), AT(sum_of_squares, 32),
#undef T
#define T lpscale_survey
    SIZE(16), AT(least, 0), AT(greatest, 4), AT(least_steering, 8), AT(is_endangered, 12),
#undef T
#define T lpscale_backend
    SIZE(176), AT(version, 0), AT(size, 4), AT(count_devices, 8), AT(describe, 16), AT(open, 24),
    AT(close, 32), AT(load, 40), AT(release, 48), AT(reduce, 56), AT(round, 64),
    AT(summarize, 72), AT(finish, 80), AT(set_factors, 88), AT(get_factors, 96), AT(survey, 104),
    AT(ignore_round_off, 112), AT(trim, 120), AT(current_device, 128), AT(attach, 136),
    AT(summarize_later, 144), AT(end_pass, 152),
    AT(features, 160), AT(auto_version, 164), AT(map, 168),
#undef T
#define T lpscale_term
    SIZE(32), AT(row, 0), AT(first, 8), AT(second, 16), AT(value, 24),
#undef T
#define T lpscale_member
    SIZE(16), AT(column, 0), AT(weight, 8),
#undef T
#define T lpscale_set
    SIZE(32), AT(name, 0), AT(members, 8), AT(count, 16), AT(type, 24), AT(reserved, 28),
#undef T
#define T lpscale_indicator
    SIZE(24), AT(row, 0), AT(column, 8), AT(value, 16), AT(reserved, 20),
#undef T
#define T lpscale_extensions
    SIZE(64), AT(size, 0), AT(quadratic_objective, 8), AT(row_terms, 16), AT(sets, 24),
    AT(indicators, 32), AT(row_term_count, 40), AT(set_count, 48), AT(indicator_count, 56),
#undef T
#define T lpscale_device_matrix
    SIZE(136), AT(size, 0), AT(api, 8), AT(reserved, 12), AT(queue, 16), AT(matrix, 24),
    AT(entries, 32), AT(r, 40), AT(s, 48), AT(scaled, 56), AT(transposed, 64),
    AT(scaled_transposed, 72), AT(fixed_rows, 80), AT(fixed_columns, 88),
    AT(allocate, 96), AT(deallocate, 104), AT(allocator_data, 112), AT(program, 120),
    AT(value_bytes, 128),
#undef T
#define T lpscale_vector
    SIZE(16), AT(given, 0), AT(scaled, 8),
#undef T
#define T lpscale_program
    SIZE(152), AT(size, 0), AT(cost, 8), AT(row_lower, 24), AT(row_upper, 40), AT(column_lower, 56),
    AT(column_upper, 72), AT(bound_factor, 88), AT(objective_factor, 96), AT(rows, 104),
    AT(columns, 112), AT(r, 120), AT(s, 128), AT(queue, 136), AT(api, 144), AT(value_bytes, 148),
#undef T
#define T lpscale_mapping
    SIZE(64), AT(size, 0), AT(count, 8), AT(given, 16), AT(mapped, 24), AT(factors, 32),
    AT(multiplier, 40), AT(divisor, 48), AT(divides, 56), AT(value_bytes, 60),
#undef T
    IS(LPSCALE_OK, 0), IS(LPSCALE_ERROR_ARGUMENT, 1), IS(LPSCALE_ERROR_MATRIX, 2),
    IS(LPSCALE_ERROR_METHOD, 3), IS(LPSCALE_ERROR_BACKEND, 4), IS(LPSCALE_ERROR_DEVICE, 5),
    IS(LPSCALE_ERROR_RANGE, 6), IS(LPSCALE_ERROR_MEMORY, 7), IS(LPSCALE_ERROR_FILE, 8),
    IS(LPSCALE_ERROR_FORMAT, 9), IS(LPSCALE_ERROR_UNSUPPORTED, 10),
    IS(LPSCALE_ERROR_CANCELLED, 11), IS(LPSCALE_DEVICE_CPU, 0), IS(LPSCALE_DEVICE_GPU, 1),
    IS(LPSCALE_DEVICE_OTHER, 2), IS(LPSCALE_CSC, 0), IS(LPSCALE_CSR, 1), IS(LPSCALE_INTEGER, 1),
    IS(LPSCALE_SEMICONTINUOUS, 2), IS(LPSCALE_FORMAT_AUTO, 0), IS(LPSCALE_FORMAT_MPS, 1),
    IS(LPSCALE_FORMAT_FREE_MPS, 2), IS(LPSCALE_FORMAT_FIXED_MPS, 3), IS(LPSCALE_FORMAT_LP, 4),
    IS(LPSCALE_FORMAT_MATRIX_MARKET, 5), IS(LPSCALE_WELL_SCALED, 0), IS(LPSCALE_POORLY_SCALED, 1),
    IS(LPSCALE_BADLY_SCALED, 2), IS(LPSCALE_DECADES, 64), IS(LPSCALE_DECADE_OF_ONE, 32),
    IS(LPSCALE_WORST_LINES, 5), IS(LPSCALE_BIG_M, 0), IS(LPSCALE_LOOSE_BOUND, 1),
    IS(LPSCALE_PENALTY, 2), IS(LPSCALE_ROUND_OFF, 3), IS(LPSCALE_MOST_AILMENTS, 8),
    IS(LPSCALE_COLUMN_VALUES, 0), IS(LPSCALE_REDUCED_COSTS, 1), IS(LPSCALE_ROW_ACTIVITIES, 2),
    IS(LPSCALE_ROW_DUALS, 3), IS(LPSCALE_OBJECTIVE_VALUE, 4), IS(LPSCALE_PRIMAL_RAY, 5),
    IS(LPSCALE_DUAL_RAY, 6), IS(LPSCALE_TO_ORIGINAL, 0), IS(LPSCALE_TO_SCALED, 1),
    IS(LPSCALE_CLAIMS_NOTHING, 0), IS(LPSCALE_CLAIMS_OPTIMAL, 1), IS(LPSCALE_CLAIMS_STOPPED, 2),
    IS(LPSCALE_CLAIMS_INFEASIBLE, 3), IS(LPSCALE_CLAIMS_UNBOUNDED, 4),
    IS(LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED, 5), IS(LPSCALE_WRONG, 0), IS(LPSCALE_FEASIBLE, 1),
    IS(LPSCALE_OPTIMAL, 2), IS(LPSCALE_INFEASIBLE, 3), IS(LPSCALE_UNBOUNDED, 4),
    IS(LPSCALE_RULE_NONE, 0), IS(LPSCALE_RULE_MAX, 1), IS(LPSCALE_RULE_MIN_MAX, 2),
    IS(LPSCALE_RULE_SUM, 3), IS(LPSCALE_RULE_MEAN, 4), IS(LPSCALE_RULE_NORM2, 5),
    IS(LPSCALE_RULE_DEBUCHET1, 6), IS(LPSCALE_RULE_DEBUCHET2, 7), IS(LPSCALE_RULE_LOG_MEAN, 8),
    IS(LPSCALE_RULE_MEDIAN, 9), IS(LPSCALE_RULE_LEVEL_MEAN, 10), IS(LPSCALE_RULE_LIFT, 11),
    IS(LPSCALE_RULE_PROTECT, 12), IS(LPSCALE_ROWS, 0), IS(LPSCALE_COLUMNS, 1),
    IS(LPSCALE_BOTH, 2), IS(LPSCALE_QUADRATIC_OBJECTIVE, 1), IS(LPSCALE_QUADRATIC_ROWS, 2),
    IS(LPSCALE_SETS, 4), IS(LPSCALE_INDICATORS, 8), IS(LPSCALE_CUDA, 1), IS(LPSCALE_OPENCL, 2),
    IS(LPSCALE_BACKEND_VERSION, 1),
    IS(LPSCALE_TAKES_VARIANTS, 1), IS(LPSCALE_TAKES_ALLOCATOR, 2),
    IS(LPSCALE_TAKES_PROGRAM, 4), IS(LPSCALE_TAKES_LAST_PASS, 8), IS(LPSCALE_UNKNOWN, 5),
    IS(LPSCALE_SCALARS_ONE, 0), IS(LPSCALE_SCALARS_BY_NORMS, 1), IS(LPSCALE_SCALARS_ROUNDED, 2),
    IS(LPSCALE_FORM_CSC, 0), IS(LPSCALE_FORM_CSR, 1), IS(LPSCALE_FORM_TRIPLETS, 2),
    IS(LPSCALE_FORM_COLUMN_MAJOR, 3), IS(LPSCALE_FORM_ROW_MAJOR, 4),
    IS(LPSCALE_AT_LOWER, 0), IS(LPSCALE_BASIC, 1), IS(LPSCALE_AT_UPPER, 2), IS(LPSCALE_AT_ZERO, 3),
    /* clang-format on */
};

TEST(nothing_released_has_moved)
{
    if (sizeof(void *) != 8) {
        puts("skipped: the layouts are those of 64-bit systems");
        skip();
    }
    for (size_t k = 0; k < COUNT(facts); k++)
        if (facts[k].found != facts[k].released)
            fail_test("%s is %zu, and was released as %zu", facts[k].what, facts[k].found,
                      facts[k].released);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_released_has_moved)};
    return RUN_TESTS(tests);
}
