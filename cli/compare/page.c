/* The page of one model: the table, and pictures of the matrix before and after each method. */
#include "one_model.h"

#include "../paths.h"
#include "../summary.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

enum { SHADES = 4 }; /* on each side of 1, a decade apart */

/* The classes s0 to s8 are the shades, from the smallest magnitudes to the largest. */
static const char style[] =
    "h3{font-size:1rem;margin:0}th:nth-child(-n+2),td:nth-child(-n+2){text-align:left}\n"
    ".cards{display:grid;grid-template-columns:repeat(auto-fill,minmax(14rem,1fr));gap:1.5rem}\n"
    "figure{margin:0}figure p{margin:0 0 .4rem;color:#566070}svg{display:block;width:100%}\n"
    ".matrix{aspect-ratio:1;border:1px solid #dde1e7;shape-rendering:crispEdges}\n"
    "text{font-size:11px;fill:#566070;text-anchor:middle}\n"
    ".key{display:inline-block;padding:0 .5rem;color:#fff}\n"
    ".s0{--c:#08306b}.s1{--c:#2166ac}.s2{--c:#4393c3}.s3{--c:#7fb5d5}.s4{--c:#a3a8ad}\n"
    ".s5{--c:#eea06f}.s6{--c:#d6604d}.s7{--c:#b2182b}.s8{--c:#67001f}\n"
    "path,rect{fill:var(--c)}.key{background:var(--c)}.s3,.s4,.s5{color:#000}\n";

/* The page shows auto before the other methods. */
static bool is_auto(const timing *result)
{
    return strcasecmp(result->method, "auto") == 0;
}

/* ---- The pictures ---------------------------------------------------------------------------- */

static int shade_of(double logarithm)
{
    return bin_of(logarithm, SHADES);
}

static bool has_shade(const matrix_picture *picture, int x, int y, int shade)
{
    return x < picture->width && !isnan(picture->cell[y][x]) &&
           shade_of(picture->cell[y][x]) == shade;
}

/* One path for each shade, with a rectangle for each run of its cells in a line. */
static void print_matrix(FILE *to, const matrix_picture *picture)
{
    fprintf(to,
            "<svg class=\"matrix\" role=\"img\" aria-label=\"magnitudes of the matrix\" "
            "viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\">",
            picture->width, picture->height);
    for (int shade = 0; shade <= 2 * SHADES; shade++) {
        fprintf(to, "<path class=\"s%d\" d=\"", shade);
        for (int y = 0; y < picture->height; y++)
            for (int x = 0; x < picture->width; x++) {
                int start = x;
                while (has_shade(picture, x, y, shade)) x++;
                if (x > start) fprintf(to, "M%d %dh%dv1H%dz", start, y, x - start, start);
            }
        fputs("\"/>", to);
    }
    fputs("</svg>\n", to);
}

/* `reach` bins of half a decade on each side of 1, the same in every histogram. Heights go by the
 * logarithm of the count, so that a few outliers show. */
static void print_histogram(FILE *to, const matrix_picture *picture, int reach)
{
    enum { WIDTH = 200, MARGIN = 16, HEIGHT = 64, MIDDLE = HISTOGRAM_BINS / 2 };
    double step = (double)WIDTH / (2 * reach + 1);
    double tallest = 1;
    for (int k = 0; k < HISTOGRAM_BINS; k++)
        tallest = fmax(tallest, log1p((double)picture->histogram[k]));
    fprintf(to, "<svg role=\"img\" aria-label=\"histogram of magnitudes\" viewBox=\"%d -6 %d %d\">",
            -MARGIN, WIDTH + 2 * MARGIN, HEIGHT + 22);
    for (int k = -reach; k <= reach; k++) {
        int64_t count = picture->histogram[MIDDLE + k];
        double height = HEIGHT * log1p((double)count) / tallest;
        double x = step * (k + reach);
        if (count)
            fprintf(to,
                    "<rect class=\"s%d\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" "
                    "height=\"%.1f\"><title>%" PRId64 " near %.0e</title></rect>",
                    shade_of(k / 2.0), x, HEIGHT - height, 0.9 * step, height, count,
                    pow(10, k / 2.0));
        if (k % reach == 0)
            fprintf(to, "<text x=\"%.1f\" y=\"%d\">%g</text>", x + step / 2, HEIGHT + 13,
                    pow(10, k / 2.0));
    }
    fputs("</svg>\n", to);
}

/* Widens the reach by whole decades, until it holds the picture's histogram. */
static int widen_reach(const matrix_picture *picture, int reach)
{
    for (int k = 0; k < HISTOGRAM_BINS; k++)
        while (picture->histogram[k] && abs(k - HISTOGRAM_BINS / 2) > reach) reach += 2;
    return reach;
}

static void print_card(FILE *to, const char *title, const lpscale_magnitudes *magnitudes,
                       const matrix_picture *picture, int reach)
{
    fputs("<figure><h3>", to);
    print_html(to, title);
    fprintf(to, "</h3><p>%.2g to %.2g</p>\n", magnitudes->min, magnitudes->max);
    print_matrix(to, picture);
    print_histogram(to, picture, reach);
    fputs("</figure>\n", to);
}

static void print_key(FILE *to)
{
    fputs("<p>", to);
    for (int k = -SHADES; k <= SHADES; k++) {
        fprintf(to, "<span class=\"key s%d\">", k + SHADES);
        if (k == -SHADES) fputs("&le; ", to);
        if (k == SHADES) fputs("&ge; ", to);
        fprintf(to, "%g</span>", pow(10, k));
    }
    fputs("</p>\n", to);
}

static void print_method_cards(FILE *to, const comparison *results, bool of_auto, int reach)
{
    for (int m = 0; m < results->methods.count; m++) {
        const timing *result = &results->timings[m * results->backends];
        if (result->error[0] || is_auto(result) != of_auto) continue;
        print_card(to, result->method, &result->report.after, &results->pictures[m], reach);
    }
}

static void print_cards(FILE *to, const comparison *results)
{
    static matrix_picture original;
    draw_picture(results->lp->matrix, results->lp->matrix->values, &original);
    int reach = widen_reach(&original, 2);
    for (int m = 0; m < results->methods.count; m++)
        reach = widen_reach(&results->pictures[m], reach);

    fputs("<h2>Before and after</h2>\n<p>Each cell shows its entry furthest from 1. The histograms "
          "count entries per half decade, on a logarithmic scale.</p>\n",
          to);
    print_key(to);
    fputs("<div class=\"cards\">\n", to);
    print_card(to, "Unscaled", &results->original.matrix, &original, reach);
    print_method_cards(to, results, true, reach);
    print_method_cards(to, results, false, reach);
    fputs("</div>\n", to);
}

/* ---- The table ------------------------------------------------------------------------------- */

static void print_row(FILE *to, const timing *result, bool with_difference)
{
    fputs("<tr><td>", to);
    print_html(to, result->method);
    fputs("<td title=\"", to);
    print_html(to, result->device);
    fputs("\">", to);
    print_html(to, result->backend);
    if (result->error[0]) {
        fprintf(to, "<td colspan=\"%d\">", with_difference ? 5 : 4);
        print_html(to, result->error);
        return;
    }
    fprintf(to, "<td>%.2e<td>%.4f<td>%d<td>%.3f", spread_of(&result->report.after),
            result->report.after.log_variance, result->report.passes, 1e3 * result->seconds);
    if (with_difference) fputs("<td>", to);
    if (!isnan(result->difference)) fprintf(to, "%.1e", result->difference);
    fputc('\n', to);
}

static void print_table(FILE *to, const comparison *results)
{
    const lpscale_magnitudes *original = &results->original.matrix;
    bool with_difference = has_differences(results);
    fprintf(to,
            "<div class=\"scroll\"><table>\n<tr><th>Method<th>Backend<th>Max/min"
            "<th>Variance of log<sub>10</sub><th>Passes<th>Time (ms)%s\n",
            with_difference ? "<th>Difference from the first backend" : "");
    fprintf(to, "<tr><td>Unscaled<td><td>%.2e<td>%.4f<td><td>%s\n", spread_of(original),
            original->log_variance, with_difference ? "<td>" : "");
    const timing *end = results->timings + count_timings(results);
    for (const timing *result = results->timings; result < end; result++)
        if (is_auto(result)) print_row(to, result, with_difference);
    for (const timing *result = results->timings; result < end; result++)
        if (!is_auto(result)) print_row(to, result, with_difference);
    fputs("</table></div>\n<p>Max/min is not the measure to choose by. Just two entries set it, "
          "and it says nothing of the right-hand sides, bounds and costs. A method can make it "
          "small by shrinking a row until a solver's tolerance swallows that row. "
          "<code>--solver</code> shows what each method does to a solver.</p>\n",
          to);
}

/* ---- The page -------------------------------------------------------------------------------- */

static void print_extreme(FILE *to, const char *title, const lpscale_lp *lp, lpscale_place entry)
{
    if (entry.row < 0) return;
    fprintf(to, " The %s is %.3g, in row <code>", title, entry.value);
    print_html(to, lp->row_names[entry.row]);
    fputs("</code> and column <code>", to);
    print_html(to, lp->column_names[entry.column]);
    fputs("</code>.", to);
}

void print_comparison_page(FILE *to, const void *data)
{
    const comparison *results = data;
    const lpscale_lp *lp = results->lp;
    print_html_head(to, file_name_of(results->path), style);
    if (results->original.verdict == LPSCALE_WELL_SCALED)
        fputs("<p><strong>This model is well scaled, and <code>auto</code> leaves it alone."
              "</strong></p>\n",
              to);
    else
        fputs("<p><strong>Use <code>auto</code>, the default: it undoes poor units, and takes "
              "care to spoil nothing else.</strong> <code>lpscale solve</code> applies it, and "
              "refines the answer until it is right.</p>\n",
              to);
    fprintf(to, "<p>%" PRId64 " rows, %" PRId64 " columns and %" PRId64 " nonzeros.",
            lp->matrix->rows, lp->matrix->columns, count_entries(lp));
    print_extreme(to, "smallest", lp, results->original.smallest);
    print_extreme(to, "largest", lp, results->original.largest);
    fputs("</p>\n", to);
    print_table(to, results);
    print_cards(to, results);
    print_families_as_html(to, &results->families);
    fputs("</html>\n", to);
}
