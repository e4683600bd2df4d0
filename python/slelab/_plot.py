"""Drawing a figure's panels with Matplotlib, which is imported only here and only then."""

from typing import Any

import numpy as np

#: The inches of a panel.
SIZE = 4.2, 3.2
LINES = {"line": "-", "dashed": "--", "upright": ":"}


def draw(panels: list[dict[str, Any]], only: int | None, ax: Any) -> Any:
    """Into as many of the axes as there are, or into a new figure. It gives the axes."""
    if only is not None or (ax is not None and np.size(ax) == 1):
        panels = [_alone(panels, only or 0)]
    if ax is None:
        ax = _new_axes(panels)
    for axes, panel in zip(np.ravel(ax), panels, strict=False):
        _panel(axes, panel)
    return ax


def _alone(panels: list[dict[str, Any]], place: int) -> dict[str, Any]:
    """A panel that stands above a low one has the label of its x there."""
    below = panels[place + _columns(panels) :][:1]
    is_above = below and below[0]["low"]
    return panels[place] | {"x_label": below[0]["x_label"]} if is_above else panels[place]


def _columns(panels: list[dict[str, Any]]) -> int:
    return 1 if len(panels) == 1 or (len(panels) == 2 and panels[1]["low"]) else 2


def _new_axes(panels: list[dict[str, Any]]) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plot needs Matplotlib: pip install matplotlib") from None
    columns = _columns(panels)
    heights = [0.5 if panel["low"] else 1 for panel in panels[::columns]]
    size = SIZE[0] * columns, SIZE[1] * sum(heights)
    figure = pyplot.figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    axes = [figure.add_subplot(grid[place]) for place in range(len(panels))]
    return axes[0] if len(axes) == 1 else np.array(axes)


def _panel(axes: Any, panel: dict[str, Any]) -> None:
    if not panel["series"]:
        axes.set_axis_off()
        return
    marks = [(_series(axes, series), series["label"]) for series in panel["series"]]
    for name in "xy":
        axes.set(**{f"{name}scale": "log" if panel[f"{name}_log"] else "linear"})
        if panel[f"{name}_range"] and panel[f"{name}_range"][0] < panel[f"{name}_range"][1]:
            axes.set(**{f"{name}lim": panel[f"{name}_range"]})
    axes.set(xlabel=_plain(panel["x_label"]), ylabel=_plain(panel["y_label"]))
    axes.set_title(_plain(panel["title"]), fontsize="medium")
    for mark, label in marks:
        # A legend passes over a label that starts with an underscore.
        mark.set_label(_plain(" " * label.startswith("_") + label) if label else "_none")
    if any(label for _, label in marks):
        axes.legend(fontsize="small")


def _series(axes: Any, series: dict[str, Any]) -> Any:
    x, y, error = (np.array(series[key], dtype=float) for key in ("x", "y", "error"))
    style, colour = series["style"], series["colour"]
    if style == "upright":
        return axes.axvline(x[0], color=colour, linestyle=LINES[style], linewidth=1)
    if style in LINES:
        return axes.plot(x, y, LINES[style], color=colour, linewidth=1)[0]
    shade = {"color": colour, "alpha": 0.25, "linewidth": 0}
    if style == "level":
        return axes.axhspan(y[0] - error[0], y[0] + error[0], **shade)
    if style == "band":
        return axes.fill_between(x, y - error, y + error, **shade)
    inside = "white" if style == "rings" else colour
    return axes.errorbar(x, y, error, fmt="o", color=colour, mfc=inside, ms=4, linewidth=1)


def _plain(text: str) -> str:
    """Between dollar signs, Matplotlib would take a name for a formula."""
    return text.replace("$", r"\$")
