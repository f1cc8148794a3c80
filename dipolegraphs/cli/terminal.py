"""The terminal, and the progress bars and warnings that go to standard error."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console, ConsoleOptions, RenderableType
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeRemainingColumn,
)
from rich.segment import Segment
from rich.text import Text

from dipolegraphs.cli.escapes import printable

__all__ = ["compile_notice", "printable", "progress_bar", "stderr", "stdout", "warn"]


class _Terminal(Console):
    """Text stays text, whatever file it came from: no markup, and no control codes."""

    def __init__(self, *, stderr: bool) -> None:
        super().__init__(stderr=stderr, highlight=False, markup=False, emoji=False)

    def render(
        self, renderable: RenderableType, options: ConsoleOptions | None = None
    ) -> Iterable[Segment]:
        for text, style, control in super().render(renderable, options):
            yield Segment(text if control else printable(text), style, control)


stdout, stderr = _Terminal(stderr=False), _Terminal(stderr=True)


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

    with nullcontext() if bar.disable else bar:  # Older rich prints a line even when disabled.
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
