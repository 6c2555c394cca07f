"""The symbols that the chapters share. Time is in units of the neuron's time constant."""

import sympy as sp

from drivennet.derivations.model.transfer import X

x = X
g = sp.Symbol("g", positive=True)  # coupling strength
sigma = sp.Symbol("sigma", positive=True)  # the input's autocorrelation is 2 sigma^2 delta
N, K = sp.symbols("N K", positive=True, integer=True)  # units in the network, and in the readout

t, s, tau, T = sp.symbols("t s tau T", real=True)
t0 = sp.Symbol("t_0", real=True)  # when the remembered input arrived

c = sp.Symbol("c", real=True)  # a value of the autocorrelation
c0 = sp.Symbol("c_0", positive=True)  # the variance
q = sp.Symbol("q", nonnegative=True)  # the static variance, which c(tau) tends to
k_inf = sp.Symbol("k_inf", nonnegative=True)  # the replica overlap
tau_inf = sp.Symbol("tau_inf", positive=True)  # the decay time
rho = sp.Symbol("rho", nonnegative=True)  # the spectral radius
a = sp.Symbol("a", positive=True)  # the effective coupling, g <phi'>
E = sp.Symbol("E", real=True)
E0 = sp.Symbol("E_0", real=True)
kappa = sp.Symbol("kappa", real=True)  # growth rate of the squared distance
lambda_max = sp.Symbol("lambda_max", real=True)
M, M_net = sp.symbols("M M_net", nonnegative=True)  # memory capacities
g_c, g_nec = sp.symbols("g_c g_nec", positive=True)  # onset of chaos, and of local instability
epsilon = sp.Symbol("epsilon", real=True)

phi = sp.Function("phi", real=True)
Phi = sp.Function("Phi", real=True)
c_of = sp.Function("c", real=True)  # c(tau)
C_xx = sp.Function("C_xx", real=True)  # <x(t) x(s)>
C_phi = sp.Function("C_phi", real=True)  # <phi(x(t)) phi(x(s))>
c12 = sp.Function("c__12", real=True)  # <x^1(t) x^2(s)>, between two replicas
V = sp.Function("V", real=True)  # V(c, c0)
W = sp.Function("W", real=True)  # W(tau)
psi = sp.Function("psi", real=True)
m = sp.Function("m", real=True)  # the memory curve
m_net = sp.Function("m_net", real=True)
h = sp.Function("h", real=True)  # h(i, t, s): unit i's disorder-averaged product of responses
v = sp.IndexedBase("v", real=True)  # the input weights of the signal
i, j = sp.symbols("i j", positive=True, integer=True)

# In a map, t, s and the lag k count steps.
ell = sp.Symbol("ell", positive=True)  # the leak, which is also how long a step lasts
b = sp.Symbol("b", nonnegative=True)  # the part of its state that a unit keeps, 1 - ell
k = sp.Symbol("k", integer=True)
L = sp.Symbol("L", positive=True)  # the factor by which a displacement grows in a step
tau_s = sp.Symbol("tau_s", positive=True)  # the input's correlation time
r = sp.Symbol("r", nonnegative=True)  # the input's correlation from one step to the next
tau_net = sp.Symbol("tau_net", positive=True)  # the decay time that the network has by itself
C_xi = sp.Function("C_xi", real=True)  # the input's autocorrelation, by the lag
C_y = sp.Function("C_y", real=True)  # <y(t) y(s)>, of a displacement y
# F(c, v1, v2) is the two-point mean at the covariance c and the variances v1 and v2.
F_phi, F_slope = sp.Function("F_phi", real=True), sp.Function("F_phiprime", real=True)


def leak(expression: sp.Expr, *times: sp.Symbol) -> sp.Expr:
    """Apply (d/dt + 1) once for each time."""
    for time in times:
        expression = expression.diff(time) + expression
    return expression


def just_after_zero(order: int) -> sp.Expr:
    """A derivative of c(tau) at tau = 0+. The kink makes it differ from the one at 0-."""
    return sp.Limit(c_of(tau).diff(tau, order), tau, 0, "+")
