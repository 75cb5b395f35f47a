"""The solvers that are Python packages. Each has a row in the library's table of solvers.

Each is a module with `solve(request)`. If it sets `TAKES_MAXIMUM`, the request's model may be a
maximisation.
"""
