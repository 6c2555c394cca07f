"""Maps and correlated input at the corners of the stated range, against a separate solver.

That solver shares no code with the package.

- Means are closed forms: arcsines for sums of erf, Owen's T for a shifted erf and for hard_tanh,
  and the arc-cosine kernel for relu. tanh(x) is the mean of erf(x/(sqrt(2) K)) over Kolmogorov's
  distribution of K, summed by the trapezoidal rule in log K.
- A map is solved at every step of a box of 32 decay times, by Newton's method from the package's
  curve rounded to single precision. Continuous time takes second differences on graded grids of
  600, 1,200 and 2,400 lags, and Richardson's rule twice.
- The exponent is bisected, by a Riccati recursion from the exact tail.
- A boundary is a secant step on the exponent or the radius, and the memory's peak a Newton step on
  five-point differences.
- The number of coexisting states comes from continuation in the variance, starting at g = 0.

The values are good to 1e-10 or better.
"""

import pytest

import drivennet as dn

# (transfer, g, sigma, leak, correlation time), then the variance, the static variance, the radius,
# the exponent, the decay time, and the autocorrelation at the whole lag nearest to 2.
STATES = [
    (
        ("tanh", 10, 10, 0.01, 100),
        (187.619555073, 0, 1.96978340738, 0.473019775811, 100.0, 178.630443689),
    ),
    (
        ("tanh", 10, 0.01, 0.01, 0),
        (71.3680471488, 0, 2.50645148432, 0.7688308546, 2.8952300348, 50.0053931636),
    ),
    (
        ("tanh", 0.1, 10, 1, 100),
        (100.009205405, 0, 0.0230443814015, -3.77033329624, 100.0, 98.028365998),
    ),
    (
        ("tanh", 1, 0.05, 0.01, 0),
        (0.0148083210994, 0, 0.985811338183, -0.0143875780898, 5.88683655534, 0.0105458218217),
    ),
    (
        ("tanh", 1.7, 0.5, 0.999, 0.01),
        (1.65069494657, 0, 1.04708805626, 0.0450601546618, 0.182708972524, 2.94086281958e-05),
    ),
    (
        ("tanh", 3, 0, 0.3, 0),
        (5.44524082645, 0, 1.41202966018, 0.223500351858, 2.93063531574, 3.95812899679),
    ),
    (
        ("tanh", 10, 10, None, 100),
        (187.612727159, 0, 1.9698012983, 0.474630857795, 100.0, 178.671871774),
    ),
    (
        ("tanh", 1.7, 0.5, None, 0.01),
        (1.25215549348, 0, 1.10840782255, 0.00446267863023, 3.5680086896, 0.786839352509),
    ),
    (
        ("tanh", 10, 0.01, None, 1),
        (71.368141923, 0, 2.50645065593, 0.773428018165, 2.90979995908, 50.1447609047),
    ),
    (("tanh", 10, 10, 1, 0), (194.287830061, 0, 1.95268860315, 0.669207193789, 0, 0.0)),
    (
        ("erf(x+1/2)", 10, 10, 0.01, 0),
        (
            142.542562527,
            0.200099322639,
            2.30713801334,
            -0.258133646648,
            1.33472198076,
            32.673118472,
        ),
    ),
    (
        ("erf(x+1/2)", 1.7, 0.5, 0.1, 100),
        (1.99248721763, 0.55796877561, 1.07795923437, 0.0366324306878, 100.0, 1.94537533813),
    ),
    (
        ("erf(x+1/2)", 10, 0.01, None, 1),
        (72.108656291, 1.73609818808, 2.73333155446, 0.881278679421, 2.8181727455, 50.4856665658),
    ),
    (
        ("erf(x+1/2)", 3, 0, 0.3, 0),
        (6.05284270927, 1.45731135957, 1.49579013658, 0.269122453177, 2.31557753476, 4.54136439278),
    ),
    (
        ("relu", 1.4, 10, 0.01, 0),
        (
            1693.05292452,
            1441.00298092,
            0.989949493661,
            -0.0851263480096,
            2.26837029349,
            1551.06921034,
        ),
    ),
    (
        ("relu", 1.3, 0.01, 0.5, 2),
        (
            0.000516444494753,
            0.000275705444546,
            0.919238815543,
            -0.174367468007,
            2.0,
            0.000418789819566,
        ),
    ),
    (
        ("relu", 0.6, 0.3, None, 100),
        (0.109647655621, 0.00691742210954, 0.424264068712, -0.59995538878, 100.0, 0.108484962412),
    ),
    (
        ("hard_tanh", 10, 0.01, 0.3, 0),
        (72.0438879291, 0, 3.06244896813, 0.884777231079, 2.41256947552, 42.7746211913),
    ),
    (
        ("hard_tanh", 10, 10, None, 0.01),
        (143.023566649, 0, 2.58145883495, -0.240475395158, 1.34120045335, 33.1034482992),
    ),
    (
        ("hard_tanh", 1.7, 0.5, 0.1, 100),
        (2.04399412952, 0, 1.2208470139, 0.112168921671, 100.0, 1.90654461845),
    ),
]
# (transfer, g, sigma, leak), then both capacities, and both curves at that lag.
MEMORIES = [
    (
        ("tanh", 10, 0.01, 0.01),
        (4.07724008055e-06, 2.67605279863e-06, 4.69405627731e-07, 4.19352974696e-07),
    ),
    (("tanh", 1, 0.05, 0.01), (0.998858204095, 0.830034204182, 0.0663790394301, 0.060348375863)),
    (("tanh", 10, 10, 1), (0.76397767855, 0.249277401293, 0.0547972645932, 0.0547972645932)),
    (
        ("erf(x+1/2)", 10, 10, 0.01),
        (0.942410592515, 0.239879543459, 0.0955279044797, 0.070432370643),
    ),
    (("relu", 1.4, 10, 0.01), (0.904510944145, 0.507764178125, 0.115780906392, 0.101608476711)),
    (
        ("hard_tanh", 10, 0.01, 0.3),
        (4.0558784161e-06, 2.66783561504e-06, 4.23712740355e-07, 4.07708895241e-07),
    ),
]
# The function, then its transfer, argument, leak, correlation time and value.
BOUNDARIES = [
    ("critical_coupling", "tanh", 10, 0.01, 0, 14.7267756755),
    ("instability_coupling", "tanh", 10, 0.01, 0, 4.41564951414),
    ("critical_noise", "tanh", 10, 0.01, 0, 6.55587921817),
    ("optimal_coupling", "tanh", 10, 0.01, 0, 17.727531631),
    ("critical_coupling", "tanh", 0.01, 0.5, 0, 1.01358244594),
    ("instability_coupling", "tanh", 0.01, 0.5, 0, 1.00902327503),
    ("critical_noise", "tanh", 1.05, 0.5, 0, 0.0366530077721),
    ("optimal_coupling", "tanh", 0.01, 0.5, 0, 1.0041584686),
    ("critical_coupling", "tanh", 10, 0.1, 100, 5.86605111476),
    ("instability_coupling", "tanh", 10, 0.1, 100, 4.52648121653),
    ("critical_noise", "tanh", 10, 0.1, 100, 23.047193522),
    ("critical_coupling", "tanh", 10, None, 100, 5.88953868499),
    ("instability_coupling", "tanh", 10, None, 100, 4.52629333871),
    ("critical_noise", "tanh", 10, None, 100, 22.8714288063),
    ("critical_coupling", "tanh", 0.01, None, 0.01, 1.01325251455),
    ("instability_coupling", "tanh", 0.01, None, 0.01, 1.00880572014),
    ("critical_noise", "tanh", 1.05, None, 0.01, 0.0375701265742),
    ("critical_coupling", "hard_tanh", 0.5, 0.5, 0, 1.41001215864),
    ("instability_coupling", "hard_tanh", 10, 0.5, 0, 3.59543006681),
    ("critical_noise", "hard_tanh", 10, 0.5, 0, 26.3075044471),
    ("optimal_coupling", "hard_tanh", 0.5, 0.5, 0, 1.2396625117),
    ("critical_coupling", "erf(x+1/2)", 0.5, 0.5, 0, 1.77999425234),
    ("instability_coupling", "erf(x+1/2)", 10, 0.5, 0, 4.04151451118),
    ("optimal_coupling", "erf(x+1/2)", 0.5, 0.5, 0, 1.5293073543),
]
# The variances and the exponents of all states. The second and the third case are near a fold.
COEXISTING = [
    (
        ("3*erf(x)-erf(2*x)", 0.75, 0.02, 0.5, 0),
        (0.000790796641556, 0.054421858753, 0.65206680037),
        (-0.156347259486, 0.0050233046602, 0.0275397958278),
    ),
    (
        ("3*erf(x)-erf(2*x)", 0.83, 0.02, None, 100),
        (0.00475510486312, 0.0102431828739, 1.04243864561),
        (-0.0418708217667, -0.0184010150269, 0.050498287834),
    ),
    (
        ("2*erf(x)-erf(2*x)+1/10", 1.53, 0.2, 1, 5),
        (0.137281796725, 0.231038727167, 0.358792423162),
        (-0.132125057953, -0.00462994958655, 0.0475923753797),
    ),
    (
        ("2*erf(x)-erf(2*x)+1/10", 1.8, 0.03, None, 0.3),
        (0.0419248411165, 0.147323014584, 1.11936115851),
        (-0.431249137503, 0.024525537147, 0.0985717334117),
    ),
]


def stated(transfer, leak):
    smooth, kinked = (1e-9, 1e-6) if leak else (1e-7, 1e-5)
    return kinked if transfer in ("relu", "hard_tanh") else smooth


def lag_near_two(leak):
    return leak * round(2 / leak) if leak else 2


@pytest.mark.parametrize(("point", "expected"), STATES, ids=str)
def test_a_state(point, expected):
    transfer, g, sigma, leak, time = point
    model = {"transfer": transfer, "leak": leak, "correlation_time": time}
    functions = dn.variance, dn.static_variance, dn.spectral_radius, dn.lyapunov_exponent
    found = [function(g, sigma, **model) for function in (*functions, dn.decay_time)]
    error = stated(transfer, leak)
    assert found == pytest.approx(expected[:-1], rel=error, abs=0)
    curve = dn.autocorrelation(lag_near_two(leak), g, sigma, **model)
    assert curve == pytest.approx(expected[-1], abs=error * expected[0])


@pytest.mark.parametrize(("point", "expected"), MEMORIES, ids=str)
def test_the_memory(point, expected):
    transfer, g, sigma, leak = point
    model, lag = {"transfer": transfer, "leak": leak}, lag_near_two(leak)
    found = [
        dn.memory_capacity(g, sigma, **model),
        dn.network_memory_capacity(g, sigma, **model),
        dn.memory_curve(lag, g, sigma, **model),
        dn.network_memory_curve(lag, g, sigma, **model),
    ]
    assert found == pytest.approx(expected, rel=stated(transfer, leak), abs=0)


@pytest.mark.parametrize(("name", "transfer", "argument", "leak", "time", "expected"), BOUNDARIES)
def test_a_boundary(name, transfer, argument, leak, time, expected):
    found = getattr(dn, name)(argument, transfer=transfer, leak=leak, correlation_time=time)
    assert found == pytest.approx(expected, rel=stated(transfer, leak), abs=0)


@pytest.mark.parametrize(("point", "variances", "exponents"), COEXISTING, ids=str)
def test_every_coexisting_state_is_found(point, variances, exponents):
    transfer, g, sigma, leak, time = point
    model, error = (
        {"transfer": transfer, "leak": leak, "correlation_time": time},
        stated(transfer, leak),
    )
    found = [state.variance for state in dn.stationary_states(g, sigma, **model)]
    assert found == pytest.approx(variances, rel=error, abs=0)
    found = [dn.lyapunov_exponent(g, sigma, state=k, **model) for k in range(len(variances))]
    assert found == pytest.approx(exponents, rel=error, abs=0)
