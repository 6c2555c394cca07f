"""Lets a panel make its own axes."""

import io
from collections.abc import Callable
from functools import wraps
from inspect import getdoc
from typing import Any, Concatenate, ParamSpec, Protocol, cast, overload

from matplotlib.axes import Axes
from matplotlib.figure import Figure

Rest = ParamSpec("Rest")


class Panel(Protocol[Rest]):
    @overload
    def __call__(self, ax: Axes | None, *values: Rest.args, **keywords: Rest.kwargs) -> Axes: ...
    @overload
    def __call__(self, *values: Rest.args, **keywords: Rest.kwargs) -> Axes: ...


class Drawing(Figure):
    """A figure that a notebook shows although pyplot, whose state is global, does not know it."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def panel(draw: Callable[Concatenate[Axes, Rest], Axes]) -> Panel[Rest]:
    """The first argument may then be ``None``, or left out."""

    @wraps(draw)
    def public(*values: Any, **keywords: Any) -> Axes:
        ax = keywords.pop("ax", None)
        if ax is None and values and (values[0] is None or hasattr(values[0], "set_xlabel")):
            ax, values = values[0], values[1:]
        if ax is None:
            drawing = Drawing(figsize=(5, 3.8), layout="constrained")
            ax = drawing.subplots()
            vars(ax)["_repr_png_"] = drawing._repr_png_
        return draw(ax, *values, **keywords)

    public.__doc__ = f"{getdoc(draw)}\n\nWithout ``ax`` it makes its own axes."
    return cast("Panel[Rest]", public)
