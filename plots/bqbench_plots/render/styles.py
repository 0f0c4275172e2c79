"""The look of charts. Colour tells what ran; the stroke tells how its value was obtained."""

from ..data.model import MEASURED, OVERSUBSCRIBED, SIMULATED
from .chart import BOUND, GUIDE, PAPER

INK = "#222222"

# A colour and a marker each. Most colours are from the colour-blind-safe sets of Okabe and Ito,
# and of Paul Tol.
HUES = {
    "bq-mpi": ("#0072b2", "o"), "bq-serial": ("#56b4e9", "s"), "bq-simd": ("#d55e00", "D"),
    "bq-qr": ("#009e73", "^"), "bq-sparse": ("#e69f00", "v"), "scalapack": ("#666666", "P"),
    "cholmod": ("#cc79a7", "<"), "cholmod-kkt": ("#882255", ">"), "mumps": ("#999933", "p"),
    "split": ("#332288", "h"), "schur": ("#44aa99", "d"), "dual": ("#8c510a", "8"),
    "pcg": ("#aa4499", "H"),
    "auto": ("#000000", "*"), "highs": ("#1f78d1", "X"), "clp": ("#e3501c", "x"),
    "bq-mpi gescher": ("#882255", "v"), "bq-mpi gescher-myrinet": ("#009e73", "^"),
    "bq-mpi modern": ("#332288", "o"), "bq-simd modern": ("#e69f00", "D"),
    "balanced": ("#0072b2", "o"), "outer": ("#009e73", "^"), "inner": ("#d55e00", "v"),
    PAPER: (INK, "s"), GUIDE: ("#999999", ""), BOUND: ("#b9c6d3", ""),
}
SPARE_HUES = [("#7b3fe4", "h"), ("#ee3355", "d"), ("#1a6b2a", "8"), ("#8c510a", "H"),
              ("#00a5b5", "s"), ("#d92bb4", "^"), ("#b8a000", "o"), ("#24406b", "v")]

STROKES: dict[str, dict[str, object]] = {
    MEASURED: {"linestyle": "-", "linewidth": 1.9, "zorder": 3},
    PAPER: {"linestyle": "-", "linewidth": 1.4},
    SIMULATED: {"linestyle": (0, (4, 2)), "linewidth": 1.3, "markerfacecolor": "white"},
    OVERSUBSCRIBED: {"linestyle": ":", "fillstyle": "left", "markerfacecoloralt": "white"},
    BOUND: {"linestyle": "-", "linewidth": 3.2, "zorder": 1.6},
    GUIDE: {"linestyle": "-", "linewidth": 0.9, "zorder": 1.7},
}
JOINS: dict[str, dict[str, object]] = {
    "straight": {}, "steps": {"drawstyle": "steps-post", "marker": ""},
    "marked steps": {"drawstyle": "steps-post", "markevery": 0.12, "linewidth": 1.4},
    "none": {"linestyle": "", "markersize": 7},
    "spans": {"linewidth": 13, "solid_capstyle": "butt"}}
PART_COLOURS = {"compute": "#4477aa", "communication": "#e69f00", "coordination": "#aa3377",
                "arithmetic": "#4477aa", "messages": "#e69f00", "root": "#aa3377",
                "imbalance": "#228833", "factorize": "#24406b", "substitute": "#66aadd",
                "method": "#44aa99"}
HUES |= {part: (colour, "") for part, colour in PART_COLOURS.items()}
HATCHES = {MEASURED: "", SIMULATED: "////", OVERSUBSCRIBED: "...."}

SETTINGS = {
    "font.size": 9, "text.parse_math": False, "text.color": INK, "axes.labelcolor": INK,
    "axes.edgecolor": "#888888", "axes.spines.top": False, "axes.spines.right": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#e8e8e8", "grid.linewidth": 0.7,
    "xtick.color": "#444444", "ytick.color": "#444444", "lines.markersize": 5.5,
    "legend.frameon": False, "legend.handlelength": 3.2, "legend.handletextpad": 0.3,
    "legend.columnspacing": 1.6, "hatch.linewidth": 0.7, "svg.hashsalt": "bqbench",
    "pdf.fonttype": 42,
}
