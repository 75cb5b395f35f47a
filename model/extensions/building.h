/* The extensions of a model that is being built. */
#ifndef LPS_MODEL_EXTENSIONS_BUILDING_H
#define LPS_MODEL_EXTENSIONS_BUILDING_H

#include "model/builder.h"

/* Checks and copies a caller's extensions, after the rows and columns. `given` may be NULL. */
lpscale_status lps_copy_extensions(lps_builder *builder, const lpscale_extensions *given);

/* Sorts and checks what was added. Comes before lps_finish_model. */
lpscale_status lps_finish_extensions(lps_builder *builder);

#endif
