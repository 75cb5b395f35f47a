# Is this answer right? It runs no solver.

file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(lpscale PRIVATE ${sources})
