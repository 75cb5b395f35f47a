/* Plugins that the loader must refuse. The build chooses the flaw. */
#include <lpscale/backend.h>

#ifdef TABLE_VERSION
const lpscale_backend *lpscale_backend_entry(void)
{
    static const lpscale_backend table = {TABLE_VERSION, sizeof table};
    return &table;
}
#endif
