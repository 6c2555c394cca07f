"""Writes the ledger's statements as Python functions. No formula is typed here."""

from collections.abc import Iterable, Iterator

import sympy as sp
from sympy.codegen.cfunctions import log1p
from sympy.printing.numpy import NumPyPrinter

from drivennet.derivations.chapters.evaluation import averages, lags, timed
from drivennet.derivations.chapters.evaluation.averages import A1, A2, B1, B2, D
from drivennet.derivations.chapters.reservoirs.definitions import R, r, rho_J
from drivennet.derivations.chapters.reservoirs.dynamics import lambda_step
from drivennet.derivations.chapters.reservoirs.means import C_slope
from drivennet.derivations.language import notation
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.fields.notation import phi_prime
from drivennet.derivations.language.notation import E0, a, c, c0, c_of, g, q, sigma, tau, tau_inf
from drivennet.derivations.ledger import statement

_HEADER = """import numpy
from numba.extending import register_jitable

from drivennet.numerics.doubles.formulas.special import *

jitable = register_jitable(error_model="numpy", _nrt=False)
"""
_SPECIAL = {
    "S": "scaled_bessel", "S_net": "scaled_bessel_excess", "P": "paths", "P_net": "network_paths"
}  # fmt: skip
_depth, _square, _dynamic, _inverse = sp.symbols("depth square dynamic inverse", positive=True)
_excess = sp.Symbol("excess", real=True)
_own, _beside, _last, _output = sp.symbols("own beside last output", real=True)

# What each parameter of a generated function stands for.
_PARAMETERS = {
    "g": g, "noise": sigma**2, "c": c, "c0": c0, "static": q, "lag": tau, "gain": a, "energy": E0,
    "drive": averages.r, "rate": averages.gamma, "margin": averages.eta,
    "mean": averages.mean, "slope": averages.slope, "base": averages.base, "shift": averages.shift,
    "covariance": D(q), "variance": D(c0), "covariance_now": D(c_of(tau)),
    "first": A1(c0), "second": A2(c0), "first_below": B1(q), "first_of_all": B1(c0),
    "second_below": B2(c), "height": lags.y, "depth": _depth, "speedup": lags.nu,
    "binding": lags.k, "lift": lags.ell(tau), "well": lags.w(tau), "response": lags.beta(0),
    "square": _square, "dynamic": _dynamic, "inverse": _inverse, "excess": _excess,
    "leak": notation.ell, "time": notation.tau_s, "steps": notation.k, "decay": timed.lambda_0,
    "own": _own, "beside": _beside, "last": _last, "output": _output, "exponent": lambda_step,
}  # fmt: skip


def _formulas() -> Iterator[tuple[str, str, sp.Expr]]:
    """Each function's name, its parameters, and its expression."""
    yield "margin", "g base shift", statement("margin_near_onset").rhs
    balance = statement("energy_balance")
    yield "energy_balance", "drive g margin second", -residual(balance)
    squared_drive = solved_for(balance, averages.r**2).rhs
    yield "squared_drive", "g margin second", squared_drive
    yield "squared_drive_by_second", "g", squared_drive.diff(A2(c0))
    static = statement("static_balance")
    yield "static_balance", "static g mean margin first_below", residual(static)
    yield "static_variance", "g mean margin first_below", static.lhs * q / static.rhs
    yield "potential", "c g mean margin second_below", statement("stable_potential").rhs

    drive, _, rate = statement("computing_rates")
    by_dynamic = drive.subs(c0 - q, _dynamic)
    yield "drive", "noise dynamic", by_dynamic.rhs
    yield "drive_by_inverse", "noise inverse", by_dynamic.rhs.subs(_dynamic, 1 / _inverse)
    yield "noise", "drive dynamic", solved_for(by_dynamic, sigma**2).rhs
    yield "decay_time", "rate", 1 / solved_for(rate, 1 / tau_inf).rhs

    # Each bound on a state becomes a gap, relative to c0, that is positive where the bound holds.
    # The scan has the excess of energy without a static part at hand, so that replaces the margin.
    low, high, source, most = statement("state_bounds")
    square = sp.expand(most.rhs).coeff(g**2)
    excess = -residual(balance).xreplace({averages.r: drive.rhs.subs(q, 0), A2(c0): B2(c0)})
    known = {
        averages.eta: solved_for(equation(_excess, excess), averages.eta).rhs,
        most.rhs: sp.expand(most.rhs - g**2 * (square - _square)),
    }
    for name, parameters, bound, unit in [
        ("lower_gap", "excess g mean inverse", low, 1),
        ("upper_gap", "excess g mean inverse", high, 1),
        ("source_gap", "g mean inverse", source, c0),
        ("input_gap", "g noise square inverse", most, c0),
    ]:
        gap = sp.expand((bound.gts.xreplace(known) - bound.lts.xreplace(known)) / unit)
        yield name, parameters, gap.xreplace({1 / c0: _inverse})
    yield "mean_square", "c0 mean slope first_of_all", square

    rate, gain, _ = statement("stable_decay_rate")
    yield "decay_rate", "drive g second covariance", rate.rhs
    yield "gain", "g slope covariance", gain.rhs
    radius, expansion, curvature = statement("stability_margins")
    yield "radius", "g slope variance", radius.rhs
    yield "expansion", "drive g variance second", expansion.rhs
    yield "curvature", "drive g first second", curvature.rhs

    coupling, neutral, critical, transition, level, drive = statement("boundaries_by_variance")
    yield "coupling", "drive slope second", sp.sqrt(coupling.rhs)
    yield "instability_coupling", "slope variance", sp.sqrt(neutral.rhs)
    yield "critical_coupling", "slope first", sp.sqrt(critical.rhs)
    yield "transition", "c0 g margin mean first_of_all", residual(transition)
    yield "transition_level", "c0 mean first_of_all", level.rhs
    yield "critical_drive", "g first second", sp.sqrt(drive.rhs)

    height, _, fall = statement("lag_rate")
    position = solved_for(height.subs(c0 - q, _dynamic), c).rhs
    yield "autocorrelation", "static dynamic height", position
    by_depth = sp.factor_terms(fall.rhs.subs(lags.y, 1 - _depth**2))
    yield "lag_rate", "drive depth speedup", by_depth
    yield "overlap_condition", "height drive speedup", residual(statement("overlap_condition"))
    well, shifted, energy, flow = statement("riccati_equation")
    yield "well", "g covariance_now covariance", well.rhs
    yield "quantum_potential", "rate well", shifted.rhs
    yield "energy", "rate binding", energy.rhs
    # The kernel integrates from the tail, against the lag.
    yield "riccati", "lift binding well", -flow.rhs
    yield "riccati_by_lift", "lift binding", -flow.rhs.diff(lags.ell(tau))
    yield "riccati_by_binding", "lift", -flow.rhs.diff(lags.k)
    yield "peak", "binding response", sp.sqrt(statement("ground_state_norm").rhs)
    yield "exponent", "energy gain binding", statement("stable_exponent").rhs

    total, network, logarithm = statement("stable_capacities")
    yield "capacity", "drive rate", total.rhs
    yield "network_capacity", "drive rate gain", network.rhs
    yield "log_network_capacity", "drive rate g second covariance", _in_small_terms(logarithm.rhs)
    *_, curve, network_curve = statement("stable_memory_curves")
    yield "memory", "lag drive rate gain", curve.rhs
    yield "network_memory", "lag drive rate gain", network_curve.rhs


def _timed_formulas() -> Iterator[tuple[str, str, sp.Expr]]:
    """The same for maps and correlated input. Those of a map hold at zero leak too, if finite."""
    leak, lag = notation.ell, notation.k
    yield "inertia", "leak", -statement("height_equation")[2].lhs.diff(timed.y(lag + 1)) * leak**2
    white, stepped, flowing = statement("input_loads")
    yield "white_load", "leak", white.rhs
    yield "map_load", "leak time", stepped.rhs
    yield "flow_load", "time", flowing.rhs

    tangent = statement("tangent_equation").subs(timed.binding, lags.k)
    _, growth, wave, load, exponent = tangent
    inertia = wave.rhs.diff(notation.psi(lag + 1)) * leak**2
    yield "tangent_inertia", "leak gain binding", inertia.subs(*growth.args)
    yield "tail_load", "leak gain binding", load.rhs.subs(*growth.args)
    far = statement("map_exponent")[1].rhs.subs(*growth.args)
    yield "map_exponent", "leak gain binding", far
    yield "small_map_exponent", "leak gain binding rate", _in_small_terms(exponent.rhs)

    decay, total, network = statement("stable_map_capacities")
    yield "map_decay_time", "leak rate", decay.rhs
    yield "map_capacity", "leak drive rate", total.rhs
    yield "map_network_capacity", "leak drive rate gain", network.rhs
    _, chance, _, _, *curves = statement("stable_map_memory_curves")
    for name, curve in zip(("map_memory", "map_network_memory"), curves, strict=True):
        yield name, "steps leak drive gain decay", curve.rhs.subs(*chance.args)

    # Gaps relative to c0, as above. A negative margin must give a negative gap, and not NaN.
    margin = averages.eta
    names = "timed_input_gap", "amplified_gap", "static_gap"
    bounds = zip(names, statement("timed_state_bounds"), (c0, c0, c0 / margin), strict=True)
    for name, bound, unit in bounds:
        gap = sp.expand((bound.gts - bound.lts) / unit).replace(
            sp.Max, lambda _, x: (x + abs(x)) / 2
        )
        gap = gap.xreplace({sp.sqrt(margin): sp.sqrt(abs(margin))})
        yield name, "c0 g noise margin mean first_of_all variance", gap


def _reservoir_formulas() -> Iterator[tuple[str, str, sp.Expr]]:
    """A recursion gives the entry at (t + 1, s + 1) as what it keeps plus what it adds.

    It starts from its ``own`` entry at (t, s), that ``beside`` it at (t, s + 1), the ``last`` at
    (t + 1, s), and the two-point mean of the units' ``output`` or slope at (t, s).
    """
    t, s, unit = notation.t, notation.s, notation.i
    for name, step, moment, mean in [
        ("state", "reservoir_covariance", R, notation.C_phi),
        ("tangent", "reservoir_tangent_covariance", notation.C_y, C_slope),
    ]:
        names = {moment(t, s): _own, moment(t, s + 1): _beside, moment(t + 1, s): _last}
        rule = statement(step)[0].rhs.xreplace(names | {mean(t, s): _output})
        kept = rule.subs(_output, 0)
        yield f"{name}_kept", "leak own beside last", kept
        yield f"{name}_added", "leak g own output", sp.expand(rule - kept)
    covariance = statement("reservoir_effective_unit")[1].rhs
    yield "argument_covariance", "g own", covariance.subs(R(t, s), _own)
    update = statement("reservoir_equation")[0].rhs
    yield "kept_share", "leak", update.diff(r(t, unit=unit))
    local = statement("reservoir_local_exponent")[0].rhs
    (logarithm,) = local.atoms(sp.log)
    yield "local_exponent", "square", local.subs(logarithm, sp.log(_square))
    yield "forgetting_time", "exponent", statement("reservoir_forgetting_time")[1].rhs
    steady = statement("quiet_reservoir")[0].rhs.subs({sp.Abs(phi_prime(0)): averages.slope})
    yield "steady_growth", "leak g slope", sp.exp(steady).subs(rho_J, g)


def _in_small_terms(expression: sp.Expr) -> sp.Expr:
    return expression.replace(sp.log, lambda argument: log1p(argument - 1))


def formula_source() -> str:
    """The source of a module with the formulas of the stationary theory."""
    return _source((*_formulas(), *_timed_formulas()))


def reservoir_source() -> str:
    return _source(_reservoir_formulas())


def _source(formulas: Iterable[tuple[str, str, sp.Expr]]) -> str:
    printer = NumPyPrinter({"user_functions": _SPECIAL})
    kept = statement("map_equation")[1].rhs.subs(notation.ell, sp.Symbol("leak"))
    parts, kept = [_HEADER], sp.Symbol(f"({printer.doprint(kept)})")
    for name, parameters, expression in formulas:
        plain = {_PARAMETERS[word]: sp.Symbol(word) for word in parameters.split()}
        # Unexpanded, 1 - leak is exact where it matters, near a leak of 1.
        body = expression.xreplace(plain | {notation.b: kept})
        if unknown := body.free_symbols - {*plain.values(), kept}:
            raise RuntimeError(f"the formula {name} = {expression} also depends on {unknown}")
        signature = ", ".join(parameters.split())
        parts.append(f"\n@jitable\ndef {name}({signature}):\n    return {printer.doprint(body)}\n")
    return "\n".join(parts)
