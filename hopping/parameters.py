"""Kinds of range for a parameter, and the few parameters that every system has."""

import difflib
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, Generic, TypeVar

import numpy as np

T = TypeVar("T")


class ParameterError(ValueError):
    """A parameter is unknown, of the wrong type or out of range. The message names it."""


class Rule(Generic[T]):
    def describe(self) -> str:
        raise NotImplementedError

    def read(self, value: Any) -> T | None:
        raise NotImplementedError

    def __call__(self, name: str, value: Any) -> T:
        """Return ``value`` as the right type, or raise a :class:`ParameterError` that names it."""
        result = self.read(value)
        if result is None:
            raise ParameterError(f"{name} must be {self.describe()}; got {value!r}")
        return result


@dataclass(frozen=True)
class Number(Rule[T]):
    kind: type[T]
    low: float
    high: float
    exclusive: bool = False
    why: str = ""

    def describe(self) -> str:
        span = "strictly between {:g} and {:g}" if self.exclusive else "from {:g} to {:g}"
        limits = " " + span.format(self.low, self.high) if self.high - self.low < float("inf") else ""
        return ("a whole number" if self.kind is int else "a number") + limits + self.why

    def read(self, value: Any) -> Any:
        value = value[()] if getattr(value, "shape", None) == () else value  # a 0-d array
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            return None
        try:
            exact = Decimal(str(value))  # a float would round a large count or seed
        except InvalidOperation:
            return None
        if not exact.is_finite() or exact.adjusted() > 307 or not self.low <= float(exact) <= self.high:
            return None
        if self.exclusive and float(exact) in (self.low, self.high):
            return None
        if self.kind is int:
            return int(exact) if exact == exact.to_integral_value() else None
        return float(exact)


@dataclass(frozen=True)
class Choice(Rule[T]):
    options: tuple[T, ...]

    def describe(self) -> str:
        return " or ".join(map(repr, self.options))

    def read(self, value: Any) -> T | None:
        return next((option for option in self.options if str(option).lower() == str(value).lower()), None)


@dataclass(frozen=True)
class Text(Rule[str]):
    def describe(self) -> str:
        return "a text"

    def read(self, value: Any) -> str | None:
        return str(value) if isinstance(value, str | numbers.Real) else None


@dataclass(frozen=True)
class ListOf(Rule[list[T]]):
    item: Rule[T]
    distinct: bool = True

    def describe(self) -> str:
        return f"a list of {'different ' * self.distinct}values, each {self.item.describe()}"

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip()[:1] + value.strip()[-1:] in ("[]", "()"):
            value = [item.strip(" '\"") for item in value.strip()[1:-1].split(",") if item.strip()]
        single = isinstance(value, str | dict) or getattr(value, "ndim", 1) == 0
        many = isinstance(value, Iterable) and not single
        items = [self.item.read(item) for item in (value if many else [value])]
        return None if None in items or (self.distinct and not 0 < len(set(items)) == len(items)) else items


SIZE = Number(int, 3, 1e6)
SEED = Number(int, 0, 1e18)
STEPS = Number(int, 2, 1e15)
COUNT = Number(int, 0, 1e15)
SWITCH = Choice((True, False))


def generator(seed: int | np.random.Generator) -> np.random.Generator:
    return seed if isinstance(seed, np.random.Generator) else np.random.default_rng(SEED("seed", seed))


def check_fields(frozen: object, **rules: Rule[Any]) -> None:
    """Check and convert the fields of a frozen dataclass."""
    for name, rule in rules.items():
        object.__setattr__(frozen, name, rule(name, getattr(frozen, name)))


def unknown(kind: str, name: str, known: Iterable[str]) -> ParameterError:
    """The error for a misspelt name: with the right one if that is close, and otherwise with them all."""
    options = list(dict.fromkeys(known))
    likeness = {option: difflib.SequenceMatcher(None, name.lower(), option).ratio() for option in options}
    close = sorted((option for option in options if likeness[option] >= 0.7), key=lambda o: -likeness[o])
    hint = f"did you mean {close[0]!r}?" if close else f"the choices are {', '.join(options) or 'none'}"
    return ParameterError(f"unknown {kind} {name!r}; {hint}")
