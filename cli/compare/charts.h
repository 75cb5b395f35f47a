/* The charts of a study's page, as inline SVG. */
#ifndef CLI_CHARTS_H
#define CLI_CHARTS_H

#include "measures.h"

/* A bar for each method and backend: the geometric mean of its speed-ups. */
void print_speed_up_chart(FILE *to, const study *all);

/* The performance profile of Dolan and Moré: for each method, the share of the models on which its
 * figure is at most t times the best method's, against t. */
void print_performance_profile(FILE *to, const study *all, measure what);

#endif
