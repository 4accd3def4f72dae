"""The derivatives of NumPy's smooth functions. They carry both an estimate's error and a rule's tangent."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

# By the function's name: its derivative by each argument, given its result y.
DERIVATIVES: dict[str, Callable[..., tuple[Any, ...]]] = {
    "add": lambda y, a, b: (1, 1),
    "subtract": lambda y, a, b: (1, -1),
    "multiply": lambda y, a, b: (b, a),
    "divide": lambda y, a, b: (1 / b, -y / b),
    "power": lambda y, a, b: (np.where(b == 0, 0, b * a ** (b - 1)), np.where(y == 0, 0, y * np.log(a))),
    "positive": lambda y, a: (1,),
    "conjugate": lambda y, a: (1,),
    "negative": lambda y, a: (-1,),
    "absolute": lambda y, a: (np.where(a < 0, -1, 1),),
    "maximum": lambda y, a, b: (a > b, a <= b),
    "minimum": lambda y, a, b: (a <= b, a > b),
    "square": lambda y, a: (2 * a,),
    "reciprocal": lambda y, a: (-y * y,),
    "sqrt": lambda y, a: (0.5 / y,),
    "cbrt": lambda y, a: (1 / (3 * y * y),),
    "hypot": lambda y, a, b: (a / y, b / y),
    "exp": lambda y, a: (y,),
    "exp2": lambda y, a: (y * math.log(2),),
    "expm1": lambda y, a: (np.exp(a),),
    "log": lambda y, a: (1 / a,),
    "log1p": lambda y, a: (1 / (1 + a),),
    "log2": lambda y, a: (1 / (a * math.log(2)),),
    "log10": lambda y, a: (1 / (a * math.log(10)),),
    "logaddexp": lambda y, a, b: (np.exp(a - y), np.exp(b - y)),
    "sin": lambda y, a: (np.cos(a),),
    "cos": lambda y, a: (-np.sin(a),),
    "tan": lambda y, a: (1 + y * y,),
    "sinh": lambda y, a: (np.cosh(a),),
    "cosh": lambda y, a: (np.sinh(a),),
    "tanh": lambda y, a: (1 / np.cosh(a) ** 2,),  # 1 − y² would be 0 beyond a = 19
    "arcsin": lambda y, a: (1 / np.sqrt((1 - a) * (1 + a)),),
    "arccos": lambda y, a: (-1 / np.sqrt((1 - a) * (1 + a)),),
    "arctan": lambda y, a: (1 / (1 + a * a),),
    "arctan2": lambda y, a, b: (b / np.hypot(a, b) / np.hypot(a, b), -a / np.hypot(a, b) / np.hypot(a, b)),
    "arcsinh": lambda y, a: (1 / np.hypot(1, a),),
    "arccosh": lambda y, a: (1 / np.sinh(y),),
    "arctanh": lambda y, a: (1 / ((1 - a) * (1 + a)),),
    "erf": lambda y, a: (2 / math.sqrt(math.pi) * np.exp(-a * a),),
    "erfc": lambda y, a: (-2 / math.sqrt(math.pi) * np.exp(-a * a),),
}
