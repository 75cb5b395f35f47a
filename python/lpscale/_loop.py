"""The library's search, with the callbacks through which it reaches Python."""

import codecs
import ctypes
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from . import _native
from ._arrays import address, optional_vector
from ._context import backend_named, call
from ._errors import Error, decode, encode
from ._findings import Names, names_of
from ._model import Model
from ._native import library
from ._request import Package, Reply, Settings, SolverFunction, hand_over, request_from, run_package
from ._solved import Solved, solved_from
from ._versions import require
from ._waiting import Interrupts, sign_of_life

Solver = str | os.PathLike[str] | SolverFunction | None


def _package(name: str) -> Package:
    """Each solver that is a package has a module of its name."""
    require(name)
    module = importlib.import_module(f"._solvers.{name}", __package__)
    return Package(module.solve, module.TAKES_MAXIMUM)


class _Callbacks:
    """An exception cannot pass through C. It cancels the search, and is raised afterwards."""

    def __init__(self, settings: Settings, names: Names) -> None:
        self.settings, self.names = settings, names
        self.interrupts = Interrupts()
        self.raised: BaseException | None = None
        self._name = ctypes.create_string_buffer(0)
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def run(self, answer: Callable[[Any], Reply], request: Any, reply: Any) -> bool:
        try:
            with self.interrupts.allowed():
                hand_over(answer(request.contents), request.contents, reply.contents)
        except BaseException as error:
            self.raised = error
        return self.raised is not None

    def name_of(self, _: int, is_row: int, index: int) -> int:
        self._name = ctypes.create_string_buffer(encode(self.names(bool(is_row), index)))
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

    return _native.SolverCallback(lambda _, request, reply: callbacks.run(answer, request, reply))


def _choice(
    name: Any, callbacks: _Callbacks, package: Callable[[str], Package]
) -> _native.SolverChoice:
    options = callbacks.settings.options or {}
    if isinstance(options, str | bytes):
        raise Error("the options must be a dict, or for a solver that is a program a list of words")
    words = [] if isinstance(options, Mapping) else [encode(str(word)) for word in options]
    pairs = options.items() if isinstance(options, Mapping) else ()
    named = [encode("" if text is None else str(text)) for pair in pairs for text in pair]

    def on_package(_: int, own: bytes, request: Any, reply: Any) -> bool:
        def answer(native: Any) -> Reply:
            return run_package(package(decode(own)), native, callbacks.settings)

        return callbacks.run(answer, request, reply)

    return _native.SolverChoice(
        name=None if name is None else encode(name),
        words=(ctypes.c_char_p * len(words))(*words),
        word_count=len(words),
        named_options=(ctypes.c_char_p * len(named))(*named),
        named_option_count=len(named) // 2,
        on_log=_native.LogCallback(callbacks.on_log),
        has_package=_native.HasPackageCallback(
            lambda _, own: importlib.util.find_spec(decode(own)) is not None
        ),
        run_package=_native.RunPackageCallback(on_package),
    )


def solve_model(
    model: Model,
    solver: Solver,
    settings: Settings,
    names: Names | None = None,
    package: Callable[[str], Package] = _package,
) -> Solved:
    """`names` are a modelling package's own. They are slow to find, and so are asked for singly."""
    callbacks = _Callbacks(settings, names or names_of(model._view))
    arrays = {
        "gap": optional_vector("gap", settings.gap, 1),
        "absolute_gap": optional_vector("absolute_gap", settings.absolute_gap, 1),
        "start_values": optional_vector("start", settings.start, model.shape[1]),
    }
    options = _native.SolveOptions(
        method=encode(settings.method),
        tolerance=settings.tolerance or 0,
        time_limit=float(settings.time_limit or 0),
        threads=int(settings.threads or 0),
        name_of=_native.NameCallback(callbacks.name_of) if names else _native.NameCallback(),
        **{field: address(array) for field, array in arrays.items()},
    )
    how: tuple[Any, ...]
    if callable(solver):
        name, how = "solve", (_callback_for(solver, callbacks), None)
    else:
        name, how = "solve_with", (ctypes.byref(_choice(solver, callbacks, package)),)
    if settings.log_file:
        Path(settings.log_file).write_bytes(b"")
    result = ctypes.c_void_p()
    try:
        with (
            model._in_use() as handle,
            nullcontext() if settings.verbose else sign_of_life(),
            callbacks.interrupts,
        ):
            arguments = handle, *how, ctypes.byref(options), ctypes.byref(result)
            call(
                name,
                *arguments,
                backend=backend_named(settings.backend),
                progress=callbacks.interrupts.poll,
            )
        return solved_from(
            result, model.shape, callbacks.names, getattr(solver, "__name__", "function")
        )
    except Error:
        if callbacks.raised:
            raise callbacks.raised from callbacks.raised.__cause__
        raise
    finally:
        library.lpscale_result_free(result)
