"""The functions of the lag, the exponent and the memory, in forms that keep their digits."""

import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import A2, at, chapter, eliminated, gamma
from drivennet.derivations.chapters.evaluation.states import in_rates
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    M_net,
    W,
    a,
    c,
    c0,
    c_of,
    k_inf,
    psi,
    q,
    sigma,
    tau,
)
from drivennet.derivations.step import Worksheet

y, omega, nu, k = sp.symbols("y omega nu k", positive=True)
z = sp.Symbol("z", nonnegative=True)
w, ell, beta = (sp.Function(name, real=True) for name in ("w", "ell", "beta"))
scaled_bessel, scaled_excess = sp.Function("S", real=True), sp.Function("S_net", real=True)


@chapter.step(
    "The height as the coordinate",
    conditions=("$\\tau > 0$.",),
    call="dn.autocorrelation(1e6, 1.000001, 0)",
)
def lag_rate(
    work: Worksheet,
    general_lag_velocity: sp.Eq,
    static_variance: sp.Eq,
    energy_balance: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    """The height $y$ falls from 1 to 0 at a relative rate $\\omega$ that grows from $r$ to
    $\\gamma$. The velocity's double zero at the hill and its near zero at the start are both
    factored out, and $\\nu$ is positive and smooth. The lag is then one quadrature over $y$.
    """
    squared = eliminated(
        general_lag_velocity.rhs.subs(c_of(tau), c) ** 2,
        (f(PRIMITIVE, c, c0), slope_covariance[2]),
        (f(VALUE, q, c0), static_variance),
    )
    relative = sp.cancel(in_rates(squared, computing_rates) / (c - q) ** 2)
    work.line("Divide the squared velocity by $(c - q)^2$.", equation(omega**2, relative))
    relative = relative.subs(*energy_balance.args)
    initial = relative.subs(c, c0)
    return sp.Tuple(
        equation(y, (c - q) / (c0 - q)),
        equation(nu, sp.factor(relative - initial) / (1 - y)),
        equation(omega, sp.sqrt(initial + (1 - y) * nu)),
    )


@chapter.step("The overlap without its double root", call="dn.replica_overlap(2, 0.5)")
def overlap_condition(
    work: Worksheet,
    general_replica_overlap: sp.Eq,
    static_variance: sp.Eq,
    energy_balance: sp.Eq,
    lag_rate: sp.Tuple,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Eq:
    """The variance itself solves the equation for the replicas' overlap, and at the transition
    the two roots merge. Dividing that root out leaves a simple one for the overlap's height.
    """
    height, speedup, _ = lag_rate
    condition = eliminated(
        residual(general_replica_overlap).subs(k_inf, c),
        (f(PRIMITIVE, c, c0), slope_covariance[2]),
        (f(VALUE, q, c0), static_variance),
    )
    condition = in_rates(condition, computing_rates).subs(*energy_balance.args)
    condition = sp.factor(eliminated(condition, (A2(c), speedup), (c, height)))
    work.line("In terms of the height the condition factorises.", equation(condition, 0))
    simple = equation(sp.cancel(condition / (1 - y) / (c0 - q) ** 2), 0)
    return equation(y * sp.sqrt(nu), sp.sqrt(sp.factor(y**2 * solved_for(simple, nu).rhs)))


@chapter.step(
    "The ground state without a box",
    conditions=("A ground state has no node, so $\\psi'/\\psi$ is finite.",),
    call="dn.ground_state_energy(0.01, 0.5)",
)
def riccati_equation(
    work: Worksheet,
    schroedinger_equation: sp.Eq,
    general_lyapunov_exponent: sp.Tuple,
    stable_decay_rate: sp.Tuple,
    general_effective_coupling: sp.Eq,
    slope_covariance: sp.Tuple,
) -> sp.Tuple:
    """Measure the well $w$ and the binding $k^2$ from the limit of the quantum potential, and put
    $\\psi'/\\psi = \\ell - k$. Then $\\ell$ obeys a first-order equation, vanishes in the tail and
    equals $k$ at zero lag. As a function of the height it is smooth on a finite interval,
    however weakly the state is bound.
    """
    quantum_potential = general_lyapunov_exponent[0].rhs
    limit = stable_decay_rate[2].rhs.subs(a, general_effective_coupling.rhs)
    covariances = ((f(SLOPE, v, c0), at(slope_covariance[0], v)) for v in (c_of(tau), q))
    well = equation(w(tau), sp.factor(eliminated(limit - quantum_potential, *covariances)))
    shifted, energy = equation(W(tau), gamma**2 - w(tau)), equation(E0, gamma**2 - k**2)
    ansatz = equation(psi(tau).diff(tau), (ell(tau) - k) * psi(tau))
    second = ansatz.rhs.diff(tau).subs(*ansatz.args)
    work.line("Differentiate the ansatz.", equation(psi(tau).diff(tau, 2), sp.factor(second)))
    reduced = residual(schroedinger_equation).subs(psi(tau).diff(tau, 2), second)
    reduced = sp.cancel(reduced.subs(*shifted.args).subs(E, energy.rhs) / psi(tau))
    return sp.Tuple(well, shifted, energy, solved_for(equation(reduced, 0), ell(tau).diff(tau)))


@chapter.step("The norm of the ground state", call="dn.ground_state(0, 0.01, 0.5)")
def ground_state_norm(work: Worksheet, riccati_equation: sp.Tuple) -> sp.Eq:
    """Newton's method for $k$ already computes $\\beta = \\partial\\ell/\\partial k$. It also
    gives the integral of $\\psi^2$, whose tail can be too slow for any quadrature. We set that
    integral, over all lags, to 1.
    """
    flow = riccati_equation[3].rhs
    response = equation(beta(tau).diff(tau), flow.diff(ell(tau)) * beta(tau) + flow.diff(k))
    work.line("Differentiate the equation for $\\ell$ by $k$.", response)
    flux = psi(tau) ** 2 * (1 - beta(tau))
    change = flux.diff(tau).subs(*response.args).subs(psi(tau).diff(tau), (ell(tau) - k) * psi(tau))
    work.line(
        "Then $\\psi^2$ is a derivative.", equation(sp.Derivative(flux, tau), sp.expand(change))
    )
    half_line = -flux.subs(tau, 0) / sp.cancel(change / psi(tau) ** 2)
    squared = eliminated(psi(0) ** 2, (psi(0) ** 2, equation(2 * half_line, 1)))
    return equation(psi(0) ** 2, sp.factor(squared))


def _rationalised(root_less_one: sp.Expr, root: sp.Expr) -> sp.Expr:
    """Write a multiple of root - 1 so that the difference is one of squares."""
    return sp.cancel(root_less_one / (root - 1)) * (root**2 - 1) / (root + 1)


@chapter.step("The exponent near its zero", call="dn.lyapunov_exponent(1 + 1e-8, 0)")
def stable_exponent(
    work: Worksheet,
    general_lyapunov_exponent: sp.Tuple,
    riccati_equation: sp.Tuple,
    stable_decay_rate: sp.Tuple,
) -> sp.Eq:
    """A small exponent is lost in $\\sqrt{1 - E_0} - 1$, and at small $g$ the root is lost in
    $1 - E_0$. This form has neither difference.
    """
    exponent, root = general_lyapunov_exponent[-1], sp.sqrt(1 - E0)
    quotient = work.line("Rationalise.", equation(exponent.lhs, _rationalised(exponent.rhs, root)))
    summed = root.subs(*riccati_equation[2].args).subs(*stable_decay_rate[2].args)
    return equation(exponent.lhs, quotient.rhs.subs(root, summed))


def _memory_in_rates(result: sp.Eq, coupling: sp.Eq, computing_rates: sp.Tuple) -> sp.Expr:
    value = result.rhs.subs(f(SLOPE, q, c0), (a / coupling.rhs) ** 2 * f(SLOPE, q, c0))
    return sp.factor_terms(eliminated(value, (sigma**2, computing_rates[0])))


@chapter.step("The capacities without cancellation", call="dn.network_memory_capacity(1e-9, 0.5)")
def stable_capacities(
    work: Worksheet,
    general_memory_capacity: sp.Eq,
    general_network_memory_capacity: sp.Eq,
    general_effective_coupling: sp.Eq,
    stable_decay_rate: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    """The capacity is the ratio of the first rate of the autocorrelation to its last. The
    network's part is written to stay accurate at small $g$. With weak input it peaks very close
    to 1, so the peak is located from its logarithm, written in small terms.
    """
    rate, _, complement = stable_decay_rate
    total, network = (
        sp.factor(
            _memory_in_rates(result, general_effective_coupling, computing_rates).subs(
                a**2, solved_for(complement, a**2).rhs
            )
        )
        for result in (general_memory_capacity, general_network_memory_capacity)
    )
    work.line("In terms of the rates,", equation(M_net, network))
    small = _rationalised(network, gamma).xreplace({complement.lhs: complement.rhs})
    excess = sp.factor((total**-2).subs(*rate.args) - 1)
    logarithm = sp.log(sp.cancel(network / total)) - sp.log(1 + excess) / 2
    return sp.Tuple(
        equation(general_memory_capacity.lhs, total),
        equation(M_net, small),
        equation(sp.log(M_net), logarithm),
    )


@chapter.step(
    "The memory curves without overflow",
    conditions=("$\\tau \\ge 0$.",),
    call="dn.network_memory_curve([1e-9, 1e6], 1, 1e-6)",
)
def stable_memory_curves(
    work: Worksheet,
    general_memory_curve: sp.Eq,
    general_network_memory_curve: sp.Eq,
    general_effective_coupling: sp.Eq,
    stable_decay_rate: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    """The Bessel function overflows long before the curve is small. Move its growth into the
    exponential, where $1 - a$ follows from the decay rate without a difference. At small
    arguments $S_{\\mathrm{net}}$ is summed as a power series.
    """
    bessel = sp.besseli(0, z)
    scaled = (
        equation(scaled_bessel(z), sp.exp(-z) * bessel),
        equation(scaled_excess(z), sp.exp(-z) * (bessel - 1)),
    )
    curves = []
    for result, definition in zip(
        (general_memory_curve, general_network_memory_curve), scaled, strict=True
    ):
        value = _memory_in_rates(result, general_effective_coupling, computing_rates)
        value = value.replace(sp.Heaviside, lambda *_: sp.S.One)
        (call,) = value.atoms(sp.besseli)
        function, explicit = (side.subs(z, call.args[1]) for side in definition.args)
        front, exponential = sp.powsimp(sp.cancel(value / explicit)).as_independent(tau)
        work.line(
            "Scale the Bessel function.", equation(result.lhs, front * exponential * function)
        )
        decay = _rationalised(sp.expand_log(sp.log(exponential), force=True), a)
        decay = decay.xreplace({a**2: solved_for(stable_decay_rate[2], a**2).rhs})
        curves.append(equation(result.lhs, front * sp.exp(decay) * function))
    return sp.Tuple(*scaled, *curves)
