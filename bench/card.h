/* A caller's own arrays on a device, for the benchmark and the tests. There is one file for each
 * API. Any failure ends the process. */
#ifndef LPS_BENCH_CARD_H
#define LPS_BENCH_CARD_H

#include <lpscale/device.h>

/* Opens a device by its number in the backend, and gives the API and a queue. NULL if there is
 * no such device. */
const lpscale_device_matrix *card_open(int index);
void card_close(void);

/* NULL for no bytes. Without `content` the array is left as it comes. */
void *card_array(const void *content, size_t bytes);
void card_free(const void *array);

/* All three wait for the queue. */
void card_wait(void);
void card_read(void *to, const void *array, size_t bytes);
void card_copy(void *to, const void *from, size_t bytes);

#endif
