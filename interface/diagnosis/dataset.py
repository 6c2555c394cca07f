"""Puts a diagnosis into a labelled dataset."""

from typing import TYPE_CHECKING, Any

import xarray as xr

from drivennet.diagnosis.recording import Recording
from drivennet.diagnosis.verdict import ASSUMES, Judgement

if TYPE_CHECKING:
    from drivennet.diagnosis.parameters import Parameters

FORMAT = 1
PARAMETERS = ("g", "sigma", "time_constant", "lyapunov_exponent")


def build_dataset(recording: Recording, judgement: Judgement, notes: list[str]) -> xr.Dataset:
    def described(value: Any, comment: str, dimensions: Any = ()) -> tuple[Any, ...]:
        return dimensions, value, {"comment": comment}

    variables = {
        "verdict": judgement.verdict,
        "reason": judgement.reason,
        "curvature": described(judgement.curvature, "c''(0+), which is negative in chaos"),
        "curvature_stderr": judgement.curvature_stderr,
        "cause": described(judgement.cause, "a word for what left it undecided"),
        "assumption": described(ASSUMES, "what a verdict assumes"),
        "notes": described("\n".join(notes), "what was left out or taken for granted, a line each"),
        "model_fits": described(judgement.model_fits, "whether the curvature tells of chaos"),
        "slope": described(-judgement.slope, "c'(0+), which is -sigma^2 over the time constant"),
        "noise_variance": described(judgement.noise_variance, "of white measurement noise"),
        "autocorrelation": described(judgement.measured, "about each unit's mean", "lag"),
        "autocorrelation_stderr": described(
            judgement.measured_stderr, "standard error of the fall from lag 0", "lag"
        ),
        "autocorrelation_fit": described(judgement.fitted, "without measurement noise", "lag"),
    }
    attributes = {
        "format": FORMAT,
        "dt": recording.dt,
        "time_unit": recording.time_unit,
        "sample_count": recording.samples,
        "unit_count": recording.units,
    }
    return xr.Dataset(variables, {"lag": judgement.lags}, attributes)


def with_parameters(dataset: xr.Dataset, parameters: "Parameters", transfer: str) -> xr.Dataset:
    variables: dict[str, Any] = {}
    for name in PARAMETERS:
        variables[name], variables[f"{name}_stderr"] = getattr(parameters, name)
    comment = {"comment": "the outline of the (g, sigma) within two standard errors"}
    for name, values in zip(("g", "sigma"), parameters.region.T, strict=True):
        variables[f"{name}_outline"] = ("corner", values, comment)
    return dataset.assign(variables).assign_attrs(transfer=transfer)
