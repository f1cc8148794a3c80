"""A connection to a Dask cluster, whose workers may lack this package or have another release."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from dipolegraphs import __version__
from dipolegraphs.errors import DipoleGraphsError
from dipolegraphs.extras import require

_PATIENCE = 20  # seconds to wait for the scheduler


class Cluster:
    """Runs functions on the workers. `client` is the `distributed.Client`."""

    def __init__(self, client: Any) -> None:
        self.client = client

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """A Dask future of `function(*arguments)`, for `result`.

        A task that its worker or the scheduler cannot unpickle is never answered. So the call
        travels as bytes, in a local function, which is sent by value and needs no package.
        """

        def call(payload: bytes, version: str) -> tuple[str, Any]:
            import pickle

            try:
                from dipolegraphs import __version__ as installed

                if installed != version:
                    return f"a worker has dipolegraphs {installed}, but the command {version}", None
                function, arguments = pickle.loads(payload)
            except ImportError as error:
                return f"a worker lacks a package ({error}); install it on the workers", None
            return "", function(*arguments)

        payload = pickle.dumps((function, arguments))
        return self.client.submit(call, payload, __version__, pure=False)

    @staticmethod
    def result(future: Any) -> Any:
        """Wait for what the function returns. A worker unfit to call it raises an error."""
        fault, value = future.result()
        if fault:
            raise DipoleGraphsError(fault)
        return value


@contextmanager
def cluster_client(address: str) -> Iterator[Cluster]:
    """Connect to the scheduler at `address`. Needs the extra `dask`."""
    distributed = require("distributed", "dask")
    try:
        distributed.comm.resolve_address(address)  # A client that fails on this is left half made.
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DipoleGraphsError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield Cluster(client)
