/* CLP and CBC print eight digits, but can save all of them in a binary file. */
#ifndef CLI_COIN_DIGITS_H
#define CLI_COIN_DIGITS_H

/* Rewrites a solution that lists every row and column. Leaves it as it is if the two do not fit. */
void restore_coin_digits(const char *text_path, const char *binary_path);

#endif
