"""Running jobs on all cores or on a cluster, with results that do not depend on where."""

import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed
from threadpoolctl import threadpool_limits

from hartool.errors import CheckError, InputError
from hartool.messages import log, muted
from hartool.progress import task
from hartool.train.parallel.dask_cluster import connected

T = TypeVar("T")
_SHARED_FROM = "64K"
"""Arrays of this size go to the workers once, as a file that all of them map."""
_MOST_DEATHS = 3


@dataclass(frozen=True)
class Workers:
    run: Callable[[Sequence[Callable[[], Any]]], Generator[Any, None, None]]

    def as_finished(self, work: Sequence[Callable[[], T]]) -> Generator[tuple[int, T], None, None]:
        """The index and the result of each job. Closing the generator abandons the rest."""
        return self.run([partial(_on_one_thread, index, job) for index, job in enumerate(work)])

    def in_order(self, work: Sequence[Callable[[], T]], description: str) -> list[T]:
        results = {}
        with task(description, len(work)) as advance, closing(self.as_finished(work)) as finished:
            for index, result in finished:
                results[index] = result
                advance(1)
        return [results[index] for index in range(len(work))]


@contextmanager
def workers(jobs: int | None = None, cluster: str | None = None) -> Iterator[Workers]:
    """Up to `jobs` processes here, or else the workers of the Dask scheduler at `cluster`."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs cannot be {jobs}.", "Give 1 or more, or leave it out to use all cores.")
    if cluster is None:
        yield Workers(partial(_on_cores, min(jobs or cpu_count(), cpu_count())))
    elif jobs is not None:
        raise InputError("--jobs does not go with --cluster, which uses all its workers.", "Leave it out.")
    else:
        with connected(cluster) as run:
            yield Workers(run)


def in_parallel(work: Sequence[Callable[[], T]], description: str, jobs: int | None = None) -> list[T]:
    """The results of `work`, in order, from up to `jobs` processes."""
    with workers(jobs) as local:
        return local.in_order(work, description)


def _on_cores(
    cores: int, work: Sequence[Callable[[], tuple[int, T]]]
) -> Generator[tuple[int, T], None, None]:
    """If a process dies, joblib stops all of them, so the jobs without a result are started again."""
    left = dict(enumerate(work))
    for _ in range(_MOST_DEATHS):
        parallel = Parallel(
            cores if len(work) > 1 else 1,
            return_as="generator_unordered",
            max_nbytes=_SHARED_FROM,
            batch_size=1,
        )
        results = None
        try:
            results = parallel([delayed(job)() for job in left.values()])
            for index, result in results:
                del left[index]
                yield index, result
            return
        except BrokenExecutor:
            log.warning("A worker died. Its work is started again.")
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns of jobs that are abandoned
                if results is not None:
                    results.close()
    raise CheckError("Workers keep dying, perhaps for want of memory.", "Use fewer with --jobs.")


def _on_one_thread(index: int, job: Callable[[], T]) -> tuple[int, T]:
    """A sum that is split between threads rounds differently for each number of them."""
    with threadpool_limits(1), muted():
        return index, job()
