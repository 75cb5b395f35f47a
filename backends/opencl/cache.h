/* Built programs, kept in files. Whatever goes wrong here only loses time. */
#ifndef LPS_BACKENDS_OPENCL_CACHE_H
#define LPS_BACKENDS_OPENCL_CACHE_H

#include "driver.h"

#include <limits.h>

typedef struct {
    char path[PATH_MAX]; /* "" if there is no cache */
    uint64_t key;        /* of the device, its driver, the source and the options */
} cache_entry;

cache_entry cache_entry_for(cl_device_id id, const char *source, const char *options);

/* The program, built, or NULL. */
cl_program load_program(const cache_entry *entry, cl_context context, cl_device_id id,
                        const char *options);

/* Writes the binary of a built program to the entry's file, and creates its folders. */
void store_program(const cache_entry *entry, cl_program program, cl_device_id id);

#endif
