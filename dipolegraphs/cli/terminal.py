"""Progress bars and warnings, which go to standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)
from rich.text import Text

stderr = Console(stderr=True, highlight=False, markup=False, emoji=False)


def warn(message: str) -> None:
    """Print a warning on one line, which the terminal wraps."""
    stderr.print(Text.assemble(("Warning: ", "yellow"), message), soft_wrap=True)


@contextmanager
def progress_bar(*, quiet: bool = False) -> Iterator[Callable[[str, int, int | None], None]]:
    """Yield `report(stage, done, total)`. The bar shows on a terminal only, and is then erased."""
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        console=stderr,
        transient=True,
        redirect_stdout=False,
        disable=quiet or not stderr.is_terminal,
    )
    task = bar.add_task("", total=None)

    def report(stage: str, done: int, total: int | None) -> None:
        nonlocal task
        if bar.tasks[0].description != stage:
            bar.remove_task(task)
            task = bar.add_task(stage, total=total)
        bar.update(task, completed=done, total=total)

    with bar:
        yield report


@contextmanager
def compile_notice(*, quiet: bool = False) -> Iterator[None]:
    """Say why the run pauses, the first time that a kernel is not found in the cache."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        said = quiet

        def on_start(self, _event: object) -> None:
            if not self.said:
                self.said = True
                stderr.print("Compiling kernels at first use. Later runs load them from a cache.")

        def on_end(self, _event: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
