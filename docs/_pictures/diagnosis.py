"""The worked example of the page on recordings."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import drivennet as dn


def draw(figure: Figure) -> None:
    run = dn.simulate(2, 0.5, n=1000, duration=500, record=100, rng=1)
    rng = np.random.default_rng(1)
    measured = run.trajectory.values + rng.normal(0, 5, 100) + rng.normal(0, 0.2, (5000, 100))
    recording = pd.DataFrame(measured, pd.Index(20 * run.time.values, name="time (ms)"))
    figure.set_size_inches(9, 3.4)
    dn.figures.diagnosis(dn.diagnose(recording, transfer="tanh"), figure=figure)
