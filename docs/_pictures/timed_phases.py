"""The phase diagram of tanh as the leak grows, and as the input's correlation time does."""

from matplotlib.figure import Figure

from drivennet.figures import phase_diagram

MODELS = (
    {"leak": 0.25},
    {"leak": 0.8},
    {"leak": 1},
    {"correlation_time": 0.25},
    {"correlation_time": 2},
    {"correlation_time": 20},
)


def draw(figure: Figure) -> None:
    figure.set_size_inches(7.5, 5.2)
    for ax, model in zip(figure.subplots(2, 3).flat, MODELS, strict=True):
        phase_diagram(ax, ridge=False, legend=False, g_max=3.8, **model)
        ((keyword, value),) = model.items()
        ax.set_title(f"{keyword.replace('_', ' ')} {value}", fontsize="medium")
        ax.label_outer()
    lines, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(lines, labels, loc="outside lower center", ncols=len(lines), frameon=False)
