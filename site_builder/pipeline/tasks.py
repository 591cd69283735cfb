"""A stage of the build as tasks that run side by side, and what the failure of one costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from site_builder.pipeline.report import JobReport
from site_builder.progress import note, step
from site_builder.workers import Died, in_processes

_Result = TypeVar("_Result", covariant=True)


@dataclass(frozen=True)
class Task(Generic[_Result]):
    name: str
    work: Callable[[JobReport], _Result]
    essential: bool = False  # there is no site without it; any other failure is only reported


def run_tasks(
    label: str,
    tasks: Sequence[Task[_Result]],
    jobs: int,
    report: JobReport,
    shared: Sequence[object] = (),
) -> list[_Result | None]:
    """Each task's result, or None for one that failed."""
    with step(label, len(tasks)) as advance:
        runs = [partial(_run, task) for task in tasks]
        outcomes = in_processes(runs, jobs, shared=shared, done=lambda _: advance(1))
    results = []
    for task, outcome in zip(tasks, outcomes, strict=True):
        if isinstance(outcome, Died) and task.essential:
            note(f"{task.name}: {outcome}. Trying once more.")
            outcome = _run(task)
        elif isinstance(outcome, Died):
            report.warn(f"{task.name} failed and is left out: {outcome}")
            outcome = None, []
        result, problems = outcome
        results.append(result)
        report.problems += problems
    return results


def _run(task: Task[_Result]) -> tuple[_Result | None, list[str]]:
    """A worker cannot add to its parent's report, so it returns its own."""
    report = JobReport()
    work = partial(task.work, report)
    return work() if task.essential else report.attempt(task.name, work), report.problems
