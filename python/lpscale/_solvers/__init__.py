"""The solvers that are Python packages. Each is a module with `solve(request)`, and has a row in
the library's table of solvers."""
