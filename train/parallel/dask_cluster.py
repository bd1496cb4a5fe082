"""Running jobs on a Dask cluster."""

import io
import pickle
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import version
from typing import Any

import numpy as np

from hartool import __version__
from hartool.errors import CheckError, InputError

_PATIENCE_S = 20
_SHARED_FROM = 1 << 16
"""Arrays of this many bytes are sent once, however many jobs hold them."""


@contextmanager
def connected(address: str) -> Iterator[Callable[[Sequence[Callable[[], Any]]], Generator[Any, None, None]]]:
    """A function that runs jobs there, and gives their results as they finish."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--cluster needs Dask.", 'Run `pip install "hartool[cluster]"`.') from None
    try:
        if not address.strip():
            raise ValueError("it is empty")
        client = distributed.Client(address, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.')}.",
            "Start one with `dask scheduler`, and give the address that it prints.",
        ) from None
    with client:
        _check_workers(client, address)
        yield _Cluster(distributed, client).run


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_S)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {address} has no workers.", f"Start some with `dask worker {address}`."
        ) from None
    for worker, theirs in client.run(version, "hartool", on_error="return").items():
        if theirs != __version__:
            raise InputError(
                f"The worker {worker} has {f'hartool {theirs}' if isinstance(theirs, str) else 'no hartool'}.",
                f"Install hartool {__version__} on every worker.",
            )


class _Cluster:
    def __init__(self, distributed: Any, client: Any) -> None:
        self._distributed, self._client = distributed, client
        # Each array is held with its future, so that its id is not given to another.
        self._sent: dict[int, tuple[object, Any]] = {}

    def run(self, work: Sequence[Callable[[], Any]]) -> Generator[Any, None, None]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            futures = [self._submit(job) for job in work]
        try:
            for future in self._distributed.as_completed(futures, loop=self._client.loop):
                yield future.result()
        except (self._distributed.KilledWorker, self._distributed.CancelledError, OSError) as error:
            raise CheckError(
                f"The cluster could not finish a job ({type(error).__name__}).",
                "See the logs of its scheduler and workers, and run the command again.",
            ) from None
        finally:
            for future in futures:
                future.release()

    def _submit(self, job: Callable[[], Any]) -> Any:
        """An array goes as a task and is not scattered, so the scheduler can give it out again if a worker dies."""
        arrays: list[Any] = []
        client, sent = self._client, self._sent

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: object) -> int | None:
                if not isinstance(value, np.ndarray) or value.nbytes < _SHARED_FROM:
                    return None
                if id(value) not in sent:
                    sent[id(value)] = value, client.submit(pickle.loads, pickle.dumps(value), pure=False)
                arrays.append(sent[id(value)][1])
                return len(arrays) - 1

        pickled = io.BytesIO()
        Pickler(pickled).dump(job)
        return client.submit(_unpickle_and_run, pickled.getvalue(), *arrays, pure=False)


def _unpickle_and_run(pickled: bytes, *arrays: object) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, index: int) -> object:
            return arrays[index]

    return Unpickler(io.BytesIO(pickled)).load()()
