"""The formula that a bare name stands for."""

import difflib
import re

from drivennet.derivations.model.transfer.activations import ACTIVATIONS
from drivennet.derivations.model.transfer.calls import is_activation, is_known, refuse_if_unfit
from drivennet.derivations.model.transfer.parser import LIBRARY
from drivennet.derivations.model.transfer.vocabulary import MAX_LENGTH, UnsuitableError

NAMES = {
    "tanh": "tanh(x)",
    "erf": "erf(sqrt(pi)*x/2)",
    "hard_tanh": "Max(-1, Min(1, x))",
    "linear": "x",
    "sin": "sin(x)",
    "relu": "Max(0, x)",
    "softplus": "log(1 + exp(x))",
    "logistic": "1/(1 + exp(-x))",
}
# A name with its library, or as PyTorch prints a module: LeakyReLU(negative_slope=0.2).
_NAME = re.compile(
    rf"(?P<library>{LIBRARY})?(?P<name>[a-z_][\w -]*)(?:\((?P<parameters>[^()]*)\))?", re.ASCII
)
_VARIABLE = re.compile(r"(?<![a-z_])x(?!\w)|[^\x00-\x7f]")


def formula_for(text: str) -> str:
    """The formula of a name. Any other text is returned as it is."""
    plain = text.strip().lower()
    match = len(plain) <= MAX_LENGTH and not _VARIABLE.search(plain) and _NAME.fullmatch(plain)
    if not match:
        return text
    library, parameters = match["library"] or "", (match["parameters"] or "").strip()
    name = re.sub("[ -]", "_", match["name"].strip())
    if name in NAMES and not library and not parameters:
        return NAMES[name]
    if name in NAMES and not is_known(name):
        return text
    refuse_if_unfit(name)
    if is_activation(name) or (library and is_known(name) and not parameters):
        return f"{library}{name}(x{', ' if parameters else ''}{parameters})"
    if parameters:
        return text
    names = list(dict.fromkeys([*NAMES, *ACTIVATIONS, "sigmoid", "swish"]))
    if is_known(name):
        raise UnsuitableError(f"give a formula in x, as in {name}(x)")
    close = difflib.get_close_matches(name, names, n=1, cutoff=0.75)
    raise UnsuitableError(
        (f"did you mean {close[0]}? Otherwise " if close else "")
        + f"give a formula in x, or one of the names {', '.join(names)}"
    )
