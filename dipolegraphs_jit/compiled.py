"""The decorator behind every compiled kernel."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from dipolegraphs_jit.fingerprint import fingerprint
from dipolegraphs_jit.interpreted import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """Compile with numba at first call: cached on disk, and free of the GIL so threads scale."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}

    def decorate(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return cast(Function, interpreted(function))
        dispatcher = numba.njit(**options)(function)
        _enable_caching(dispatcher)
        try:
            _notice_edits_elsewhere(dispatcher)
        except AttributeError:  # No cache is better than one that may hold old code.
            return cast(Function, numba.njit(**options)(function))
        _load_without_compiler(dispatcher)
        return cast(Function, dispatcher)

    return decorate


def _enable_caching(dispatcher: Any) -> None:
    """numba tries the installation, then the home folder. A batch job may have neither."""
    with suppress(RuntimeError):
        dispatcher.enable_caching()
        return
    with suppress(RuntimeError, OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"dipolegraphs-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:  # A cache is code.
            numba.config.CACHE_DIR = str(folder)
            dispatcher.enable_caching()


def _notice_edits_elsewhere(dispatcher: Any) -> None:
    """Stamp the cache with the kernel's fingerprint, once all that it names has been defined."""
    index = dispatcher._cache._cache_file
    load = index._load_index
    _ = index._source_stamp  # Raises if numba keeps its stamp elsewhere.

    def load_if_fresh() -> Any:
        index._source_stamp = fingerprint(dispatcher.py_func)
        with suppress(Exception):  # It may be damaged, or name a type that has since been moved.
            return load()
        return {}

    index._load_index = load_if_fresh


def _load_without_compiler(dispatcher: Any) -> None:
    """Look in the cache before numba sets up its compiler, and not after.

    That set-up imports scipy and every numba extension, among them pylhe's awkward and vector,
    and takes longer than all the rest of a short run. The short cut needs numba's internals, so
    any failure of it leads back to the usual way.
    """

    def load(*arguments: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler_lock import global_compiler_lock
            from numba.core.runtime import rtsys

            signature = tuple(map(dispatcher.typeof_pyval, arguments))
            context = dispatcher.targetctx
            with global_compiler_lock:
                if signature not in dispatcher.overloads:
                    rtsys.initialize(context)
                    if compiled := dispatcher._cache._load_overload(signature, context):
                        context.insert_user_function(
                            compiled.entry_point, compiled.fndesc, [compiled.library]
                        )
                        dispatcher.add_overload(compiled)
                if signature in dispatcher.overloads:
                    return dispatcher.overloads[signature].entry_point
        return type(dispatcher)._compile_for_args(dispatcher, *arguments)

    dispatcher._compile_for_args = load
