"""The report as text, for people."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from drivennet.verification.harness.evidence import share
from drivennet.verification.harness.report import CRASHED, FAILING, SOFTWARE_FAULT, Row


def _worst(checks: Sequence[Row]) -> str:
    measured = [
        check for check in checks if check["tolerance"] is not None and check["kind"] != "mutation"
    ]
    if not measured:
        return "exact" if checks and all(check["outcome"] == "passed" for check in checks) else ""
    errors = [float("inf") if check["error"] is None else check["error"] for check in measured]
    error, worst = max(
        zip(errors, measured, strict=True), key=lambda pair: share(pair[0], pair[1]["tolerance"])
    )
    if not error and not worst["tolerance"]:
        return f"holds ({worst['kind']})"
    return f"{error:.1e} / {worst['tolerance']:.1e} ({worst['kind']})"


def _rejected(tally: Row) -> str:
    return f"{tally['tried'] - tally['survived']}/{tally['tried']}" if tally["tried"] else "-"


def _counts(steps: Sequence[Row]) -> Iterator[str]:
    bases = Counter(step["basis"] for step in steps if step["basis"]).most_common()
    by_basis = f" ({', '.join(f'{n} {basis}' for basis, n in bases)})"
    counts = Counter(step["status"] for step in steps).most_common()
    yield f"{len(steps)} steps: " + ", ".join(
        f"{n} {status}{by_basis * (status == 'proved')}" for status, n in counts
    )
    tallies = [step["alterations"] for step in steps]
    tried, survived, equivalent = (
        sum(tally[key] for tally in tallies) for key in ("tried", "survived", "equivalent")
    )
    if tried:
        yield (
            f"{tried} alterations tried, {survived} survived; {equivalent} more follow from their "
            f"statement, and {sum(len(tally['excused']) for tally in tallies)} are excused."
        )


def _failures(step: Row) -> Iterator[str]:
    if step["status"] not in FAILING:
        return
    numbers = f" (equation {', '.join(step['equations'])})" if step["equations"] else ""
    heading = "software fault" if step["remark"] == SOFTWARE_FAULT else step["status"]
    yield f"{heading.upper()}: {step['id']}{numbers}"
    if step["remark"]:
        yield f"  {step['remark']}"
    for check in step["checks"]:
        if check["outcome"] != "passed":
            yield f"  {check['name']} [{check['kind']}, {check['outcome']}]"
            yield f"    {check['message']}"
    yield from (f"      {survivor}" for survivor in step["alterations"]["survivors"])
    yield f"  repeat with: {step['repeat']}"
    yield ""


def render(report: Mapping[str, Any]) -> list[str]:
    """The table of steps, then every failure in full, then the verdict."""
    steps = report["steps"]
    rows = [
        ("step", "equation", "status", "basis", "checks", "alterations", "worst error / tolerance")
    ]
    rows += [
        (
            step["id"],
            ",".join(step["equations"]) or "-",
            step["status"],
            step["basis"] or "-",
            str(len(step["checks"])),
            _rejected(step["alterations"]),
            _worst(step["checks"]),
        )
        for step in steps
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))  # type: ignore[arg-type]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] + [""]
    lines += [line for step in steps for line in _failures(step)]
    lines += _counts(steps)
    outcomes = Counter(check["outcome"] for step in steps for check in step["checks"])
    if crashes := outcomes[CRASHED]:
        lines.append(
            f"{crashes} check{'s' * (crashes > 1)} crashed, by a fault of drivennet or of a library"
            + ("." if outcomes["failed"] else "; no check came out against the theory.")
        )
    extent = ("full" if report["full"] else "default") + ("" if report["complete"] else ", in part")
    lines.append(
        f"Audit {'passed' if report['passed'] else 'FAILED'} for {report['transfer']} "
        f"({extent}; seed {report['seed']}; {report['seconds']:.0f} s)."
    )
    return lines
