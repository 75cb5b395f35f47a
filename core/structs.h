/* Structs that carry their size, on their way from and to a caller of another release. */
#ifndef LPS_STRUCTS_H
#define LPS_STRUCTS_H

#include "context.h"

/* Copies a caller's struct, or the defaults for NULL, into one of this release's size. Fields
 * that an older caller lacks become 0. `type` is the struct's name, for messages. */
lpscale_status lps_import(lpscale_context *context, const char *type, const void *given, void *own,
                          size_t own_size);

/* Copies as much of `own` as the caller's struct, if any, has room for. One that was merely zeroed
 * has the room of the first release, which ends with the field `last`. */
#define LPS_EXPORT(given, own, last) \
    lps_export(given, &(own), (size_t)((const char *)(&(own).last + 1) - (const char *)&(own)))
void lps_export(void *given, const void *own, size_t first_size);

#endif
