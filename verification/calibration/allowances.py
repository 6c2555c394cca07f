"""Measures the audit's allowances for N, dt and the length of a run, from simulations alone.

    python -m drivennet.verification.calibration.allowances [--transfer F] [EXPERIMENT ...]

Each experiment of the default audit is repeated with a quarter of the units, with half the step,
and twice as long. The differences, extrapolated by the powers in ``witness/allowances.py``, are
the biases. A line gives the largest that stands out from its noise, beside the allowance in use.
The exit status is 1 if a bias exceeds its allowance by more than four standard errors.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from drivennet.derivations.model.transfer import Transfer, as_transfer
from drivennet.verification.harness.evidence import NotApplicable
from drivennet.verification.harness.options import options
from drivennet.verification.witness import designs
from drivennet.verification.witness.allowances import ALLOWANCES, factors, scale_of
from drivennet.verification.witness.experiment import Experiment
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.shrinking import POWER_ALLOWANCE, fitted_power

EXPERIMENTS = ("survey", "memory", "replicas", "spectrum", "readout", "ladder")
# No audit runs on this seed unless asked to, so the allowances are not fitted to the audit's runs.
SEED = 987_654_321


def refinements(base: Experiment) -> Iterator[tuple[str, Experiment, Experiment]]:
    """Each part of an allowance, with a coarse and a fine experiment."""
    small = replace(base, n=base.n // 4, networks=2 * base.networks)
    yield "size", small, base
    yield "step", small, replace(small, dt=base.dt / 2)
    yield "time", small, replace(small, duration=2 * base.duration, transient=2 * base.transient)


def bias(part: str, coarse: Experiment, fine: Experiment, quantity: str) -> tuple[np.ndarray, ...]:
    """The coefficient of one part, and its standard error, at each point and lag."""
    first, second = (laboratory.samples(each)[quantity] for each in (coarse, fine))
    if coarse.n == fine.n:
        # The networks are the same, so their scatter cancels.
        variance = np.var(first - second, axis=0, ddof=1) / len(first)
    else:
        variance = sum(np.var(each, axis=0, ddof=1) / len(each) for each in (first, second))
    unit = factors(coarse, quantity)[part] - factors(fine, quantity)[part]
    unit *= scale_of(fine, laboratory.samples(fine), quantity)
    return (first.mean(axis=0) - second.mean(axis=0)) / unit, np.sqrt(variance) / unit


def report_biases(base: Experiment) -> bool:
    is_covered = True
    for quantity in (name for name in laboratory.samples(base) if name in ALLOWANCES):
        for part, coarse, fine in refinements(base):
            values, errors = bias(part, coarse, fine, quantity)
            # A network at rest has neither bias nor scatter, and would hide the others.
            prominence = np.where(abs(values) + errors < 1e-4, -np.inf, abs(values) - 2 * errors)
            worst = np.unravel_index(np.argmax(prominence), values.shape)
            allowed, point = getattr(ALLOWANCES[quantity], part), base.points[worst[0]]
            is_within = bool(np.all(abs(values) - 4 * errors <= allowed + 1e-4))
            is_covered &= is_within
            print(
                f"{base.name:9}{quantity:21}{part:5}{values[worst]:+8.4f} +- {errors[worst]:.4f}"
                f"  allowed {allowed:<7g}at g = {point.g:g}, sigma = {point.sigma:g}"
                f"{'' if is_within else '  EXCEEDED'}",
                flush=True,
            )
    return is_covered


def report_powers(transfer: Transfer, networks: int) -> bool:
    """The ladder's powers of N, which tend to -1/2 only as its smallest network grows."""
    ladder = [replace(rung, networks=networks) for rung in designs.ladder(transfer)]
    names = ["covariance_drift", "excess_kurtosis"] + ["cross_correlation"] * transfer.is_odd
    is_covered = True
    for name in names:
        squares = [laboratory.samples(rung)[name] for rung in ladder]
        _, powers, errors = fitted_power([rung.n for rung in ladder], squares)
        worst = np.argmax(powers)
        is_covered &= bool(powers[worst] + 0.5 - 3 * errors[worst] <= POWER_ALLOWANCE)
        print(
            f"{'ladder':9}{name:21}{'power':5}{powers[worst] + 0.5:+8.4f} +- {errors[worst]:.4f}"
            f"  allowed {POWER_ALLOWANCE:g}"
        )
    return is_covered


def report(name: str, transfer: Transfer, networks: int) -> bool:
    try:
        if name == "ladder":
            return report_powers(transfer, networks)
        base = getattr(designs, name)(transfer)
    except NotApplicable as absence:
        print(f"{name:9}{absence}")
        return True
    return report_biases(replace(base, n=min(max(base.n, 512), 1000), networks=networks))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("experiments", nargs="*", help=f"some of {', '.join(EXPERIMENTS)}")
    parser.add_argument("--networks", type=int, default=96)
    parser.add_argument("--transfer", default="tanh")
    arguments = parser.parse_args()
    if unknown := set(arguments.experiments) - set(EXPERIMENTS):
        parser.error(f"there is no experiment {unknown.pop()!r}")
    options.seed, transfer = SEED, as_transfer(arguments.transfer)
    applicable = [name for name in EXPERIMENTS if name != "readout" or transfer.is_tanh]
    names = arguments.experiments or applicable
    verdicts = [report(name, transfer, arguments.networks) for name in names]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    raise SystemExit(main())
