"""The little of the CUDA driver that the package needs for arrays of its own."""

import ctypes as c
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _dlpack
from ._errors import Error

# CUpointer_attribute
_POINTER_CONTEXT = 1
_POINTER_MEMORY_TYPE = 2
_POINTER_DEVICE = 9

_OUT_OF_MEMORY = 2  # a CUresult


@cache
def _driver() -> c.CDLL:
    try:
        driver = c.CDLL("libcuda.so.1")
    except OSError as error:
        raise Error(f"no NVIDIA driver is installed ({error})", "backend") from None
    driver.cuInit(0)
    return driver


def _call(name: str, *arguments: Any) -> None:
    result = getattr(_driver(), name)(*arguments)
    if result:
        kind = "memory" if result == _OUT_OF_MEMORY else "device"
        raise Error(f"CUDA error {result} in {name}", kind)


class Home:
    """The CUDA context that holds an address, in which more memory can then be allocated."""

    def __init__(self, address: int | None) -> None:
        self._context = c.c_void_p()
        device = c.c_int()
        memory_type = c.c_uint()
        attributes = (c.c_int * 3)(_POINTER_CONTEXT, _POINTER_DEVICE, _POINTER_MEMORY_TYPE)
        answers = (c.c_void_p * 3)(
            c.addressof(self._context), c.addressof(device), c.addressof(memory_type)
        )
        _call(
            "cuPointerGetAttributes", len(attributes), attributes, answers, c.c_uint64(address or 0)
        )
        if not memory_type:
            raise Error("indptr is not in CUDA memory")
        self.device = device.value

        # Memory from a pool belongs to no context, so the device's primary one serves.
        if not self._context:
            _call("cuDevicePrimaryCtxRetain", c.byref(self._context), device)
            weakref.finalize(self, _driver().cuDevicePrimaryCtxRelease_v2, device).atexit = False
        self._id = self._read_id()

    def _read_id(self) -> int:
        """The context's id, which a reset changes. It is 0 with drivers before CUDA 12."""
        number = c.c_uint64()
        if hasattr(_driver(), "cuCtxGetId"):
            _driver().cuCtxGetId(self._context, c.byref(number))
        return number.value

    @contextmanager
    def _current(self) -> Iterator[None]:
        if self._read_id() != self._id:
            raise Error("the CUDA context was reset, and this array was lost with it", "device")
        _call("cuCtxPushCurrent_v2", self._context)
        try:
            yield
        finally:
            _call("cuCtxPopCurrent_v2", c.byref(c.c_void_p()))

    def call(self, name: str, *arguments: Any) -> None:
        with self._current():
            _call(name, *arguments)

    def free(self, address: c.c_uint64) -> None:
        """After a reset the memory is gone already, and its address may be another array's."""
        if self._read_id() == self._id:
            self.call("cuMemFree_v2", address)

    def wait_for(self, stream: int | None) -> None:
        self.call("cuStreamSynchronize", c.c_void_p(stream))


class CudaVector:
    """Numbers in CUDA memory. They are ready: no stream has work queued on them.

    `cupy.from_dlpack`, `torch.from_dlpack` and `jax.dlpack.from_dlpack` take it without a copy.
    """

    def __init__(self, home: Home, size: int, dtype: DTypeLike = np.float64) -> None:
        self._home = home
        self._address = c.c_uint64()
        self.shape = (size,)
        self.dtype = np.dtype(dtype)
        if size:
            nbytes = c.c_size_t(size * self.dtype.itemsize)
            home.call("cuMemAlloc_v2", c.byref(self._address), nbytes)
            weakref.finalize(self, home.free, self._address).atexit = False

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<CudaVector of {len(self)} {self.dtype} on device {self._home.device}>"

    @property
    def __cuda_array_interface__(self) -> dict[str, Any]:
        is_read_only = False
        data = self._address.value, is_read_only
        return {"shape": self.shape, "typestr": self.dtype.str, "data": data, "version": 3}

    def __dlpack_device__(self) -> tuple[int, int]:
        return _dlpack.CUDA, self._home.device

    def __dlpack__(
        self,
        *,
        stream: Any = None,
        max_version: Any = None,
        dl_device: Any = None,
        copy: bool | None = None,
    ) -> Any:
        """No stream need wait, and the protocol's first version serves every borrower."""
        wants_other_device = dl_device is not None and tuple(dl_device) != self.__dlpack_device__()
        if copy or wants_other_device:
            raise BufferError("a CudaVector lends only its own memory; get() gives a copy")
        return _dlpack.capsule_of(self)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a CudaVector cannot be copied or pickled; get() gives a NumPy array")

    def get(self) -> NDArray[Any]:
        """A copy on the host."""
        values = np.empty(self.shape, self.dtype)
        if values.size:
            target = c.c_void_p(values.ctypes.data)
            nbytes = c.c_size_t(values.nbytes)
            self._home.call("cuMemcpyDtoHAsync_v2", target, self._address, nbytes, None)
            self._home.wait_for(None)
        return values
