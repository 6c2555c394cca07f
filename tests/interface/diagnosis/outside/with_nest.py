"""Records 100 units of a network in NEST for 5 s, every millisecond, into NumPy's files.

``python with_nest.py rates`` takes couplings.npy. ``python with_nest.py spikes`` needs nothing.
"""

import sys

import nest
import numpy as np

UNITS, TRANSIENT, DURATION = 100, 500.0, 5000.0


def record(units, variable):
    sampling = {"record_from": [variable], "interval": 1.0, "start": TRANSIENT}
    meter = nest.Create("multimeter", params=sampling)
    nest.Connect(meter, units[:UNITS], syn_spec={"delay": nest.resolution})
    nest.Simulate(TRANSIENT + DURATION)
    events = {name: np.asarray(values) for name, values in meter.events.items()}
    return events[variable][np.lexsort((events["senders"], events["times"]))].reshape(-1, UNITS)


def rates():
    """A time constant of 10 ms and sigma = 0.5. NEST's sigma is sqrt(2) times the paper's."""
    couplings = np.load("couplings.npy")
    nest.set(resolution=0.25, use_wfr=False, rng_seed=1)
    model = {"tau": 10.0, "sigma": 0.5 * 2**0.5, "g": 1.0, "linear_summation": False}
    units = nest.Create("tanh_rate_ipn", len(couplings), model)
    synapses = {"synapse_model": "rate_connection_instantaneous", "weight": couplings}
    nest.Connect(units, units, "all_to_all", synapses)
    np.save("rates.npy", record(units, "rate"))


def spikes():
    """400 excitatory and 100 inhibitory integrate-and-fire neurons, which fire irregularly."""
    nest.set(resolution=0.1, rng_seed=1)
    model = {"tau_m": 20.0, "E_L": 0.0, "V_m": 0.0, "V_th": 20.0, "V_reset": 10.0, "t_ref": 2.0}
    units = nest.Create("iaf_psc_delta", 500, model)
    for sources, count, weight in ((units[:400], 40, 0.5), (units[400:], 10, -3.0)):
        rule = {"rule": "fixed_indegree", "indegree": count}
        nest.Connect(sources, units, rule, {"weight": weight, "delay": 1.5})
    drive = nest.Create("poisson_generator", params={"rate": 2200.0})
    nest.Connect(drive, units, syn_spec={"weight": 0.5})
    recorder = nest.Create("spike_recorder")
    nest.Connect(units[:UNITS], recorder)
    np.save("potentials.npy", record(units, "V_m"))
    edges = np.arange(TRANSIENT, TRANSIENT + DURATION + 1), np.arange(UNITS + 1) + 0.5
    counts, *_ = np.histogram2d(recorder.events["times"], recorder.events["senders"], edges)
    np.save("counts.npy", counts)


{"rates": rates, "spikes": spikes}[sys.argv[1]]()
