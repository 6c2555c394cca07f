"""Says what was meant by a keyword that ``simulate`` or ``sweep`` does not take."""

import difflib
from collections.abc import Collection

# What other tools call our arguments, in lower case.
_FAMILIAR = {
    "rng": "seed random_seed random_state rng_seed key generator",
    "n": "units n_units num_units neurons n_neurons size hidden_size",
    "duration": "t time t_max tmax t_end t_sim simtime steps n_steps",
    "dt": "step step_size time_step timestep resolution",
    "transient": "warmup warm_up burn_in burnin washout",
    "networks": "trials n_trials num_trials repeats runs realizations realisations",
    "transfer": "activation nonlinearity phi",
    "weights": "w j matrix couplings connectivity",
    "initial_state": "x0 y0 h0 state init initial_condition",
    "leak": "lr alpha leak_rate leaking_rate",
    "correlation_time": "tau_s tau_c tau_noise",
    "g": "gain coupling sr",
    "sigma": "noise",
    "signal": "u input inputs drive stimulus",
    "input_weights": "win w_in input_matrix",
    "record_weights": "return_weights keep_weights",
    "record_final_state": "final_state return_state return_final_state",
    "threads": "n_jobs jobs workers cores",
    "progress": "verbose progress_bar report",
    "out": "output path file filename",
}


def unknown_keyword(function: str, keyword: str, known: Collection[str]) -> TypeError:
    word = keyword.lower()
    meant = [name for name in known if word in (name, *_FAMILIAR.get(name, "").split())]
    meant = meant or difflib.get_close_matches(word, known, n=1, cutoff=0.7)
    advice = f"use {meant[0]}=" if meant else f"it takes {', '.join(known)}"
    return TypeError(f"{function}() got an unexpected keyword argument {keyword!r}; {advice}")
