"""Draws the document's pictures, and keeps them until the code that draws them changes.

``python docs/_ext/pictures.py NAME OUT.png [DPI]`` draws one by itself.
"""

import runpy
import sys
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from drivennet import figures
from drivennet.derivations.model.cache import digest_of_files
from drivennet.verification.harness.report import code_digest

SCRIPTS = Path(__file__).parents[1] / "_pictures"
_PAPER = {f"figure{number}": number for number in range(1, 6)}


def names() -> list[str]:
    return [*_PAPER, *sorted(script.stem for script in SCRIPTS.glob("*.py"))]


def draw(name: str, out: Path, dpi: int = 190) -> None:
    if name in _PAPER:
        figure = figures.figure(_PAPER[name])
    else:
        figure = Figure(figsize=(7.5, 4), layout="constrained")
        runpy.run_path(str(SCRIPTS / f"{name}.py"))["draw"](figure)
    figure.savefig(out, dpi=dpi, format="png")


def _sources(name: str) -> Iterator[Path]:
    yield Path(__file__)
    yield from Path(figures.__file__).parents[1].rglob("*.py")
    yield from SCRIPTS.glob(f"{name}.py")


def cached(name: str, folder: Path) -> bytes:
    """The picture as PNG."""
    kept = folder / f"{name}.{code_digest()}.{digest_of_files(_sources(name))}.png"
    if not kept.exists():
        folder.mkdir(parents=True, exist_ok=True)
        for outdated in folder.glob(f"{name}.*"):
            outdated.unlink()
        draw(name, partial := kept.with_suffix(".partial"))
        partial.replace(kept)
    return kept.read_bytes()


if __name__ == "__main__":
    draw(sys.argv[1], Path(sys.argv[2]), *map(int, sys.argv[3:]))
