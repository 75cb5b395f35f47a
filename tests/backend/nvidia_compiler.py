"""Compiles OpenCL C to PTX with the compiler in NVIDIA's driver, which needs no GPU.

Usage: nvidia_compiler.py LIBRARY SOURCE OPTION... > PTX, where LIBRARY is libnvidia-nvvm.so.
"""

import ctypes as c
import sys
from pathlib import Path

library, path, *options = sys.argv[1:]
source = Path(path).read_bytes()
log, ptx = c.c_char_p(), c.c_char_p()
failed = c.CDLL(library).NvCliCompileProgram(
    (c.c_char_p * 1)(source),
    1,
    (c.c_size_t * 1)(len(source)),
    " ".join(options).encode(),
    c.byref(log),
    c.byref(ptx),
)
if failed:
    sys.exit(f"NVIDIA's compiler refuses {path}:\n{(log.value or b'').decode()}")
print(ptx.value.decode())
