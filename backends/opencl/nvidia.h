/* NVIDIA's OpenCL driver in a container, which often gets the library but no ICD file. The loader
 * learns of a driver only from such a file, so it then sees no GPU. */
#ifndef LPS_BACKENDS_OPENCL_NVIDIA_H
#define LPS_BACKENDS_OPENCL_NVIDIA_H

/* Why the loader lists no device of NVIDIA's though the library is installed, and the remedy. NULL
 * if it is not installed. */
const char *explain_unlisted_nvidia(void);

#endif
