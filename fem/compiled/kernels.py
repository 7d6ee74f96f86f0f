"""Kernels: functions of plain loops that numba compiles once, and that run from a cache after.

Starting numba takes longer than a small solve, so the machine code is kept on disk and is loaded
without it. A kernel takes contiguous arrays, integers, and named tuples of those. It
allocates nothing, checks no index, and gives its results in its arguments. Other threads go on
while it runs. Called by another kernel, it may also take floats, and return a value.
"""

import ctypes
import hashlib
import inspect
import operator
import os
import struct
import sys
import tempfile
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from fem.arrays import Array
from fem.compiled.primitives import ENTRY, PRODUCT, Call
from fem.compiled.threads import interruptible

Function = TypeVar("Function", bound=Callable[..., Any])
Code = Callable[[bytes], None]
_COMPILER = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function))


def bound(function: Callable[..., None], *arguments: Any) -> Call:
    """A kernel with its arguments, for another kernel to `run` as often as it likes."""
    code, words = cast(Kernel, function).prepared(arguments)
    call = np.array([ctypes.c_void_p.from_buffer(cast(Any, code)).value, *words], np.int64).view(
        Call
    )
    call.arguments = arguments
    return call


def contiguous(values: Any, shape: tuple[int, ...] | None = None) -> Array:
    """Floats as a kernel takes them; a copy only if they are not so already.

    shape: what it must have. Give it for whatever comes from outside, as from a user's material.
    """
    if shape and np.shape(values) != shape:
        raise ValueError(f"an array of shape {np.shape(values)} stands for one of {shape}")
    return np.ascontiguousarray(values, float)


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.__doc__ = function, function.__doc__
        # Now, since an upgrade may change the file before the first call.
        self.source = _source_of(function)
        self._code: dict[Hashable, Code] = {}

    def __call__(self, *arguments: Any) -> None:
        code, words = self.prepared(arguments)
        code(struct.pack(f"{len(words)}q", *words))

    def prepared(self, arguments: tuple[Any, ...]) -> tuple[Code, list[int]]:
        words: list[int] = []
        kinds = _pack(arguments, words)
        if kinds not in self._code:
            with _lock(os.getpid()), interruptible():
                if kinds not in self._code:  # or another thread was first
                    self._code[kinds] = _load(self._machine_code(kinds, arguments))
        return self._code[kinds], words

    @property
    def _numba_type_(self) -> Any:
        """How numba sees it, where another kernel calls it."""
        from fem.compiled.compiler import jitted

        return jitted(self.function)._numba_type_

    def _machine_code(self, kinds: Hashable, arguments: tuple[Any, ...]) -> bytes:
        """A file begins with the digest of the rest, since a damaged one would end the process."""
        identity = repr((self.function.__name__, kinds, _host(), self.source))
        path = cache_folder() / hashlib.sha256(identity.encode()).hexdigest()[:32]
        with suppress(OSError):
            stored = path.read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():
                return stored[32:]
        _announce()
        from fem.compiled.compiler import optimised

        code: bytes = _machine().emit_object(optimised(self.function, arguments, _machine()))
        with suppress(OSError):  # with nowhere to write, each process compiles for itself
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
                file.write(hashlib.sha256(code).digest() + code)
            os.chmod(file.name, 0o644)  # others may share the folder
            os.replace(file.name, path)
        return code


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("ROCKPROOF_CACHE") or user_cache_path("rockproof"))


def _pack(values: tuple[Any, ...], words: list[int]) -> Hashable:
    """Appends each as a 64-bit word, an array as its object's address. Gives their kinds."""
    kinds: list[Hashable] = []
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise ValueError("a kernel takes contiguous arrays")
            words.append(id(value))
            kinds += value.dtype, value.ndim
        elif isinstance(value, tuple):
            kinds += getattr(value, "_fields", ()), _pack(value, words)
        else:
            words.append(operator.index(value))
            kinds.append("integer")
    return tuple(kinds)


@cache
def _lock(process: int) -> threading.Lock:
    """One for each process, since a fork leaves behind the thread that may hold it."""
    return threading.Lock()


@cache
def _announce() -> None:
    print("rockproof: compiling for this machine, which is needed only once", file=sys.stderr)


def _source_of(function: Callable[..., Any]) -> bytes:
    """A digest of its module, of the kernels that this imports, and of the compiler."""
    used = [one.source for one in function.__globals__.values() if isinstance(one, Kernel)]
    own = Path(inspect.getfile(function)).read_bytes()
    return hashlib.sha256(b"".join([own, *used, *_COMPILER])).digest()


@cache
def _host() -> tuple[str, str, str, tuple[int, ...]]:
    """The system, the processor, its features, and the version of LLVM."""
    import llvmlite.binding as llvm

    features = ""
    with suppress(RuntimeError):  # not every system tells them
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, llvm.llvm_version_info


def _machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    system, processor, features, _ = _host()
    relocation = "static" if system.startswith("x86") else "default"
    target = llvm.Target.from_triple(system)
    return target.create_target_machine(processor, features, 3, relocation, "jitdefault", jit=True)


def _load(code: bytes) -> Code:
    import llvmlite.binding as llvm
    from scipy.linalg import cython_blas

    capsule, api, result = cython_blas.__pyx_capi__["dgemm"], ctypes.pythonapi, ctypes.c_void_p
    name = ctypes.PYFUNCTYPE(result, ctypes.py_object)(("PyCapsule_GetName", api))(capsule)
    unwrap = ctypes.PYFUNCTYPE(result, ctypes.py_object, result)(("PyCapsule_GetPointer", api))
    llvm.add_symbol(PRODUCT, unwrap(capsule, name))
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    entry = engine.get_function_address(ENTRY)
    engine.detach()  # it owns the code, which must last as long as the process
    return ctypes.CFUNCTYPE(None, ctypes.c_char_p)(entry)
