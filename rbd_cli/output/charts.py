"""The look that all charts share, and how one is saved. Needs the `plot` extra."""

import io
import warnings
from collections.abc import Callable
from itertools import cycle, islice
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from rbd_cli.output.escaping import visible

# Okabe and Ito's palette, which the common kinds of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "osD^vPX*"

_STYLE: Any = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.size": 10,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.hashsalt": "rbd",
}


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def label(text: str, most: int = 60) -> str:
    """A user's text for a chart: never read as mathematics, nor hidden from a legend."""
    shown = visible(text if len(text) <= most else f"…{text[1 - most :]}").replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def line_styles(count: int) -> list[dict[str, Any]]:
    """A colour and a marker for each line, so that neither alone has to tell lines apart."""
    pairs = islice(cycle(zip(COLOURS, MARKERS, strict=True)), count)
    return [{"color": colour, "marker": marker, "markersize": 5} for colour, marker in pairs]


def rendered(draw: Callable[[], Figure], kind: str) -> bytes:
    """Draw a figure in the house style, as png, svg or pdf; the same input gives the same bytes."""
    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    picture = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which is plain enough to see.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")
        draw().savefig(picture, format=kind, metadata=undated.get(kind))
    return picture.getvalue()
