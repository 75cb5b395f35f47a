# Which problem does the solver get next? It knows a solver only as a callback.

file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(lpscale PRIVATE ${sources})
