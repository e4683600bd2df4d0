"""A campaign's progress: a bar in a notebook or on a terminal, and else a line now and then."""

import contextlib
import html
import shutil
import sys
import time
from typing import Any


class Progress:
    def __init__(self, is_wanted: bool | None) -> None:
        """By default it is shown where somebody is watching."""
        # Only a session that has imported IPython can be a notebook.
        ipython: Any = sys.modules.get("IPython")
        is_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
        self._is_terminal = _is_terminal(sys.stderr)
        self._is_shown = (is_notebook or self._is_terminal) if is_wanted is None else is_wanted
        self._display = None
        if is_notebook and self._is_shown:
            self._display = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        self._started = self._next_line = time.monotonic()

    def show(self, share: float, text: str) -> None:
        if self._display is not None:
            bar = f'<progress value="{share:.3f}"></progress> {html.escape(text)}'
            self._display.update({"text/html": bar, "text/plain": text}, raw=True)
        elif self._is_shown and self._is_terminal:
            line = f"[{'=' * int(30 * share):30}] {text}"[: shutil.get_terminal_size().columns - 1]
            _write(f"\r{line}\x1b[K")
        elif self._is_shown and (now := time.monotonic()) >= self._next_line:
            self._next_line = now + min(2 + (now - self._started) / 4, 600)
            _write(text + "\n")

    def say(self, text: str) -> None:
        if self._is_shown:
            self.clear()
            _write(text + "\n")

    def clear(self) -> None:
        if self._display is not None:
            self._display.update({"text/html": "", "text/plain": ""}, raw=True)
        elif self._is_shown and self._is_terminal:
            _write("\r\x1b[K")


def _is_terminal(stream: Any) -> bool:
    """A stream may be None, closed, or a stand-in that can only be written to."""
    try:
        return bool(stream.isatty())
    except (AttributeError, OSError, ValueError):
        return False


def _write(text: str) -> None:
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
