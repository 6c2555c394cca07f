"""Records 100 units of a network in Brian 2 for 5 s, every millisecond, into NumPy's files.

``python with_brian2.py rates`` takes couplings.npy. ``python with_brian2.py spikes`` needs nothing.
"""

import sys

import brian2 as b2
import numpy as np
from brian2 import ms, mV

UNITS, TRANSIENT, DURATION = 100, 500, 5000
b2.prefs.codegen.target = "numpy"  # needs no compiler
b2.seed(1)


def record(network, units, variable):
    monitor = b2.StateMonitor(units, variable, record=range(UNITS), dt=1 * ms)
    network.add(units, monitor)
    network.run((TRANSIENT + DURATION) * ms, namespace={})
    return np.asarray(getattr(monitor, variable)).T[TRANSIENT:]


def rates():
    """A time constant of 10 ms and sigma = 0.5."""
    couplings = np.load("couplings.npy")
    b2.defaultclock.dt = 0.25 * ms
    model = """dx/dt = (-x + h) / (10*ms) + 0.5 * sqrt(2 / (10*ms)) * xi : 1
               h : 1
               r : 1"""
    units = b2.NeuronGroup(len(couplings), model, method="euler")
    units.run_regularly("r = tanh(x)")
    synapses = b2.Synapses(units, units, "w : 1\nh_post = w * r_pre : 1 (summed)")
    synapses.connect()
    synapses.w = couplings[synapses.j[:], synapses.i[:]]
    np.save("rates.npy", record(b2.Network(synapses), units, "x"))


def spikes():
    """Integrate-and-fire neurons with synaptic currents of 5 ms, which fire irregularly."""
    b2.defaultclock.dt = 0.25 * ms
    model = """dv/dt = (18*mV - v + u) / (20*ms) + 4*mV * xi / sqrt(10*ms) : volt
               du/dt = -u / (5*ms) : volt"""
    units = b2.NeuronGroup(500, model, "euler", threshold="v > 20*mV", reset="v = 10*mV")
    synapses = b2.Synapses(units, units, "w : volt", on_pre="u += w")
    synapses.connect(p=0.1)
    synapses.w = np.where(synapses.i[:] < 400, 2, -12) * mV
    fired = b2.SpikeMonitor(units[:UNITS])
    np.save("potentials.npy", record(b2.Network(synapses, fired), units, "v"))
    edges = np.arange(TRANSIENT, TRANSIENT + DURATION + 1), np.arange(UNITS + 1) - 0.5
    np.save("counts.npy", np.histogram2d(fired.t / ms, fired.i[:], edges)[0])


{"rates": rates, "spikes": spikes}[sys.argv[1]]()
