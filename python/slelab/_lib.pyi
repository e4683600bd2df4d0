import pathlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, final

from ._arrays import Blocks, Floats
from ._options import Domain, Fields, Path

__all__ = [
    "VERSION",
    "CurveStream",
    "SlelabWarning",
    "campaign_text",
    "campaign_file",
    "compare",
    "conformal_map",
    "content",
    "contours",
    "curves",
    "driven_curve",
    "estimate",
    "fields",
    "figures",
    "fit",
    "fvar",
    "jobs",
    "kappa",
    "kappa_of_job",
    "known",
    "layout",
    "loops",
    "loops_of_job",
    "main",
    "measure",
    "of_fields",
    "report",
    "resample",
    "results",
    "samples",
    "settle_backtraces",
    "status",
    "stored_curves",
    "stored_fields",
    "trace",
    "unzip",
]

_Place = tuple[str, str | None]
_Job = tuple[_Place, str, str]
_Field = tuple[int, int, Blocks]
_Shown = tuple[str, str]
_Figure = tuple[str, str, str, str]
_Found = tuple[_Shown, list[_Figure], bytes | None]

VERSION: str

class SlelabWarning(UserWarning): ...

@final
class CurveStream:
    def __new__(
        cls,
        job: _Job,
        samples: tuple[int, int | None],
        programs: dict[str, Path],
        threads: int | None,
    ) -> CurveStream: ...
    def __iter__(self) -> CurveStream: ...
    def __next__(self) -> Floats: ...

def main(arguments: Sequence[str], path: Path) -> int: ...
def settle_backtraces() -> None: ...
def campaign_text(json: str) -> str: ...
def curves(
    job: tuple[str, dict[str, Any], int],
    samples: tuple[int, int],
    programs: dict[str, Path],
    threads: int | None,
) -> list[Floats]: ...
def stored_curves(
    job: _Job, samples: tuple[int, int | None], programs: dict[str, Path], threads: int | None
) -> list[Floats]: ...
def fields(
    job: tuple[str, dict[str, Any], int], samples: tuple[int, int], programs: dict[str, Path]
) -> list[tuple[int, Floats]]: ...
def stored_fields(
    job: _Job, samples: tuple[int, int | None], programs: dict[str, Path]
) -> list[tuple[int, Floats]]: ...
def unzip(
    curves: Iterable[Blocks], domain: Domain, threads: int | None
) -> list[tuple[Floats, Floats]]: ...
def trace(t: tuple[int, Blocks], w: tuple[int, Blocks]) -> Floats: ...
def driven_curve(job: tuple[str, dict[str, Any], int], sample: int) -> list[Floats]: ...
def conformal_map(
    driving: tuple[tuple[int, Blocks], tuple[int, Blocks]],
    points: Blocks,
    domain: tuple[bool, float | None],
    is_inverse: bool,
    threads: int | None,
) -> Floats: ...
def resample(curve: Blocks, count: int, dimension: float | None, dt: float | None) -> Floats: ...
def fvar(
    curves: Iterable[Blocks], dts: Sequence[float], dimension: float, threads: int | None
) -> Floats: ...
def content(
    curves: Iterable[Blocks], epsilons: Sequence[float], dimension: float, threads: int | None
) -> Floats: ...
def measure(curves: Iterable[Blocks], clock: str, given: dict[str, list[float]]) -> _Shown: ...
def layout(shape: tuple[int, ...], keywords: Fields) -> tuple[list[int], list[int]]: ...
def contours(source: _Field | str, keywords: Fields) -> list[tuple[Floats, list[int]]]: ...
def kappa(
    curves: Iterable[Blocks],
    domain: Domain,
    radius: float | None,
    is_bulk: bool,
    save_lines: str | None,
    threads: int | None,
) -> _Found: ...
def loops(curves: Iterable[Blocks], save_lines: str | None, threads: int | None) -> _Found: ...
def of_fields(
    fields: Iterable[_Field | str],
    task: str,
    keywords: Fields,
    radius: float | None,
    tiles: int | None,
    save_lines: str | None,
    threads: int | None,
) -> _Found: ...
def kappa_of_job(
    job: _Job, count: int | None, is_bulk: bool, programs: dict[str, Path], threads: int | None
) -> _Found: ...
def status(place: _Place, campaign: str | None) -> _Shown: ...
def results(place: _Place, campaign: str, job: str | None) -> tuple[_Shown, str]: ...
def compare(
    place: _Place,
    campaign: str,
    jobs: Sequence[str] | None,
    columns: Sequence[str],
    other: tuple[str | None, Path | None],
) -> tuple[_Shown, str]: ...
def known(
    job: _Job, columns: Sequence[str], cdf: str | list[list[float]]
) -> tuple[_Shown, str]: ...
def fit(
    place: _Place, campaign: str, asked: tuple[str, str, list[float]] | None, towards: str | None
) -> tuple[_Shown, list[_Figure]]: ...
def jobs(place: _Place, campaign: str) -> str: ...
def estimate(job: _Job, function: Callable[[dict[str, float]], float]) -> tuple[float, float]: ...
def loops_of_job(job: _Job) -> _Found: ...
def figures(place: _Place, campaign: str, basis: str) -> list[_Figure]: ...
def campaign_file(place: _Place, campaign: str) -> str: ...
def report(place: _Place, campaign: str, out: Path | None) -> pathlib.Path: ...
def samples(place: _Place, campaign: str, job: str) -> list[tuple[str, bool, Floats]]: ...
