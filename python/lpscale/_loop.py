"""Runs the library's loop of solving, judging and refining, and serves its callbacks."""

import codecs
import ctypes
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from . import _native
from ._arrays import address, optional_vector
from ._context import backend_named, call
from ._errors import Error, decode, encode
from ._findings import Names, names_of
from ._model import Model
from ._native import library
from ._request import (
    Reply,
    Settings,
    SolverFunction,
    SolverPackage,
    hand_over,
    request_from,
    run_package,
)
from ._solved import Solved, solved_from
from ._versions import require
from ._waiting import Interrupts, sign_of_life

Solver = str | os.PathLike[str] | SolverFunction | None


def _import_solver(name: str) -> SolverPackage:
    """Each solver that is a package has a module of its name."""
    require(name)
    module = importlib.import_module(f"._solvers.{name}", __package__)
    return SolverPackage(module.solve, module.TAKES_MAXIMUM)


class _Callbacks:
    """What the library's callbacks share during one solve.

    An exception cannot pass through C. It is kept in `raised`, cancels the solve, and is raised
    afterwards.
    """

    def __init__(self, settings: Settings, names: Names) -> None:
        self.settings = settings
        self.names = names
        self.interrupts = Interrupts()
        self.raised: BaseException | None = None
        self._name = ctypes.create_string_buffer(0)
        # A piece of the log may end in the middle of a character.
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def run(self, answer: Callable[[Any], Reply], request: Any, reply: Any) -> bool:
        """One run of a solver, which fills in C's `reply`. Returns whether to cancel."""
        try:
            with self.interrupts.allowed():
                found = answer(request.contents)
                hand_over(found, request.contents, reply.contents)
        except BaseException as error:
            self.raised = error
        return self.raised is not None

    def name_of(self, _: int, is_row: int, index: int) -> int:
        """The buffer is kept, since C reads a name until it asks for the next."""
        name = self.names(bool(is_row), index)
        self._name = ctypes.create_string_buffer(encode(name))
        return ctypes.addressof(self._name)

    def on_log(self, _: int, text: int, length: int) -> None:
        printed = ctypes.string_at(text, length)
        if self.settings.verbose:
            print(self._decoder.decode(printed), end="", file=sys.stdout, flush=True)
        if self.settings.log_file:
            with Path(self.settings.log_file).open("ab") as log:
                log.write(printed)


def _callback_for(solver: SolverFunction, callbacks: _Callbacks) -> Any:
    def answer(native: Any) -> Reply:
        return solver(request_from(native, callbacks.settings))

    def run(_: int, request: Any, reply: Any) -> bool:
        return callbacks.run(answer, request, reply)

    return _native.SolverCallback(run)


def _encode_options(options: Any) -> tuple[list[bytes], list[bytes]]:
    """A list gives the words for a program. A dict gives named options: name, value, name, ..."""
    if isinstance(options, str | bytes):
        raise Error("the options must be a dict, or for a solver that is a program a list of words")
    if not isinstance(options, Mapping):
        return [encode(str(word)) for word in options], []
    named = []
    for pair in options.items():
        for item in pair:
            named.append(b"" if item is None else encode(str(item)))
    return [], named


def _choice(
    name: Any, callbacks: _Callbacks, find_package: Callable[[str], SolverPackage]
) -> _native.SolverChoice:
    """For a solver that the library knows by name. It runs programs itself, but not packages."""
    words, named = _encode_options(callbacks.settings.options or {})

    def is_installed(_: int, package_name: bytes) -> bool:
        return importlib.util.find_spec(decode(package_name)) is not None

    def run(_: int, package_name: bytes, request: Any, reply: Any) -> bool:
        def answer(native: Any) -> Reply:
            package = find_package(decode(package_name))
            return run_package(package, native, callbacks.settings)

        return callbacks.run(answer, request, reply)

    return _native.SolverChoice(
        name=None if name is None else encode(name),
        words=(ctypes.c_char_p * len(words))(*words),
        word_count=len(words),
        named_options=(ctypes.c_char_p * len(named))(*named),
        named_option_count=len(named) // 2,
        on_log=_native.LogCallback(callbacks.on_log),
        has_package=_native.HasPackageCallback(is_installed),
        run_package=_native.RunPackageCallback(run),
    )


def _solve_options(settings: Settings, columns: int) -> _native.SolveOptions:
    """Its `owners` keep the arrays alive."""
    gap = optional_vector("gap", settings.gap, 1)
    absolute_gap = optional_vector("absolute_gap", settings.absolute_gap, 1)
    start = optional_vector("start", settings.start, columns)
    options = _native.SolveOptions(
        method=encode(settings.method),
        tolerance=settings.tolerance or 0,
        time_limit=float(settings.time_limit or 0),
        threads=int(settings.threads or 0),
        gap=address(gap),
        absolute_gap=address(absolute_gap),
        start_values=address(start),
    )
    options.owners = gap, absolute_gap, start
    return options


def solve_model(
    model: Model,
    solver: Solver,
    settings: Settings,
    names: Names | None = None,
    find_package: Callable[[str], SolverPackage] = _import_solver,
) -> Solved:
    """`names` are a modelling package's own. They are slow to find, and so are asked for singly."""
    callbacks = _Callbacks(settings, names or names_of(model._view))
    options = _solve_options(settings, model.shape[1])
    if names:
        options.name_of = _native.NameCallback(callbacks.name_of)

    # lpscale_solve takes a callback and its data, and lpscale_solve_with a choice by name.
    solver_arguments: tuple[Any, ...]
    if callable(solver):
        function = "solve"
        solver_arguments = (_callback_for(solver, callbacks), None)
    else:
        function = "solve_with"
        solver_arguments = (ctypes.byref(_choice(solver, callbacks, find_package)),)

    if settings.log_file:  # each run appends to it
        Path(settings.log_file).write_bytes(b"")
    result = ctypes.c_void_p()
    try:
        with ExitStack() as stack:
            handle = stack.enter_context(model._in_use())
            if not settings.verbose:
                stack.enter_context(sign_of_life())
            stack.enter_context(callbacks.interrupts)
            call(
                function,
                handle,
                *solver_arguments,
                ctypes.byref(options),
                ctypes.byref(result),
                backend=backend_named(settings.backend),
                progress=callbacks.interrupts.poll,
            )
        callback_name = getattr(solver, "__name__", "function")
        return solved_from(result, model.shape, callbacks.names, callback_name)
    except Error:
        if callbacks.raised:  # the library's error only says that it was cancelled
            raise callbacks.raised from callbacks.raised.__cause__
        raise
    finally:
        library.lpscale_result_free(result)
