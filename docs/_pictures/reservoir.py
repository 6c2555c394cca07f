"""The edge of chaos under the Santa Fe laser series, and the stretches that stir a reservoir."""

import warnings

import numpy as np
from matplotlib.figure import Figure
from reservoirpy.datasets import santafe_laser

import drivennet as dn


def draw(figure: Figure) -> None:
    with warnings.catch_warnings():  # a short stretch is quick to draw, and the caption says so
        warnings.filterwarnings("ignore", "the average has not settled")
        _draw(figure)


def _draw(figure: Figure) -> None:
    laser = santafe_laser()[:2000]
    signal = (laser - laser.mean()) / laser.std()
    model = {"lr": 0.5, "input_connectivity": 1}
    figure.set_size_inches(8.5, 3.5)
    axes = figure.subplot_mosaic([["edge", "signal"], ["edge", "local"]])
    plane = model | {"input_scaling": np.geomspace(0.03, 3, 9), "unsolved": "nan"}
    exponents = dn.reservoir.predict(signal, sr=np.linspace(0.5, 3, 8), **plane)
    edges = dn.reservoir.critical_radius(signal, **plane)
    dn.figures.reservoir_edge(axes["edge"], exponents, edges, mark=(1.8, 1))
    shown = slice(450, 750)
    local = dn.reservoir.predict(signal, sr=1.8, **model).isel(time=shown)
    dn.figures.local_exponent(axes["local"], local).sharex(axes["signal"])
    axes["signal"].plot(local.time, signal[shown], color="black", linewidth=0.7)
    axes["signal"].set(ylabel="signal")
    axes["signal"].spines[["top", "right"]].set_visible(False)
