# What each solver takes, which to choose, and how to run one that is a program.

file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(lpscale PRIVATE ${sources})
