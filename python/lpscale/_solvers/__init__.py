"""The solvers that are Python packages. Each has a row in the library's table of solvers.

Each is a module, named as the package is, which `_loop` imports when the library asks for it. Its
`solve` takes a `Request`, hands the model and the options over, and translates the outcome into a
`Reply`. If it sets `TAKES_MAXIMUM`, the request's model may be a maximisation.
"""
