"""What opens each chapter of the derivation: its question, and the way to the answer."""

INTRODUCTIONS = {
    "model": "The network has two sources of chance. Its couplings are drawn once and then stay "
    "fixed; its input is drawn anew at every moment. This chapter defines both, and the equation "
    "that a small disturbance obeys.",
    "mean_field": "Nobody can solve $N$ coupled random equations, but their average over the "
    "couplings is simple. We write the dynamics as an integral over paths, in which the couplings "
    "stand linearly in an exponent and can be averaged out. For large $N$, one unit in Gaussian "
    "noise remains, and the noise is as correlated as that unit's own output. On a first reading "
    "you may take that result, {step}`effective_unit`, on trust and go on from there.",
    "potential": "In the stationary state the autocorrelation obeys Newton's equation, with the "
    "lag for time. The input gives the particle a kick at zero lag, and it must come to rest on "
    "top of a hill. That one condition fixes the variance, on which all the rest depends.",
    "replicas": "To see whether the network is chaotic, we run two copies of it with the same "
    "couplings and the same input. The calculation of the mean field, repeated for the pair, gives "
    "an equation for their covariance, and with it for their distance.",
    "schroedinger": "Two copies that start close together stay close or drift apart. Linearising "
    "their covariance turns the question into a quantum particle in a well, whose shape comes from "
    "the autocorrelation. The lowest energy gives the largest Lyapunov exponent.",
    "transition": "Chaos begins where the ground-state energy passes through zero. That point can "
    "be found without solving the Schrödinger equation, because the slope of the autocorrelation "
    "is always a solution of zero energy, except at zero lag.",
    "response": "How well can a linear readout recover an input of some time ago? The answer "
    "needs the squared correlation between each unit and the input. For Gaussian input that "
    "correlation is a response, and its square is a mean over two copies of the network, now with "
    "independent inputs.",
    "memory": "The squared response obeys a linear equation in two times. In suitable coordinates "
    "it is a wave equation with a mass term, and a Bessel function solves it. That gives the "
    "memory at every lag, and its integral, the capacity.",
    "claims": "The paper also makes quantitative statements in words and figures. Each is a step "
    "here, and is tested over a range of couplings and input amplitudes.",
    "limits": "Near the onset of chaos, at strong coupling or input, and for a linear network, the "
    "theory can be solved by hand. These cases show how its quantities scale, and they test the "
    "numerical methods where those are hardest.",
    "general": "A transfer function that is not odd gives each unit a mean of its own, so the "
    "autocorrelation tends to a static part $q$ and not to zero. The steps here repeat the theory "
    "with that part, and reduce to the paper's at $q = 0$.",
    "maps": "A network that takes finite steps is a map. Its *leak* $\\ell$ is the part of its "
    "state that a unit loses in a step, and also the time that the step lasts. Differences take "
    "the place of derivatives, so the covariance can be computed forward from a known start. But "
    "no energy is conserved, and the paper's criterion for chaos is lost. The steps hold for any "
    "transfer function and, but for the memory, for white and for correlated input. Here $t$, $s$ "
    "and the lag $k$ count steps.",
    "correlated": "Back in continuous time, let the input have a correlation time $\\tau_s$. The "
    "kick at zero lag spreads into a force that depends on the lag, so the particle's energy is "
    "not conserved. The Schrödinger equation stays as it is, and the transition moves. White and "
    "static input are the two limits.",
    "reservoirs": "An echo state network is a map whose input is one given signal, which reaches "
    "some units more than others. Neither white input nor a stationary state describes that, but "
    "the recursion in two times does, once every unit has its own offset. It gives the Lyapunov "
    "exponent under that signal before any matrix is drawn. Here $t$ and $s$ count samples.",
    "recordings": "The sign of the autocorrelation's curvature at zero lag tells whether a network "
    "is chaotic, by {step}`ground_state_sign`. A real recording has an unknown scale, clock and "
    "transfer function, and noise of its own. This chapter shows that the sign survives these, "
    "which curves can be fitted to find it, and what a recording cannot tell.",
    "evaluation": "Several of the formulas lose their digits or overflow when computed as written. "
    "This chapter derives the equivalent forms that the numerical functions evaluate. It holds no "
    "new physics.",
}
