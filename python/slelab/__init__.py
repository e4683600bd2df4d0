"""Random planar curves: draw them, measure them, and test them for SLE.

A curve is an array of shape (n, 2). Every number is the one that the `slelab` command gives.

>>> import slelab
>>> z = slelab.curve("sle", kappa=2, dx=0.02, seed=4)
>>> t, w = slelab.unzip(z)
>>> bool(abs(slelab.trace(t, w) - z).max() < 1e-6)
True
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from ._lib import VERSION, SlelabWarning, settle_backtraces

if TYPE_CHECKING:
    from ._kappa import kappa, loops
    from ._maps import conformal_map, resample
    from ._measuring import content, contours, fvar, measure, trace, unzip
    from ._models import curve, curves, field, fields
    from ._results import Result, Results
    from ._serve import serve
    from ._store import Store, run


def _forgo_backtraces() -> None:
    """The extension reads this variable once. A backtrace takes a lock, which a fork would copy."""
    name = "RUST_LIB_BACKTRACE"
    os.putenv(name, "0")
    settle_backtraces()
    if name in os.environ:
        os.putenv(name, os.environ[name])
    else:
        os.unsetenv(name)


_forgo_backtraces()

__version__: str = VERSION
__all__ = [
    "Result",
    "Results",
    "SlelabWarning",
    "Store",
    "conformal_map",
    "content",
    "contours",
    "curve",
    "curves",
    "field",
    "fields",
    "fvar",
    "kappa",
    "loops",
    "measure",
    "resample",
    "run",
    "serve",
    "trace",
    "unzip",
]

if not TYPE_CHECKING:
    # The command imports this package too. NumPy would slow it, and start threads on a login node.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'slelab' has no attribute {name!r}")
        for part in "_kappa", "_maps", "_measuring", "_models", "_results", "_serve", "_store":
            members = vars(import_module(f"{__name__}.{part}"))
            globals().update({key: members[key] for key in __all__ if key in members})
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
