"""The house style, and the plots that several notebooks share."""

import functools
import io
import os
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import rc_params_from_file
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from .measure.estimates import Estimate
from .measure.rates import HopCounts
from .measure.results import Stretching
from .parameters import Number, ParameterError

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers repeat the distinction.
BLUE, ORANGE, GREEN, PINK, SKY, AMBER = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00"
COLOURS, MARKERS = (BLUE, ORANGE, GREEN, PINK, SKY, AMBER), "o^sDvP"
INK, PAPER, GREY = "#1a1a1a", "#ffffff", "#8a8f98"
DARK_THEME = {INK: "#e3e6ea", PAPER: "#14181e", BLUE: "#3d9be0"}  # substituted into the SVG
GAMMA_COLOURS = LinearSegmentedColormap.from_list("gamma", plt.get_cmap("cividis")(np.linspace(0.08, 1, 16)))

_DOTS_PER_INCH = 200
_TRUETYPE = 42  # matplotlib's name for it; journals refuse the Type 3 fonts that it embeds by default
_WIDTH_INCHES = 5.2  # 11-point text is still 10 pixels tall on a phone
_SIZES: Any = {"font.size": 11, "axes.titlesize": 11, "legend.fontsize": 10}
_STYLE: Any = {
    "axes.titlelocation": "left",
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "lines.linewidth": 1.4,
    "lines.markersize": 5,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "hopping",
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
}
_users_style: Any = {}


def use_style(style: str | os.PathLike[str]) -> None:
    """Let a matplotlib style win over the house style, in all later figures.

    Its ``figure.figsize`` sets the width, and each figure keeps its own shape.

    Parameters
    ----------
    style : str or path-like
        A style's file, or the name of one of matplotlib's.
    """
    try:
        settings = plt.style.library.get(str(style)) or rc_params_from_file(Path(style), True, False)
    except (OSError, ValueError, KeyError) as error:
        raise ParameterError(f"style must be a matplotlib style's name or file: {error}") from None
    plt.rcParams.update(settings)
    _users_style.update(settings)


def _in_style(function: Any) -> Any:
    """Matplotlib reads its settings from a global, so ours are put there for one call at a time."""

    @functools.wraps(function)
    def styled(*arguments: Any, **options: Any) -> Any:
        users_own = plt.rcParams["font.size"] != plt.rcParamsDefault["font.size"]
        with plt.rc_context((_STYLE if users_own else _STYLE | _SIZES) | _users_style):
            return function(*arguments, **options)

    return styled


def _styled(base: type, name: str, methods: str) -> Any:
    """A subclass in which these methods work in the house style."""
    styled = {method: _in_style(getattr(base, method)) for method in methods.split()}
    return type(name, (base,), {"__module__": __name__, **styled})


# These are the methods that make lines, texts or further axes.
_HouseFigure = _styled(
    Figure, "_HouseFigure", "add_subplot colorbar draw legend savefig suptitle supxlabel supylabel text"
)
_HouseAxes = _styled(
    Axes,
    "_HouseAxes",
    """annotate axhline axline axvline errorbar inset_axes legend loglog plot scatter secondary_xaxis semilogx
    semilogy set set_title set_xticks set_yticks step text twinx twiny""",
)


@_in_style
def figure(rows: int = 1, columns: int = 1, height: float = 3.7, **options: Any) -> tuple[Any, Any]:
    """Make a figure in the house style and width. Your own fonts stay, and so do your other figures.

    Parameters
    ----------
    rows, columns : int
        The grid of panels.
    height : float
        In inches.
    **options : object
        Passed on to ``plt.subplots``.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure.
    axes : Axes or ndarray
        Its panels.
    """
    axes = dict(options.pop("subplot_kw", None) or {})
    if not axes.keys() & {"projection", "polar"}:
        axes.setdefault("axes_class", _HouseAxes)
    width, _ = _users_style.get("figure.figsize", (_WIDTH_INCHES, None))
    options.setdefault("figsize", (width, height * width / _WIDTH_INCHES))
    return plt.subplots(rows, columns, FigureClass=_HouseFigure, subplot_kw=axes, **options)


def rendered(fig: Any, form: str) -> bytes:
    """A figure as a file, with no date in it. A PDF has TrueType fonts, and an SVG no background.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
        The figure.
    form : {"png", "pdf", "svg"}
        The format.

    Returns
    -------
    bytes
        The file's contents.
    """
    buffer = io.BytesIO()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(form)
    with plt.rc_context({"pdf.fonttype": _TRUETYPE}):
        fig.savefig(buffer, format=form, dpi=_DOTS_PER_INCH, transparent=form == "svg", metadata=undated)
    return buffer.getvalue()


def colour(series: int) -> str:
    """The colour of a series.

    Parameters
    ----------
    series : int
        Its number, from 0.

    Returns
    -------
    str
        As ``#rrggbb``.
    """
    return COLOURS[series % len(COLOURS)]


def power(number: float) -> str:
    """A number for a label: 1e5 becomes 10 to the 5.

    Parameters
    ----------
    number : float
        Above 0.

    Returns
    -------
    str
        Plain, or in matplotlib's mathematics.
    """
    mantissa, exponent = f"{number:.2e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}\\times "
    return f"{number:g}" if 0.01 <= number < 1000 else f"${factor}10^{{{int(exponent)}}}$"


def gamma_scale() -> Any:
    """The colour scale of γ, for a colour bar.

    Returns
    -------
    matplotlib.cm.ScalarMappable
        From 0 to 0.5.
    """
    return plt.cm.ScalarMappable(plt.Normalize(0, 0.5), GAMMA_COLOURS)


def points(
    ax: Any,
    x: Any,
    y: Estimate,
    series: int = 0,
    label: str | None = None,
    *,
    recorded: bool = False,
    **style: Any,
) -> None:
    """Draw estimates as open markers with error bars.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    x : array_like
        The places.
    y : Estimate
        One for each place.
    series : int
        Which colour and marker, from 0.
    label : str, optional
        For the legend.
    recorded : bool
        Whether they come from the record of a long run. Their markers are then filled.
    **style : object
        Passed on to ``errorbar``.
    """
    style = {"color": colour(series), "marker": MARKERS[series % len(MARKERS)], "ls": "none"} | style
    fill = style["color"] if recorded else "none"
    ax.errorbar(x, y.value, y.error, label=label, markerfacecolor=fill, elinewidth=1, **style)


def legend(ax: Any, **options: Any) -> None:
    """Draw a legend with each label once, or none if nothing has a label.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    **options : object
        Passed on to ``legend``.
    """
    handles, labels = ax.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        ax.legend(entries.values(), entries, **options)


def plain_log_axis(ax: Any, which: str = "x") -> None:
    """Make an axis logarithmic, with the labels 1, 2, 5, 10 and so on.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    which : {"x", "y"}
        The axis.
    """
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 2000 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def hop_rates(ax: Any, hops: HopCounts, series: int = 0, label: str | None = None) -> dict[str, Any]:
    """Draw P(h)/P(1) against h on logarithmic axes.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    hops : HopCounts
        A run's ``hops``.
    series : int
        Which colour and marker, from 0.
    label : str, optional
        For the legend.

    Returns
    -------
    dict
        The plotted columns ``h`` and ``rate``.
    """
    if not ax.has_data():  # so that the axes stand, even if the run has no rates
        ax.set(xlim=(1, 10), ylim=(0.01, 1), autoscale_on=True)
    ax.set(yscale="log", xlabel="hop distance $|h|$", ylabel="$P(h)\\,/\\,P(1)$")
    plain_log_axis(ax)
    h, rates = hops.distances[1:], hops.rates()[1:]
    seen = rates.value > 0
    points(ax, h[seen], rates[seen], series, label)
    return {"h": h, "rate": rates}


def gamma_map(ax: Any, gamma: np.ndarray, threshold: float) -> Any:
    """Draw γ as an image with a contour. Disks are numbered from 1.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    gamma : ndarray
        Each disk's share, with shape ``(collisions, n)``.
    threshold : float
        The level of the contour.

    Returns
    -------
    matplotlib.image.AxesImage
        For a colour bar.
    """
    steps, n = gamma.shape
    extent = (-0.5, steps - 0.5, 0.5, n + 0.5)
    style = {"cmap": GAMMA_COLOURS, "vmin": 0, "vmax": 0.5, "interpolation": "nearest"}
    image = ax.imshow(gamma.T, origin="lower", aspect="auto", extent=extent, **style)
    if gamma.min() < threshold < gamma.max():
        ax.contour(np.arange(steps), np.arange(1, n + 1), gamma.T, [threshold], colors=ORANGE, linewidths=0.9)
    ax.set(xlabel="collision number", ylabel="disk $j$")
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return image


@_in_style
def gamma_surface(gamma: np.ndarray, threshold: float) -> tuple[Any, Any]:
    """Draw γ as a surface above its map.

    Parameters
    ----------
    gamma : ndarray
        Each disk's share, with shape ``(collisions, n)``.
    threshold : float
        The level of the contour.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure.
    axes : matplotlib.axes.Axes
        The map's.
    """
    fig, (above, below) = figure(2, height=6.2, height_ratios=(3, 2))
    above.remove()
    above = fig.add_subplot(below.get_gridspec()[0], projection="3d", facecolor="none")
    steps, disks = np.meshgrid(np.arange(len(gamma)), np.arange(1, gamma.shape[1] + 1), indexing="ij")
    mesh = {"rcount": 300, "ccount": 100, "linewidth": 0, "antialiased": False, "rasterized": True}
    above.plot_surface(steps, disks, gamma, cmap=GAMMA_COLOURS, vmin=0, vmax=0.4, **mesh)
    above.set(xlabel="collision number", ylabel="disk $j$", zlabel="$\\gamma_j$", zticks=(0, 0.5))
    above.view_init(38, -68)
    above.set_box_aspect((5, 3.6, 1.2), zoom=1.2)
    above.grid(False)
    for axis in (above.xaxis, above.yaxis, above.zaxis):
        axis.pane.set_visible(False)
    above.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    above.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    image = gamma_map(below, gamma, threshold)
    fig.colorbar(image, cax=below.inset_axes((1.03, 0, 0.03, 1)), label="$\\gamma_j$", extend="max")
    return fig, below


def gamma_columns(gamma: np.ndarray) -> dict[str, np.ndarray]:
    """Turn γ into the columns of a data file.

    Parameters
    ----------
    gamma : ndarray
        Each disk's share, with shape ``(collisions, n)``.

    Returns
    -------
    dict of ndarray
        The columns ``collision``, ``disk`` and ``gamma``.
    """
    collision, disk = np.indices(gamma.shape)
    return {"collision": collision.ravel(), "disk": disk.ravel() + 1, "gamma": gamma.ravel()}


def brick(ax: Any, site: int, top: float, n: int, fill: str, mortar: float = 1) -> None:
    """Draw a brick; in two halves if it straddles the seam of the ring.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    site : int
        Its left site, from 0.
    top : float
        The height of its top.
    n : int
        The number of sites.
    fill : str
        Its colour.
    mortar : float
        The width of its pale edge, in points.
    """
    for left in (site, -1) if site == n - 1 else (site,):
        style: Any = {"facecolor": fill, "edgecolor": PAPER, "linewidth": mortar}
        ax.add_patch(Rectangle((left + 0.5, top - 1), 2, 1, **style))


def rows(ax: Any, names: list[str], fresh: Estimate, recorded: Estimate | None = None) -> None:
    """Draw one estimate in each named row, from the top down, and any recorded ones just below.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    names : list of str
        The rows.
    fresh : Estimate
        One for each, from this build.
    recorded : Estimate, optional
        One for each, from the record of a long run.
    """
    places, shift = np.arange(len(names)), 0 if recorded is None else 0.17
    ax.errorbar(fresh.value, places - shift, xerr=fresh.error, fmt="o", mfc="none", lw=1, label="this build")
    if recorded is not None:
        ax.errorbar(recorded.value, places + shift, xerr=recorded.error, fmt="^", lw=1, label="recorded")
    ax.set_yticks(places, names)
    ax.set_ylim(len(names) - 0.4, -0.6)


def history(run: Stretching, exponent: int = 1) -> tuple[Any, Any]:
    """Draw how one Lyapunov exponent of a run came about, to see whether the run has settled.

    Above is the running estimate with its error, among each replica's own. Below are the finite-time
    exponents of the blocks. In a settled run the replicas close in, and the blocks have no trend.

    Parameters
    ----------
    run : DiskRun, BoxRun, LatticeRun, Spectrum or Vectors
        Any result that has a ``history``.
    exponent : int
        Which of its exponents, counted from 1.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure, in the house style.
    axes : ndarray
        Its upper and lower axes.
    """
    if not isinstance(run, Stretching):
        raise ParameterError(f"run must be a result with Lyapunov exponents; got a {type(run).__name__}")
    past = run.history
    number = Number(int, 1, past.replicas.shape[1])("exponent", exponent)
    running, blocks = past.running[:, number - 1], past.blocks[..., number - 1]
    ends = np.cumsum(past.durations, axis=1)
    with np.errstate(invalid="ignore"):  # a very short run has empty blocks
        own = np.nancumsum(blocks * past.durations, axis=1) / ends
        low, high = running.value - running.error, running.value + running.error

    fig, axes = figure(2, height=5.2, sharex=True)
    above, below = axes
    lines = above.plot(ends.T, own.T, color=GREY, lw=0.6)
    lines[0].set_label("each replica")
    above.fill_between(past.times, low, high, color=BLUE, alpha=0.3, lw=0)
    above.plot(past.times, running.value, color=BLUE, label="all, with the error")
    above.set(ylabel="running estimate")
    above.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    below.plot(ends.T, blocks.T, ".", color=GREY, ms=2)
    below.plot(past.times, blocks.mean(axis=0), color=BLUE)
    below.set(xlabel="time since the warm-up", ylabel="in each block", xlim=0)
    fig.supylabel(f"exponent {number}", fontsize=11)
    return fig, axes
