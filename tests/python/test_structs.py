"""Each struct that ctypes knows lies as the C compiler lays it out."""

import ctypes
import re

from helpers import ROOT, execute, lpscale, need, write

NEEDS_MPI = {"Block"}


def test_every_field_has_the_offset_and_the_size_that_it_has_in_c():
    need("cc")
    lines = []
    for name, kind in vars(lpscale._native).items():
        is_struct = isinstance(kind, type) and issubclass(kind, ctypes.Structure)
        if not is_struct or name in {"Sized", *NEEDS_MPI}:
            continue
        own = "lpscale" + re.sub("([A-Z])", r"_\1", name).lower()
        relation = (
            "==" if issubclass(kind, lpscale._native.Sized) else ">="
        )  # only read, if unsized
        lines.append(f'_Static_assert(sizeof({own}) {relation} {ctypes.sizeof(kind)}, "{own}");')
        for field, _ in kind._fields_:
            offset, size = getattr(kind, field).offset, getattr(kind, field).size
            facts = f"offsetof({own}, {field}) == {offset} && sizeof(({own} *)0)->{field} == {size}"
            lines.append(f'_Static_assert({facts}, "{own}.{field}");')
    assert len(lines) > 200
    headers = [f"#include <lpscale/{name}.h>" for name in ("device", "solvers")]
    write("layout.c", "\n".join([*headers, *lines, ""]))
    execute("cc", "-fsyntax-only", "-I", ROOT / "include", "layout.c")
