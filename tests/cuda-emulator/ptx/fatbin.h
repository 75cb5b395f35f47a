// The PTX inside the fat binary that a plugin loads.
#ifndef LPS_TESTS_PTX_FATBIN_H
#define LPS_TESTS_PTX_FATBIN_H

#include <string>

// That of the newest generation, such as 75, that a device of this one can run. Empty if none can.
std::string ptx_for(const void *fatbin, int generation);

#endif
