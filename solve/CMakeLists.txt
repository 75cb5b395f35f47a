# All that concerns a solver's answer. The files here serve the four folders, each of which uses
# only those before it:
#   check/     does this certificate hold, and what is the verdict?
#   basis/     finds certificates from a solver's basis
#   search/    which problem does the solver get next?
#   solvers/   what each solver takes, and how to run it

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
target_sources(lpscale PRIVATE ${sources})
