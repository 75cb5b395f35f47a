/* What the emulated driver offers to tests that link it. */
#ifndef EMULATOR_CONTROLS_H
#define EMULATOR_CONTROLS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Fails the nth driver call from now, or none for 0. Returns the name of the call that it last
 * failed, or NULL if it has not failed one since it was last asked. */
const char *emulator_fail_call(long nth);

/* Allocations, modules, streams, and contexts retained or current. */
long emulator_live_objects(void);

/* Bytes copied to and from the device since the start. */
long emulator_bytes_copied(int to_device);

#ifdef __cplusplus
}
#endif

#endif
