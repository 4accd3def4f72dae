"""Least-squares fits of estimates, and how far the model misses them."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..parameters import ParameterError
from . import shifts as noise
from .estimates import Estimate, ShortRunError, as_estimate, linear, shifted, shifts_of
from .table import Table

Model = Callable[..., Any]  # model(x, *parameters)
Form = Callable[[float], np.ndarray]  # from an exponent, the law at the measured places, but for a factor

_FIRST_EXPONENT = 1.5
_TOLERANCE = 1e-14  # the jackknife takes differences of fits that are nearly the same
_CHANCE_OF_A_MISS = 0.0027  # that of three errors in one number, as everywhere in the book
_STEP = 1e-5  # of a parameter, for a slope by central differences, which is then good to ten digits
_RESOLVED = 1e-9  # a combination of parameters that moves the curve by less than this share is not measured


@dataclass(frozen=True, kw_only=True)
class Misfit:
    """How far the best weighted fit lies from the points."""

    #: The sum of squared residuals, each in units of its error. Correlations between the points are allowed
    #: for, so that a right model gives ``dof`` on average. It is NaN if a point has no error.
    chi2: float = math.nan
    #: Its degrees of freedom: the points, less the parameters.
    dof: int = 0

    @property
    def misses(self) -> bool:
        """Whether chance would give such a ``chi2`` as seldom as it gives three errors in one number."""
        from scipy.special import chdtrc  # the tail of the distribution of χ²; slow to import

        return bool(self.dof and chdtrc(self.dof, self.chi2) < _CHANCE_OF_A_MISS)

    def verdict(self) -> str:
        """Put it in words.

        Returns
        -------
        str
            With χ², and whether the model misses.
        """
        text = f"χ² = {self.chi2:.1f} for {self.dof} degree{'s' * (self.dof != 1)} of freedom"
        return f"{text}: the model misses the points" if self.misses else text


def _basis(slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of slopes[point, parameter]: orthonormal columns that span them, and the pseudo-inverse."""
    lengths = np.linalg.norm(slopes, axis=0)
    if np.all((lengths > 0) & np.isfinite(lengths)):
        left, sizes, right = np.linalg.svd(slopes / lengths, full_matrices=False)
        if sizes[-1] > _RESOLVED:
            return left, (right.T / sizes) @ left.T / lengths[:, None]
    raise ParameterError("the points do not fix every parameter of the model; drop one, or give a start")


def misfit(y: Estimate, curve: np.ndarray, slopes: np.ndarray) -> Misfit:
    """Of a model that has this curve near its best, and these slopes[point, parameter] there."""
    dof = slopes.shape[0] - slopes.shape[1]
    if not dof or not np.all((y.error > 0) & np.isfinite(y.error + y.value)):
        return Misfit(chi2=math.nan if dof else 0.0, dof=dof)
    residuals = (y - curve) / y.error
    basis, _ = _basis(slopes / y.error[:, None])
    absorbed = linear(basis.T, residuals)
    squares = np.sum((residuals.value - basis @ absorbed.value) ** 2)
    # Independent points would leave exactly dof. Points that move together leave less, or more.
    expected = max(len(y) - np.sum(absorbed.error**2), _RESOLVED)
    return Misfit(chi2=float(dof * squares / expected), dof=dof)


def _widened(parameters: Estimate, found: Misfit) -> Estimate:
    """If the model misses, the errors grow by √(χ²/dof). What is added is independent of all else."""
    if not found.misses:
        return parameters
    entries, sources, sizes = shifts_of(parameters)
    distinct, numbers = np.unique(sources, return_inverse=True)
    others = noise.new_sources(len(distinct))[numbers]
    extra = noise.Shifts(entries, others, sizes * math.sqrt(found.chi2 / found.dof - 1))
    return parameters + shifted(np.zeros(len(parameters)), extra)


def _curve(model: Model, x: Any, parameters: np.ndarray) -> np.ndarray:
    return as_estimate(model(x, *parameters)).value


def slopes_of(model: Model, x: Any, values: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """The model's slope by each parameter, along the last axis. `scales` are their typical sizes."""
    steps = _STEP * np.where(scales > 0, scales, 1)
    rises = [_curve(model, x, values + step) - _curve(model, x, values - step) for step in np.diag(steps)]
    return np.stack(rises, axis=-1) / (2 * steps)


def curve_of(model: Model, x: Any, parameters: Estimate) -> Estimate:
    """The model at x, with the error that its parameters give it."""
    values = parameters.value
    slopes = slopes_of(model, x, values, np.fmax(np.abs(values), parameters.error))
    return shifted(_curve(model, x, values), shifts_of(linear(slopes, parameters)))


@dataclass(frozen=True, repr=False)
class Fit(Misfit):
    """The result of :func:`fit`. If the model misses, its errors are widened by √(χ²/dof)."""

    #: The function that was fitted.
    model: Model
    #: An estimate with an entry for each parameter, in the model's order.
    parameters: Estimate

    def curve(self, x: ArrayLike) -> Estimate:
        """The fitted curve. Calling the fit itself does the same.

        Parameters
        ----------
        x : array_like
            Any places.

        Returns
        -------
        Estimate
            The model there, with its error.
        """
        return curve_of(self.model, np.asarray(x, float), self.parameters)

    __call__ = curve

    def __repr__(self) -> str:
        names = _names(self.model) or range(1, len(self.parameters) + 1)
        rows = list(zip(names, self.parameters, strict=False))
        return f"{Table(['parameter', 'value'], rows)}\n{_say(self)}"


def _say(found: Misfit) -> str:
    if not found.misses:
        return found.verdict()
    return f"{found.verdict()}, so the errors are widened {math.sqrt(found.chi2 / found.dof):.1f}-fold"


def _names(model: Model) -> list[str]:
    """Of the parameters, if the function spells them out."""
    _, *arguments = inspect.signature(model).parameters.values()
    return [each.name for each in arguments if each.kind <= each.POSITIONAL_OR_KEYWORD]


def _points(x: ArrayLike, y: Any) -> tuple[np.ndarray, Estimate]:
    places = as_estimate(x)
    heights = as_estimate(y if isinstance(y, Estimate) else list(y))
    if np.any(places.error) or heights.ndim != 1 or places.shape[-1:] != heights.shape:
        raise ParameterError("x must hold exact numbers, one for each entry of y")
    if not np.isfinite(places.value).all():
        raise ParameterError("x must hold finite numbers")
    return places.value, heights


def fit(model: Model, x: ArrayLike, y: Estimate | Iterable[Estimate], start: ArrayLike | None = None) -> Fit:
    """Fit a model by least squares, with each point weighted by its error.

    The parameters keep their correlations, with each other and with the points.

    Parameters
    ----------
    model : callable
        It is called as ``model(x, *parameters)``, with plain numbers, as by SciPy's ``curve_fit``.
    x : array_like
        Exact numbers.
    y : Estimate or iterable of Estimate
        One for each x, with an error above 0.
    start : array_like, optional
        A first guess for each parameter. By default all are 1.

    Returns
    -------
    Fit
        Its ``parameters``, ``chi2``, ``dof`` and ``curve``.

    Examples
    --------
    >>> y = hopping.Estimate([2.0, 1.0, 0.5], 0.01)
    >>> found = hopping.fit(lambda x, a, b: a * x**-b, [1, 2, 4], y)
    >>> print(found.parameters, found.curve(8), found.dof)
    [2.000 ± 0.010, 1.000 ± 0.012] 0.250 ± 0.006 1
    """
    from scipy.optimize import least_squares  # slow to import

    places, heights = _points(x, y)
    if len(useless := np.flatnonzero(~((heights.error > 0) & np.isfinite(heights.error + heights.value)))):
        k = useless[0]
        raise ParameterError(f"y needs finite values with errors above 0; leave out y[{k}] = {heights[k]}")
    guess = np.ones(len(_names(model))) if start is None else np.ravel(as_estimate(start).value)
    if not 0 < len(guess) <= len(heights):
        raise ParameterError(f"the model must name from 1 to {len(heights)} parameters, or be given a start")

    def residuals(parameters: np.ndarray) -> np.ndarray:
        return (_curve(model, places, parameters) - heights.value) / heights.error

    with np.errstate(all="ignore"):  # the search may try parameters for which the model overflows
        if not np.isfinite(residuals(guess)).all():
            raise ParameterError(f"the model is not finite at the start {guess.tolist()}; give another")
        best = least_squares(residuals, guess, method="lm", x_scale="jac", xtol=_TOLERANCE, ftol=_TOLERANCE)
    if not best.success:
        raise ParameterError("the fit did not converge; give a start that is nearer")

    _, rough = _basis(best.jac)
    slopes = slopes_of(model, places, best.x, np.fmax(np.abs(best.x), np.linalg.norm(rough, axis=1)))
    slopes = np.broadcast_to(slopes, (len(heights), len(guess)))  # a constant model need not repeat itself
    _, inverse = _basis(slopes / heights.error[:, None])
    curve = _curve(model, places, best.x)
    found = misfit(heights, curve, slopes)
    parameters = best.x + linear(inverse / heights.error, heights - curve)
    return Fit(model, _widened(parameters, found), chi2=found.chi2, dof=found.dof)


class Line(tuple[Estimate, Estimate]):
    """The pair ``intercept, slope``, which also says how far the line misses."""

    chi2: float
    dof: int
    misses: bool

    def __repr__(self) -> str:
        remark = f"; {_say(Misfit(chi2=self.chi2, dof=self.dof))}" if self.dof and self.chi2 >= 0 else ""
        return super().__repr__() + remark


def fit_line(x: ArrayLike, y: Estimate | Iterable[Estimate]) -> Line:
    """The intercept and slope of a least-squares line, with all points weighted equally.

    Parameters
    ----------
    x : array_like
        Two or more different exact numbers.
    y : Estimate or iterable of Estimate
        One for each x.

    Returns
    -------
    intercept : Estimate
        The line's value at x = 0.
    slope : Estimate
        Its slope. If no line fits the points, both errors are widened by √(χ²/dof). The pair also has the
        ``chi2``, ``dof`` and ``misses`` of a :class:`Fit`, and prints them.

    Examples
    --------
    >>> hopping.fit_line([0, 1], hopping.Estimate([1, 3], 0.1))
    (1.00 ± 0.10, 2.00 ± 0.14)
    """
    places, heights = _points(x, y)
    if places.ndim != 1 or len(np.unique(places)) < 2:
        raise ParameterError("x must hold two or more different exact numbers, one for each entry of y")
    centre, span = places.mean(), np.ptp(places)  # so that neither the size of x nor its unit costs digits
    slopes = np.column_stack([np.ones(len(places)), (places - centre) / span])
    parameters = linear(_basis(slopes)[1], heights)
    found = misfit(heights, slopes @ parameters.value, slopes)
    level, rise = _widened(parameters, found)
    line = Line((level - rise / span * centre, rise / span))
    line.chi2, line.dof, line.misses = found.chi2, found.dof, found.misses
    return line


def fit_exponent(form: Form, measured: np.ndarray) -> tuple[float, float]:
    """The factor and exponent with which a form best fits positive numbers, by least squares in their log."""
    from scipy.optimize import least_squares  # slow to import

    if not np.all(np.isfinite(measured) & (measured > 0)):
        raise ShortRunError("the run is too short to fit: some length was seen by one replica at most")

    def log_factors(exponent: float) -> np.ndarray:
        return np.log(measured / form(exponent))

    def misfits(guess: np.ndarray) -> np.ndarray:
        found = log_factors(guess[0])
        return found - found.mean()  # the mean is the best factor's

    best = least_squares(misfits, _FIRST_EXPONENT, "3-point", xtol=_TOLERANCE, ftol=None, gtol=_TOLERANCE)
    (exponent,) = best.x
    return np.exp(log_factors(exponent).mean()), exponent


def power_of(places: np.ndarray) -> Form:
    """The form places^(−exponent)."""
    return lambda exponent: np.power(places, -exponent)
