/* What the emulated driver offers to tests that link it. */
#ifndef EMULATOR_CONTROLS_H
#define EMULATOR_CONTROLS_H

#ifdef __cplusplus
extern "C" {
#endif

/* Fails the nth driver call from now, or none for 0. Returns the name of the call that it last
 * failed, or NULL if it has not failed one since it was last asked. */
const char *emulator_fail_call(long nth);

/* As a reset of the device, which ends all memory, and all modules, streams and events but
 * the one given. */
void emulator_reset(void *kept);

/* Allocations, modules, streams, and contexts retained or current. */
long emulator_live_objects(void);

/* What the driver has been asked to do. */
typedef struct {
    long launches, waits, bytes_to_device, bytes_to_host;
    long blocks, unpinned_copies;
    long bytes_allocated; /* now */
    long stream_changes;
    const void *stream; /* of the last work */
    long allocations, frees, bytes_pinned;
    long fp64, sectors, atomics, most_on_one_address; /* as ptx/machine.h defines them */
} emulator_counts;

/* Since the last call. */
emulator_counts emulator_take_counts(void);

#ifdef __cplusplus
}
#endif

#endif
