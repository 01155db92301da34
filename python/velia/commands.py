"""The program's commands, as functions."""

from collections.abc import Iterable
from typing import Any

from velia import _core
from velia.documents import AnyPath, Keys, document_of, override, place_of
from velia.errors import InputError, warn_of
from velia.experiment import Action, Experiment, When
from velia.runs import Run
from velia.session import Folder, Settings, Watch, count_of, folder_for
from velia.studies import Study


def run(
    case: AnyPath | Keys | None = None,
    *,
    set: Keys | None = None,
    events: Iterable[tuple[When, Action]] = (),
    folder: AnyPath | None = None,
    force: bool = False,
    resume: bool = False,
    device: str = "auto",
    threads: int | None = None,
    max_wall: float | None = None,
    progress: bool | None = None,
    over_ranks: bool = False,
    **keys: Any,
) -> Run:
    """Runs a case: a path, TOML, a dictionary, or keywords such as problem="slug", Ca=0.05, Re=10.

    Ctrl-C stops it with a checkpoint. Raises InputError for bad input, and RunError if it fails.

    Args:
        set: Overrides keys, as in {"time.end": 2}. So do keywords beside a `case`.
        events: Pairs of a `When` and a function of the `State`.
        folder: For the output. By default a temporary one, which goes with the `Run`.
        force: Replaces earlier output in the folder.
        resume: Goes on from the folder's checkpoint, if it has one.
        device: "auto", "cpu", "cuda" or "cuda:N".
        threads: On the CPU. By default one for each core.
        max_wall: Stops with a checkpoint after this many seconds.
        progress: By default it is shown in a terminal and in a notebook.
        over_ranks: Under mpirun, one run over all processes that name the same `folder`.
    """
    experiment = Experiment._of(document_of(case, keys, "case"))
    experiment.set(set or {})
    for when, action in events:
        experiment.add_event(when, action)
    return experiment.run(
        folder,
        force=force,
        resume=resume,
        device=device,
        threads=threads,
        max_wall=max_wall,
        progress=progress,
        over_ranks=over_ranks,
    )


def study(
    source: AnyPath | Keys | None = None,
    /,
    *,
    set: Keys | None = None,
    folder: AnyPath | None = None,
    force: bool = False,
    resume: bool = False,
    device: str = "auto",
    threads: int | None = None,
    jobs: int | None = None,
    shard: str = "",
    max_wall: float | None = None,
    progress: bool | None = None,
    **keys: Any,
) -> Study:
    """Runs a study: a path, TOML, a dictionary, or keywords such as case=..., sweep={"Ca": [...]}.

    Its `case` is a path or a dictionary. A run that fails is in the table, with a warning.

    Args:
        set: Fixed settings of the case or the model, as in a study's table [set].
        jobs: Runs at a time. By default one for each core, or up to four for each GPU.
        shard: "I/N" takes every Nth run, from the Ith.
        The rest are as for `run`.
    """
    document = document_of(source, keys, "study")
    override(document, set or {}, "set", "set.")
    output = folder_for(folder, resume)
    settings = Settings(
        output.path,
        str(device),
        count_of("threads", threads),
        bool(force),
        bool(resume),
        count_of("jobs", jobs),
    )
    with Watch(output, progress, max_wall) as watch:
        stopped, failures = _core.study(document, place_of(source), shard, settings, watch)
    found = Study(output)
    warn_of([*failures, *found.warnings])
    if stopped:
        watch.warn_of_stop()
    return found


def check(source: AnyPath | Keys | None = None, /, **keys: Any) -> str:
    """Raises InputError for a bad case or study. Returns the general case, or the list of runs."""
    text, caveats = _core.check(document_of(source, keys, "case"), place_of(source))
    warn_of(caveats)
    return text


def open(folder: AnyPath) -> Any:
    """The `Run` or the `Study` in an output folder, whether it has finished or not."""
    output = Folder(folder)
    if (output.path / "runs").is_dir() and not (output.path / "series.csv").exists():
        return Study(output)
    if not (output.path / "case.toml").is_file():
        cause = "holds no output of a run or a study" if output.path.is_dir() else "is no folder"
        raise InputError(f"{folder} {cause}")
    return Run(output)
