"""Results, which are what `--json` prints, but print as the command line's tables do."""

import base64
import html
import json
from collections.abc import Callable
from typing import Any

from . import _plot

#: A figure's file name, caption, SVG or PNG, and its panels as JSON if it is a plot.
Figure = tuple[str, str, str | bytes, str | None]
#: The figures, or what fetches them when they are first wanted.
Figures = list[Figure] | Callable[[], list[Figure]]


class _Shown:
    _text: str
    _figures: Figures

    @property
    def figures(self) -> dict[str, str | bytes]:
        """Each figure by its file's name: the text of an SVG, or the bytes of a PNG."""
        return {name: picture for name, _, picture, _ in self._fetch()}

    def plot(self, ax: Any = None, *, figure: str | int = 0, panel: int | None = None) -> Any:
        """Draw one of its `figures` with Matplotlib, and give the axes.

        `figure` is a name or a number. Without `ax`, all of its panels go into a new figure.
        One `ax` gets the first panel, or that of the number `panel`, and an array gets one each.
        """
        plots = {name: panels for name, _, _, panels in self._fetch() if panels is not None}
        numbered: dict[str | int, str] = dict([*plots.items(), *enumerate(plots.values())])
        if figure not in numbered:
            raise ValueError(f"there is no figure {figure!r}, only {', '.join(plots) or 'none'}")
        panels = json.loads(numbered[figure])
        if panel is not None and panel not in range(len(panels)):
            raise ValueError(f"there is no panel {panel!r}: they go from 0 to {len(panels) - 1}")
        return _plot.draw(panels, panel, ax)

    def _fetch(self) -> list[Figure]:
        if callable(self._figures):
            self._figures = self._figures()
        return self._figures

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        try:
            figures = "".join(map(_html, self._fetch()))
        except (ValueError, RuntimeError) as error:
            figures = f"<p>There are no figures: {html.escape(str(error))}</p>"
        return f"<pre>{html.escape(self._text)}</pre>{figures}"


class Result(_Shown, dict[str, Any]):
    """A dict with the keys of the command line's `--json`. A notebook shows its `figures` too.

    >>> found = slelab.kappa(slelab.curves("lerw", 5, radius=100))
    >>> found["samples"], found["verdict"]
    (5, 'cannot tell')
    """


class Results(_Shown, list[dict[str, Any]]):
    """A list of such dicts, which prints as one table."""


def result(document: Any, text: str, figures: Figures) -> Any:
    """`document` is JSON, or what that has been read as."""
    document = json.loads(document) if isinstance(document, str) else document
    shown = Results(document) if isinstance(document, list) else Result(document)
    shown._text, shown._figures = text.rstrip(), figures
    return shown


def _html(figure: Figure) -> str:
    _, caption, picture, _ = figure
    kind, data = ("svg+xml", picture.encode()) if isinstance(picture, str) else ("png", picture)
    source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return (
        f'<figure><img style="max-width: min(100%, 56em)" alt="" src="{source}">'
        f"<figcaption>{html.escape(caption)}</figcaption></figure>"
    )
