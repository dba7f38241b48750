"""The check of a proof."""

from dataclasses import dataclass, field
from os import PathLike

from . import _core
from ._model import Model


@dataclass(frozen=True, slots=True, kw_only=True)
class Claim:
    """What a proof has shown: that no point's objective betters `bound`, or that the model is `infeasible`.

    `bound` is the nearest float, or None. Printing the claim shows the exact decimal.
    """

    bound: float | None
    infeasible: bool
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def verify(model: Model, proof: str | PathLike[str]) -> Claim:
    """Checks the file `proof`, gzipped or not, in exact arithmetic, and returns what it proves of `model`.

    Raises ValueError with the first line that fails, or if the model is not quadratic, and OSError if the file cannot
    be read.
    """
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, not {type(model).__name__}; bihull.read(path) reads one")
    text, bound = _core.verify(model._native, proof)
    return Claim(bound=bound, infeasible=bound is None, _text=text)
