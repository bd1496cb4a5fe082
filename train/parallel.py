"""Running jobs on all cores, with results that do not depend on how many there are."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed
from threadpoolctl import threadpool_limits

from hartool.errors import InputError
from hartool.progress import task
from hartool.train.data.notices import unheard

T = TypeVar("T")
_SHARED_FROM = "64K"
"""Arrays of this size go to the workers once, as a file that all of them map."""


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs cannot be {jobs}.", "Give 1 or more, or leave it out to use all cores.")


def in_parallel(work: Sequence[Callable[[], T]], description: str, jobs: int | None = None) -> list[T]:
    """The results of `work`, in order, from up to `jobs` processes. joblib's `parallel_config` can redirect it."""
    workers = max(1, min(jobs or cpu_count(), cpu_count(), len(work)))
    parallel = Parallel(workers, return_as="generator", max_nbytes=_SHARED_FROM, batch_size=1)
    results = []
    with task(description, len(work)) as advance:
        for result in parallel(delayed(_on_one_thread)(job) for job in work):
            results.append(result)
            advance(1)
    return results


def _on_one_thread(job: Callable[[], T]) -> T:
    """A sum that is split between threads rounds differently for each number of them."""
    with threadpool_limits(1), unheard():
        return job()
