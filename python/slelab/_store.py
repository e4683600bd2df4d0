"""Campaigns, and the store of their results."""

import contextlib
import json
import os
import pathlib
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _child, _kappa, _lib, _options
from ._arrays import Floats
from ._functions import hosted
from ._options import MOST_SAMPLES, Number, Path, Programs, whole
from ._results import Figure, Result, result
from ._table import table

#: The path of a campaign file, or a dict with the same keys.
Campaign = Path | Mapping[str, Any]
#: One name, or several.
Names = str | Iterable[str]


def run(
    campaign: Campaign,
    store: Path | None = None,
    *,
    threads: int | None = None,
    programs: Programs | None = None,
    progress: bool | None = None,
    replace: Names = (),
    prune: bool = False,
) -> Result:
    """Run a campaign on this machine, as `slelab run` does, and give its results.

    `campaign` is the path of a file, or a dict with the same keys. After Ctrl-C or a crash the same
    call carries on, and after a rise in `samples` it draws only the difference. Progress is shown
    on a terminal and in a notebook, unless `progress` says otherwise. `programs` has a path, a
    function or a chain for each name, as `serve` describes them. The jobs that `replace` names lose
    their samples if they have changed, and `prune` drops those that the campaign lacks.
    The result's `changes` say what was dropped.

    >>> job = {"name": "walk", "model": "lerw", "measure": "midpoint", "radius": 50, "samples": 200}
    >>> results = slelab.run({"name": "first", "seed": 1, "job": [job]}, store="mine")
    >>> results["jobs"][0]["samples"]
    200
    """
    kept = Store(store, access="")
    options = [] if threads is None else [f"--threads={_options.threads(threads)}"]
    with _file(campaign) as file, hosted(programs) as allowed:
        options += _dropping(replace, prune, allowed)
        ran = _child.command(["run", *kept._flags(), *options, "--", file], progress)
    results = kept.results(ran["campaign"])
    results |= {"report": ran["report"], "changes": ran["changes"]}
    return results


class Store:
    """A store of campaigns. If its coordinator is running, that is asked.

    `directory` is by default $SLELAB_STORE, or else slelab-store. On a host that does not see it,
    give `access`: a copy of the coordinator's access.json.

    >>> store = slelab.Store("demo")
    >>> store.samples("demo", "lerw")["y"].shape
    (400,)
    """

    def __init__(self, directory: Path | None = None, *, access: Path | None = None) -> None:
        if directory is None:
            directory = os.environ.get("SLELAB_STORE") or "slelab-store"
            access = os.environ.get("SLELAB_ACCESS") if access is None else access
        self._place = _absolute(directory), _absolute(access) if access else None

    def __repr__(self) -> str:
        directory, access = self._place
        return f"Store(access={access!r})" if access else f"Store({directory!r})"

    def status(self, campaign: str | None = None) -> Result:
        """How far the campaigns are, or the jobs of one, as by `slelab status`.

        >>> slelab.Store("demo").status()["campaigns"][0]["state"]
        'finished'
        """
        shown: Result = result(*_lib.status(self._place, campaign), [])
        return shown

    def samples(self, campaign: str, job: str) -> dict[str, NDArray[Any]]:
        """A job's samples by column, for `pandas.DataFrame` or `polars.DataFrame`.

        The columns are those of `slelab export --samples`. What is absent is NaN.

        >>> list(slelab.Store("demo").samples("demo", "lerw"))
        ['sample', 'chain', 'x', 'y', 'r', 'theta', 'exit_theta', 'length']
        """
        return {
            name: values.astype(np.int64) if is_whole and not np.isnan(values).any() else values
            for name, is_whole, values in _lib.samples(self._place, campaign, job)
        }

    def results(self, campaign: str, job: str | None = None) -> Result:
        """The means and errors of one job, or those of all with the campaign's comparisons.

        >>> 0.4 < slelab.Store("demo").results("demo", "lerw")["mean"]["y"] < 0.55
        True
        """
        found, basis = _lib.results(self._place, campaign, job)
        shown: Result = result(*found, partial(self._figures, campaign, basis))
        return shown

    def compare(
        self,
        campaign: str,
        a: str | None = None,
        b: str | None = None,
        *,
        columns: Iterable[str] = (),
        cdf: Path | ArrayLike | None = None,
        other: str | None = None,
        other_store: "Path | Store | None" = None,
    ) -> Any:
        """The largest gaps between the CDFs of two jobs, with their noise, as a `Result`.

        Without jobs it gives the campaign's own comparisons, as `Results`. A sweep over dx stands
        for its limit dx → 0. `columns` are those to compare, by default the main ones. In place of
        `b`, `cdf` is a law that is known: a file, or an array of rows (x, F(x)). With `other`,
        `b` is a job of that campaign, which may be in `other_store`.

        >>> row = slelab.Store("demo").compare("demo", "lerw", "sle2")
        >>> row["y"]["distance"] < 3 * row["y"]["noise"]
        True
        """
        jobs = [job for job in (a, b) if job is not None]
        if (len(jobs) == 1) != (cdf is not None):
            raise TypeError("give two jobs, or none, or one and a cdf")
        if b is None and (other is not None or other_store is not None):
            raise TypeError("other and other_store take two jobs")
        if isinstance(other_store, Store):
            other_store = other_store._place[1] or other_store._place[0]
        where = other, None if other_store is None else os.path.expanduser(other_store)
        names = _names(columns)
        if cdf is None:
            (document, text), basis = _lib.compare(
                self._place, campaign, jobs or None, names, where
            )
        else:
            (document, text), basis = _lib.known((self._place, campaign, jobs[0]), names, _law(cdf))
        rows = json.loads(document)
        return result(rows[0] if jobs else rows, text, partial(self._figures, campaign, basis))

    def fit(
        self,
        campaign: str,
        sweep: str | None = None,
        observable: str | None = None,
        *,
        corrections: Number | Iterable[Number] = (),
        towards: str | None = None,
    ) -> Any:
        """The exponent of a sweep's means, as by `slelab fit`. Without one, the campaign's fits.

        `towards` is the limit of the swept key in which the law holds: "zero" or "infinity".

        >>> job = {"name": "w", "model": "lerw", "measure": "midpoint", "samples": 2000}
        >>> _ = slelab.run({"name": "d", "job": [job | {"radius": [25, 50, 100, 200]}]}, "sizes")
        >>> abs(slelab.Store("sizes").fit("d", "w", "length")["exponent"]["value"] - 1.25) < 0.1
        True
        """
        powers = _options.several("corrections", corrections)
        if sweep is None and observable is None and not powers and towards is None:
            asked = None
        elif sweep is None or observable is None:
            raise TypeError("give a sweep and an observable, or neither")
        else:
            asked = sweep, observable, powers
        shown, figures = _lib.fit(self._place, campaign, asked, towards)
        return result(*shown, [*figures])

    def table(self, campaign: str) -> dict[str, NDArray[Any]]:
        """A row for each job and observable, with the jobs' keys and variables as columns.

        It is a dict of columns, for `pandas.DataFrame` or `polars.DataFrame`.

        >>> table = slelab.Store("demo").table("demo")
        >>> table["mean"][(table["model"] == "lerw") & (table["observable"] == "y")].shape
        (1,)
        """
        return table(json.loads(_lib.jobs(self._place, campaign)))

    def estimate(
        self, campaign: str, job: str, function: Callable[[dict[str, float]], float]
    ) -> tuple[float, float]:
        """A function of a job's means, and its standard error, by the jackknife.

        The function is given a dict of the means. The error allows for the correlation between
        observables, and along Markov chains.

        >>> value, error = slelab.Store("demo").estimate("demo", "lerw", lambda m: m["y"] / m["r"])
        >>> 0.7 < value < 0.9 and error < 0.02
        True
        """
        return _lib.estimate((self._place, campaign, job), function)

    def curves(
        self,
        campaign: str,
        job: str,
        count: int | None = None,
        *,
        first: int = 0,
        programs: Programs | None = None,
        threads: int | None = None,
        stream: bool = False,
    ) -> Any:
        """The curves behind a job's samples, drawn again: all, or `count` from `first` on.

        They come as a list or, with `stream`, one by one, so that they need not fit in memory.

        >>> store = slelab.Store("demo")
        >>> [walk] = store.curves("demo", "lerw", count=1, first=7)
        >>> bool(len(walk) == store.samples("demo", "lerw")["length"][7] + 1)
        True
        >>> sum(1 for walk in store.curves("demo", "lerw", stream=True))
        400
        """
        samples = whole("first", first, 0, MOST_SAMPLES), _count(count)
        which, asked = (self._place, campaign, job), _options.threads(threads)

        def one_by_one() -> Iterator[Floats]:
            with hosted(programs) as allowed:
                for each in _lib.CurveStream(which, samples, allowed, asked):
                    yield each.reshape(-1, 2)

        if stream:
            return one_by_one()
        with hosted(programs) as allowed:
            drawn = _lib.stored_curves(which, samples, allowed, asked)
        return [each.reshape(-1, 2) for each in drawn]

    def fields(
        self,
        campaign: str,
        job: str,
        count: int | None = None,
        *,
        first: int = 0,
        programs: Programs | None = None,
    ) -> list[Floats]:
        """The fields behind a job's samples, drawn again: all, or `count` from `first` on.

        >>> job = {"name": "spins", "model": "ising", "domain": "torus", "rows": 32}
        >>> job |= {"measure": "loops", "samples": 10}
        >>> _ = slelab.run({"name": "torus", "seed": 1, "job": [job]}, "torus")
        >>> [spins.shape for spins in slelab.Store("torus").fields("torus", "spins", 2)]
        [(32, 32), (32, 32)]
        """
        samples = whole("first", first, 0, MOST_SAMPLES), _count(count)
        with hosted(programs) as allowed:
            drawn = _lib.stored_fields((self._place, campaign, job), samples, allowed)
        return [values.reshape(-1, width) for width, values in drawn]

    def kappa(
        self,
        campaign: str,
        job: str,
        count: int | None = None,
        *,
        programs: Programs | None = None,
        threads: int | None = None,
        bulk: bool = False,
    ) -> Result:
        """As `slelab.kappa`, for the curves of a job, or for the first `count` of them.

        >>> slelab.Store("demo").kappa("demo", "lerw", count=50)["samples"]
        50
        """
        which, asked = (self._place, campaign, job), _options.threads(threads)
        with hosted(programs) as allowed:
            answer = _lib.kappa_of_job(which, _count(count), bool(bulk), allowed, asked)
        found: Result = _kappa.found(answer)
        return found

    def loops(self, campaign: str, job: str) -> Result:
        """As `slelab.loops`, for a job with measure = "loops".

        >>> noise = lambda seed: np.random.default_rng(seed).normal(size=(64, 64))
        >>> job = {"model": "program", "program": "p", "output": "fields", "measure": "loops"}
        >>> campaign = {"name": "c", "job": [job | {"name": "j", "samples": 9}]}
        >>> _ = slelab.run(campaign, "fields", programs={"p": noise})
        >>> slelab.Store("fields").loops("c", "j")["loops"] > 1000
        True
        """
        found: Result = _kappa.found(_lib.loops_of_job((self._place, campaign, job)))
        return found

    def report(self, campaign: str, out: Path | None = None) -> pathlib.Path:
        """Write the campaign's report into a directory, and give the path of its page.

        >>> slelab.Store("demo").report("demo", out="report").name
        'index.html'
        """
        return _lib.report(self._place, campaign, None if out is None else _absolute(out))

    def show(self, campaign: str) -> str:
        """The text of a campaign file that gives the same numbers.

        >>> "seed = 1" in slelab.Store("demo").show("demo")
        True
        """
        return _lib.campaign_file(self._place, campaign)

    def submit(
        self,
        campaign: Campaign,
        *,
        replace: Names = (),
        prune: bool = False,
        programs: Programs | None = None,
    ) -> str:
        """Start, change or resume a campaign, and give its name. Workers then do the work.

        The keywords are those of `run`. What is dropped is printed.

        >>> job = {"name": "a", "model": "lerw", "measure": "midpoint", "radius": 50, "samples": 9}
        >>> slelab.Store("cluster").submit({"name": "later", "job": [job]})
        'later'
        """
        with _file(campaign) as file, hosted(programs) as allowed:
            reply = self._change("submit", _dropping(replace, prune, allowed), file)
        for change in reply["changes"] if replace or prune else []:
            print(f"{reply['campaign']}: {change}", file=sys.stderr)
        return str(reply["campaign"])

    def cancel(self, campaign: str, job: str | None = None) -> None:
        """Stop a campaign, or one job or sweep, and keep its samples. `submit` resumes it.

        >>> slelab.Store("demo").cancel("demo", "lerw")
        """
        self._change("cancel", [], campaign, job)

    def delete(self, campaign: str, job: str | None = None) -> dict[str, int | None]:
        """Remove a campaign, or one job or sweep. It gives the samples that each such job had.

        >>> copy = slelab.Store("copy")
        >>> _ = copy.import_("demo")
        >>> copy.delete("demo", "lerw")
        {'lerw': 400}
        """
        jobs = self._change("delete", [], campaign, job).get("jobs", [])
        return {each["name"]: each["samples"] for each in jobs}

    def backup(self, file: Path, campaigns: Names = ()) -> pathlib.Path:
        """Write the store, or these campaigns, to one file, and give its path.

        >>> slelab.Store("demo").backup("demo.backup", "demo").is_file()
        True
        """
        self._change("backup", _each("campaign", campaigns), _absolute(file))
        return pathlib.Path(_absolute(file))

    def import_(self, source: Path, campaigns: Names = (), *, name: str | None = None) -> list[str]:
        """Add the campaigns of a backup or of a store's directory, and give their names here.

        Without `campaigns` it takes all. `name` is a new one for the only campaign.

        >>> slelab.Store("gathered").import_("demo", name="first try")
        ['first try']
        """
        options = _each("campaign", campaigns) + _each("as", [] if name is None else name)
        return [*self._change("import", options, _absolute(source))["imported"]]

    def wait(
        self, campaign: str, *, timeout: float | None = None, progress: bool | None = None
    ) -> Result:
        """Wait until a campaign has finished, and give its status.

        It raises RuntimeError if the campaign fails or is cancelled, and TimeoutError after
        `timeout` seconds. Neither that nor Ctrl-C stops the campaign.

        >>> slelab.Store("demo").wait("demo")["campaigns"][0]["progress"]
        1.0
        """
        status = self.status(campaign)
        if status["campaigns"][0]["state"] == "finished":
            return status
        _child.command(["wait", *self._flags(), "--", campaign], progress, timeout)
        return self.status(campaign)

    def _change(self, command: str, options: list[str], *names: str | None) -> Any:
        given = [name for name in names if name is not None]
        return _child.command([command, *self._flags(), *options, "--", *given], None)

    def _flags(self) -> list[str]:
        directory, access = self._place
        return ["--json", f"--store={directory}", *([f"--access={access}"] if access else [])]

    def _figures(self, campaign: str, basis: str) -> list[Figure]:
        return [*_lib.figures(self._place, campaign, basis)]


def _absolute(path: Path) -> str:
    return os.path.abspath(os.path.expanduser(path))


def _names(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _each(option: str, names: Names) -> list[str]:
    return [f"--{option}={name}" for name in _names(names)]


def _dropping(replace: Names, prune: bool, programs: Mapping[str, Path]) -> list[str]:
    named = [f"{name}={path}" for name, path in programs.items()]
    return _each("replace", replace) + ["--prune"] * bool(prune) + _each("program", named)


def _law(cdf: Path | ArrayLike) -> str | list[list[float]]:
    if isinstance(cdf, str | os.PathLike):
        return os.path.expanduser(cdf)
    points = np.asarray(cdf, dtype=float)
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"a cdf has the shape (n, 2), not {points.shape}")
    return [*points.tolist()]


def _count(count: int | None) -> int | None:
    return None if count is None else whole("count", count, 1, MOST_SAMPLES)


@contextlib.contextmanager
def _file(campaign: Campaign) -> Iterator[str]:
    if isinstance(campaign, str | os.PathLike):
        yield os.path.expanduser(campaign)
    elif isinstance(campaign, Mapping):
        plain = _plain(campaign)
        # TOML's whole numbers have 63 bits, and a seed may be given as text.
        if isinstance(plain.get("seed"), int) and plain["seed"] >= 2**63:
            plain["seed"] = str(plain["seed"])
        with tempfile.NamedTemporaryFile("w", suffix=".toml", encoding="utf-8") as file:
            file.write(_lib.campaign_text(json.dumps(plain, allow_nan=False)))
            file.flush()
            yield file.name
    else:
        raise TypeError(f"a campaign is a path or a dict, not {type(campaign).__name__}")


def _plain(value: Any) -> Any:
    """The same in JSON's types. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Fraction):
        return str(value)
    return [_plain(each) for each in value] if _options.is_list(value) else value
