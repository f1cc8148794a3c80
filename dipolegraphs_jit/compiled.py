"""The decorator behind every compiled kernel."""

import gc
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from dipolegraphs_jit import deferred
from dipolegraphs_jit.fingerprint import fingerprint
from dipolegraphs_jit.interpreted import Adapter, interpreted

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(
    *, defer: bool = False, for_python: Adapter | None = None, **options: Any
) -> Callable[[Function], Function]:
    """Compile with numba at first call: cached on disk, and free of the GIL so threads scale.

    With `defer`, small jobs are run as Python instead. `for_python` may then change the arguments
    to others that give the same result sooner.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}

    def decorate(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return cast(Function, interpreted(function, for_python))
        dispatcher = numba.njit(**options)(function)
        _enable_caching(dispatcher)
        try:
            _notice_edits_elsewhere(dispatcher)
        except AttributeError:  # No cache is better than one that may hold old code.
            return cast(Function, numba.njit(**options)(function))
        deferral = deferred.Deferral(function, for_python, _account(dispatcher)) if defer else None
        _load_without_compiler(dispatcher, deferral)
        return cast(Function, dispatcher)

    return decorate


# Called from Python, and run as Python while the job is small. It and all that it calls must give
# the same bits either way: no fastmath, no `**`, no arithmetic that overflows 32 bits or fewer.
# It allocates nothing, so it need not count references to its arrays.
entry_kernel = kernel(defer=True, _nrt=False)
# Called from other kernels alone, which saves compiling a wrapper.
inner_kernel = kernel(_nrt=False, no_cpython_wrapper=True)
# The same for an innermost loop, where passing an array would cost as much as the work.
inlined_kernel = kernel(_nrt=False, no_cpython_wrapper=True, forceinline=True)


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


def _load_without_compiler(dispatcher: Any, deferral: deferred.Deferral | None) -> None:
    """Look in the cache before numba sets up its compiler, and not after.

    That set-up imports scipy and every numba extension, among them pylhe's awkward and vector,
    and takes longer than all the rest of a short run. The short cut needs numba's internals, so
    any failure of it leads back to the usual way.
    """
    missing: set[Any] = set()

    def compile_for(*arguments: Any) -> Any:
        with _collector_paused(), _without_extensions():
            return type(dispatcher)._compile_for_args(dispatcher, *arguments)

    def run(python: deferred.Deferral, *arguments: Any) -> Any:
        with suppress(deferred.NotWorthwhileError):
            return python.run(*arguments)
        return compile_for(*arguments)(*arguments)

    def load(*arguments: Any) -> Any:
        with suppress(Exception):
            signature = tuple(map(dispatcher.typeof_pyval, arguments))
            if signature not in missing and (found := _from_cache(dispatcher, signature)):
                return found
            missing.add(signature)
            if deferral and deferred.is_wanted():
                return partial(run, deferral)
        return compile_for(*arguments)

    dispatcher._compile_for_args = load


def _from_cache(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.runtime import rtsys

    context = dispatcher.targetctx
    with global_compiler_lock:
        if signature not in dispatcher.overloads:
            rtsys.initialize(context)
            if not (compiled := dispatcher._cache._load_overload(signature, context)):
                return None
            context.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
            dispatcher.add_overload(compiled)
        return dispatcher.overloads[signature].entry_point


def _account(dispatcher: Any) -> Path | None:
    """The file, beside the kernel's cache, of the seconds that it has run as Python."""
    with suppress(AttributeError):
        return Path(dispatcher._cache._cache_file._index_path).with_suffix(".seconds")
    return None


@contextmanager
def _without_extensions() -> Iterator[None]:
    """No kernel needs other packages' extensions. numba still loads them for a user's own code."""
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError):
            from numba.core import entrypoints
            from numba.core.compiler_lock import global_compiler_lock

            stack.enter_context(global_compiler_lock)
            loaded = entrypoints._already_initialized
            stack.callback(setattr, entrypoints, "_already_initialized", loaded)
            entrypoints._already_initialized = True
        yield


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects, which the collector would visit again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
