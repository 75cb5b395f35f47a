#include "charts.h"

#include "../markup.h"
#include "timing.h"

#include <math.h>

enum { LETTER_WIDTH = 8 }; /* in pixels, at most */

/* Okabe and Ito's, which the colour-blind can tell apart. Dashes tell further series apart. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73",
                                      "#cc79a7", "#e69f00", "#56b4e9"};
static const char *const dashes[] = {"none", "7 3", "2 2", "9 3 2 3"};

static const char *colour_of(int series)
{
    return colours[(size_t)series % COUNT(colours)];
}

static void print_label(FILE *to, double x, double y, const char *anchor, const char *text)
{
    fprintf(to, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
    print_html(to, text);
    fputs("</text>", to);
}

static void print_number(FILE *to, double x, double y, const char *anchor, int decimals,
                         double number)
{
    char text[32];
    snprintf(text, sizeof text, "%.*f", decimals, number);
    print_label(to, x, y, anchor, text);
}

static void print_line(FILE *to, const char *kind, double x1, double y1, double x2, double y2)
{
    fprintf(to, "<path class=\"%s\" d=\"M%.1f %.1fL%.1f %.1f\"/>", kind, x1, y1, x2, y2);
}

/* The room for the longest of the methods' names. */
static int width_of_names(const study *all)
{
    return LETTER_WIDTH * widest_name(&all->methods, "");
}

/* The chart reaches from x = left to x = right. On a narrow screen it scrolls, and so stays
 * legible. */
static void start_chart(FILE *to, const char *title, int left, int right, int height)
{
    fprintf(to,
            "<div class=\"scroll\"><svg role=\"img\" aria-label=\"%s\" width=\"%d\" "
            "height=\"%d\" viewBox=\"%d 0 %d %d\">\n",
            title, right - left, height, left, right - left, height);
}

/* ---- Speed-ups ------------------------------------------------------------------------------- */

enum { BARS_LEFT = 10, BARS_WIDTH = 500, BARS_TOP = 22, BAR = 13, BETWEEN_METHODS = 7 };

static void print_bar(FILE *to, double x, int y, double length, int backend)
{
    fprintf(to, "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>", x, y,
            length, BAR - 2, colour_of(backend));
}

void print_speed_up_chart(FILE *to, const study *all)
{
    enum { KEY_LEFT = BARS_LEFT + BARS_WIDTH + 50, KEY_WIDTH = 120, KEY_LINE = 18 };
    means speed_up[MOST_REPEATS];
    double largest = 1;
    for (int b = 0; b < all->backend_count; b++) {
        speed_up[b] = means_of(all, (measure){SPEED_UP, b});
        for (int method = 0; method < all->methods.count; method++)
            largest = fmax(largest, speed_up[b].geometric[method]);
    }
    double unit = BARS_WIDTH / largest; /* the length of a speed-up of 1 */
    int group = all->backend_count * BAR + BETWEEN_METHODS;
    int bottom = BARS_TOP + all->methods.count * group;

    start_chart(to, "speed-up of each method on each backend", -width_of_names(all),
                KEY_LEFT + KEY_WIDTH, bottom + KEY_LINE);
    print_line(to, "axis", BARS_LEFT + unit, BARS_TOP - 5, BARS_LEFT + unit, bottom);
    print_label(to, BARS_LEFT + unit, BARS_TOP - 12, "middle", "one thread");
    for (int method = 0; method < all->methods.count; method++) {
        int top = BARS_TOP + method * group;
        print_label(to, BARS_LEFT - 8, top + all->backend_count * BAR / 2.0, "end",
                    all->methods.item[method]);
        for (int b = 0; b < all->backend_count; b++) {
            double figure = speed_up[b].geometric[method];
            if (isnan(figure)) continue;
            print_bar(to, BARS_LEFT, top + b * BAR, unit * figure, b);
            print_number(to, BARS_LEFT + unit * figure + 4, top + (b + 0.45) * BAR, "start", 2,
                         figure);
        }
    }
    for (int b = 0; b < all->backend_count; b++) {
        int y = BARS_TOP + b * KEY_LINE;
        print_bar(to, KEY_LEFT, y, BAR, b);
        print_label(to, KEY_LEFT + BAR + 6, y + 0.45 * BAR, "start", all->backends[b].name);
    }
    fputs("</svg></div>\n", to);
}

/* ---- The performance profile ----------------------------------------------------------------- */

enum { PLOT_LEFT = 44, PLOT_WIDTH = 640, PLOT_TOP = 10, PLOT_HEIGHT = 320 };
enum { PLOT_BOTTOM = PLOT_TOP + PLOT_HEIGHT, PLOT_RIGHT = PLOT_LEFT + PLOT_WIDTH };
enum {
    LEGEND_LEFT = PLOT_RIGHT + 16,
    LEGEND_LINE = 20,
    SAMPLE = 30,
    NAMES_LEFT = LEGEND_LEFT + SAMPLE + 6
};

typedef struct {
    const study *all;
    measure what;
    int models;    /* that are finished */
    int doublings; /* t goes from 1 to 2 to this power, on a logarithmic scale */
} profile;

static double x_of(const profile *plot, double t)
{
    return PLOT_LEFT + PLOT_WIDTH * log2(t) / plot->doublings;
}

static double y_of(double share)
{
    return PLOT_BOTTOM - PLOT_HEIGHT * share;
}

static double ratio_of(const profile *plot, int model, int method)
{
    if (!is_finished(plot->all, model)) return INFINITY;
    return performance_ratio(plot->all, plot->what, model, method);
}

static double share_within(const profile *plot, int method, double t)
{
    int count = 0;
    for (int model = 0; model < plot->all->model_count; model++)
        if (ratio_of(plot, model, method) <= t) count++;
    return (double)count / plot->models;
}

static int doublings_needed(const profile *plot)
{
    double largest = 2;
    for (int model = 0; model < plot->all->model_count; model++)
        for (int method = 0; method < plot->all->methods.count; method++) {
            double ratio = ratio_of(plot, model, method);
            if (isfinite(ratio)) largest = fmax(largest, ratio);
        }
    return (int)ceil(log2(largest));
}

static void print_axes(FILE *to, const profile *plot)
{
    enum { QUARTERS = 4 };
    for (int k = 0; k <= QUARTERS; k++) {
        double share = (double)k / QUARTERS;
        print_line(to, "grid", PLOT_LEFT, y_of(share), PLOT_RIGHT, y_of(share));
        print_number(to, PLOT_LEFT - 6, y_of(share), "end", 2, share);
    }
    for (int k = 0; k <= QUARTERS; k++) {
        double t = exp2(plot->doublings * (double)k / QUARTERS);
        print_line(to, "grid", x_of(plot, t), PLOT_TOP, x_of(plot, t), PLOT_BOTTOM);
        print_number(to, x_of(plot, t), PLOT_BOTTOM + 12, "middle", t < 10 ? 2 : 0, t);
    }
    print_label(to, PLOT_LEFT + PLOT_WIDTH / 2.0, PLOT_BOTTOM + 30, "middle",
                "t, times the best method");
}

/* One path has the steps, and the sample for the legend. The share is looked at every two pixels.
 */
static void print_series(FILE *to, const profile *plot, int method)
{
    enum { STEPS = PLOT_WIDTH / 2 };
    bool is_baseline = method == plot->all->baseline;
    int legend_y = PLOT_TOP + 6 + method * LEGEND_LINE;
    fprintf(to, "<g class=\"series\"><path stroke=\"%s\" stroke-dasharray=\"%s\" d=\"M%d %dh%d",
            is_baseline ? "#000" : colour_of(method),
            dashes[(size_t)method / COUNT(colours) % COUNT(dashes)], LEGEND_LEFT, legend_y, SAMPLE);

    double share = share_within(plot, method, 1);
    fprintf(to, "M%d %.1f", PLOT_LEFT, y_of(share));
    for (int step = 1; step <= STEPS; step++) {
        double t = exp2(plot->doublings * (double)step / STEPS);
        double next = share_within(plot, method, t);
        if (next > share) fprintf(to, "H%.1fV%.1f", x_of(plot, t), y_of(next));
        share = next;
    }
    fprintf(to, "H%d\"/>", PLOT_RIGHT);
    print_label(to, NAMES_LEFT, legend_y, "start", plot->all->methods.item[method]);
    fputs("</g>\n", to);
}

void print_performance_profile(FILE *to, const study *all, measure what)
{
    profile plot = {.all = all, .what = what, .models = count_finished(all)};
    plot.doublings = doublings_needed(&plot);
    double height = fmax(PLOT_BOTTOM + 40, PLOT_TOP + all->methods.count * LEGEND_LINE);
    start_chart(to, "performance profile", 0, NAMES_LEFT + width_of_names(all), (int)height);
    print_axes(to, &plot);
    for (int method = 0; method < all->methods.count; method++) print_series(to, &plot, method);
    fputs("</svg></div>\n", to);
}
