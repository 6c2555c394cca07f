"""Prints the calibration's tables, in the manual's Markdown."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from benchmarks.diagnosis_calibration.trials import PIECE_UNITS, QUANTITIES

_DISTANCES = 0, 0.03, 0.1, 0.3, np.inf


def _table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for cells in header, ["---"] * len(header), *rows:
        print("|", " | ".join(map(str, cells)), "|")


def _share(flags: pd.Series) -> str:
    return f"{flags.mean():.0%}" if len(flags) else "-"


def _count(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)}"


def _by_transfer(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    yield from ((f"`{name}`", group) for name, group in rows.groupby("transfer", sort=False))
    yield "all", rows


def _clear(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows.lyapunov_exponent.abs() > 0.03) & (rows.sigma >= 0.2)]


def verdicts(rows: pd.DataFrame) -> None:
    _table(
        "Verdicts, and how often two standard errors cover the truth",
        ["transfer", "networks", "wrong verdicts", "clear cases decided", *QUANTITIES],
        (
            [name, len(group), _count(group.wrong[group.decided]), _count(_clear(group).decided)]
            + [_share(group[f"{quantity}_covered"]) for quantity in QUANTITIES]
            for name, group in _by_transfer(rows)
        ),
    )
    print("\nA clear case has |exponent| > 0.03 and sigma >= 0.2.")
    print("Undecided among them:", _clear(rows).query("not decided").cause.value_counts().to_dict())
    print("Undecided among all:", rows.query("not decided").cause.value_counts().to_dict())
    print("Without parameters:", rows.seed[rows.g_stderr.isna()].tolist())
    for row in rows[rows.wrong].itertuples():
        print(f"Wrong: seed {row.seed}, whose exponent is {row.lyapunov_exponent:.4f}")


def _widths(rows: pd.DataFrame) -> list[str]:
    relative = [(rows[f"{name}_stderr"] / rows[name]).median() for name in list(QUANTITIES)[1:4]]
    return [
        f"{(rows.curvature_stderr / rows.sigma**2).median():.2f}",
        *(f"{width:.1%}" for width in relative),
        f"{rows.lyapunov_exponent_stderr.median():.3f}",
    ]


def widths(free: pd.DataFrame, told: pd.DataFrame) -> None:
    title = "Median standard errors; the curvature's is over sigma^2"
    header = ["transfer", "networks", "time constant", *QUANTITIES]
    _table(
        title,
        header,
        (
            [name, side, knowledge, *_widths(part)]
            for knowledge, rows in (("estimated", free), ("given", told))
            for name, group in _by_transfer(rows)
            for side, part in group.groupby(
                np.where(group.lyapunov_exponent > 0, "chaotic", "not chaotic")
            )
        ),
    )
    covered = {name: _share(told[f"{name}_covered"]) for name in QUANTITIES}
    del covered["time_constant"]
    print("\nCovered with the time constant given:", covered)


def amounts(pieces: pd.DataFrame) -> None:
    distance = pd.cut(pieces.lyapunov_exponent.abs(), _DISTANCES)
    _table(
        "The share of networks that get a verdict, by the units recorded",
        ["size of the exponent", "networks", "duration", *PIECE_UNITS, "wrong verdicts"],
        (
            [f"{size.left:g} to {size.right:g}", group.seed.nunique(), duration]
            + [_share(group.decided[group.units == units]) for units in PIECE_UNITS]
            + [_count(group.wrong[group.decided])]
            for (size, duration), group in pieces.groupby([distance, "duration"], observed=True)
        ),
    )
    print("\nWrong verdicts in all:", _count(pieces.wrong[pieces.decided]))
