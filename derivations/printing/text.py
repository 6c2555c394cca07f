"""Reads the LaTeX that we write: as Unicode for a terminal, and for its width on a page."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψω", strict=True))


def _table(pairs: str) -> dict[str, str]:
    return dict(pair.split(":") for pair in pairs.split())


_RELATIONS = _table(
    "le:≤ leq:≤ ge:≥ geq:≥ ne:≠ neq:≠ approx:≈ sim:~ simeq:≃ propto:∝ equiv:≡ ll:≪ gg:≫ to:→ "
    "rightarrow:→ mapsto:↦ in:∈ Rightarrow:⇒ implies:⇒ Leftrightarrow:⇔ iff:⇔ wedge:∧ vee:∨ "
    "times:× lesssim:≲ gtrsim:≳ downarrow:↓ uparrow:↑"
)
_SIGNS = (
    _GREEK
    | {name.capitalize(): letter.upper() for name, letter in _GREEK.items()}
    | _table(
        "varepsilon:ε varphi:φ vartheta:θ varrho:ρ ell:ℓ infty:∞ partial:∂ nabla:∇ langle:⟨ "
        "rangle:⟩ cdot:· pm:± mp:∓ dots:… ldots:… cdots:… prime:′ top:T dagger:† ast:* star:* "
        "lvert:| rvert:| vert:| mid:| lVert:‖ rVert:‖ Vert:‖ |:‖ lfloor:⌊ rfloor:⌋ lceil:⌈ "
        "rceil:⌉ {:{ }:} _:_ %:% &:& #:# circ:∘ neg:¬ forall:∀ exists:∃ otimes:⊗ perp:⊥"
    )
)
_LARGE = _table("sum:Σ prod:Π int:∫ iint:∬ iiint:∭ oint:∮")
_OPERATOR_NAMES = (
    "exp ln log sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan lim max min sup "
    "inf det arg Re Im"
)
_OPERATORS = frozenset(_OPERATOR_NAMES.split())
_SPACES = {",": 0.17, ":": 0.22, ";": 0.28, " ": 0.3, "quad": 1.0, "qquad": 2.0, "!": 0.0}
_ACCENTS = _table(
    "dot:\u0307 ddot:\u0308 dddot:\u20db tilde:\u0303 widetilde:\u0303 hat:\u0302 widehat:\u0302 "
    "bar:\u0304 overline:\u0304 vec:\u20d7 check:\u030c"
)
_UPRIGHT = ("text", "mathrm", "operatorname", "textrm")
_FONTS = (*_UPRIGHT, "mathbf", "boldsymbol", "mathcal", "mathsf", "mathbb", "mathit", "substack")
_FRACTIONS = ("frac", "tfrac", "dfrac")
_SILENT = re.compile(r"left|right|middle|[bB]igg?[lrm]?|(no)?limits|(display|text)style")
_ARITY = (
    dict.fromkeys((*_ACCENTS, *_FONTS, "sqrt", "begin", "end"), 1)
    | dict.fromkeys((*_FRACTIONS, "binom"), 2)
    | {"root": 2}
)
_RAISED = dict(zip("0123456789+-−()nijkT′*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾ⁿⁱʲᵏᵀ′*", strict=True))
_LOWERED = dict(zip("0123456789+-−ijklmn", "₀₁₂₃₄₅₆₇₈₉₊₋₋ᵢⱼₖₗₘₙ", strict=True))


@dataclass(frozen=True)
class _Node:
    """A character, or a command, script or brace group with its arguments."""

    token: str
    arguments: tuple[tuple["_Node", ...], ...] = ()

    @property
    def command(self) -> str:
        return self.token[1:] if self.token.startswith("\\") else ""


def _group(tokens: Iterator[str]) -> tuple[_Node, ...]:
    nodes = []
    for token in tokens:
        if token == "}":
            break
        nodes.append(_node(token, tokens))
    return tuple(nodes)


def _node(token: str, tokens: Iterator[str]) -> _Node:
    if token == "{":
        return _Node(token, (_group(tokens),))
    count = 1 if token in "^_" else _ARITY.get(token[1:], 0)
    arguments = []
    for _ in range(count):
        argument = _node(next((t for t in tokens if t != " "), ""), tokens)
        arguments.append(argument.arguments[0] if argument.token == "{" else (argument,))
    return _Node(token, tuple(arguments))


def _parse(latex: str) -> tuple[_Node, ...]:
    latex = re.sub(r"\\sqrt\[([^]]*)\]", r"\\root{\1}", " ".join(latex.split()))
    latex = re.sub(r"\\(left|right)\.|(?<=\\\\)\[\w+\]", "", latex)
    return _group(iter(re.findall(r"\\[A-Za-z]+|\\.|.", latex)))


def _enclosed(text: str, separators: str) -> str:
    """In parentheses, if one of the separators stands outside every bracket."""
    depth = 0
    for character in text:
        depth += (character in "([{⟨") - (character in ")]}⟩")
        if not depth and character in separators:
            return f"({text})"
    return text


def _script(node: _Node) -> str:
    text = _text(node.arguments[0]).replace(" ", "")
    small = _RAISED if node.token == "^" else _LOWERED
    is_word = any(part.command in _UPRIGHT for part in node.arguments[0])
    if not is_word and all(character in small for character in text):
        return "".join(small[character] for character in text)
    if len(text) == 1 or (node.token == "_" and re.fullmatch(r"[^\W_]+[′″‴]?", text)):
        return node.token + text
    return f"{node.token}({text})"


def _piece(node: _Node, following: tuple[_Node, ...]) -> str:
    name, parts = node.command, [_text(argument) for argument in node.arguments]
    after = next((n for n in following if n.token != " " and n.command not in _SPACES), _Node(")"))
    if node.token in ("^", "_"):
        script = _script(node)
        return script + " " * (script[:1] in "^_" and after.token[-1:].isalpha())
    if name in _FRACTIONS:
        text = f"{_enclosed(parts[0], '+−/')}/{_enclosed(parts[1], '+−/ ·')}"
        closes = re.fullmatch(r"[-+=<>,;)\]&]|\\(\\|right|[bB]igg?r|rangle|end)", after.token)
        return text if closes or after.command in _RELATIONS else f"({text})"
    if name == "sqrt":
        return (
            f"√{parts[0]}" if re.fullmatch(r"\d+|.[₀-₉]?|⟨[^⟩]*⟩", parts[0]) else f"√({parts[0]})"
        )
    if name == "root":
        return f"({parts[1]})^(1/{parts[0]})"
    if name == "binom":
        return f"binomial({parts[0]}, {parts[1]})"
    if name in _ACCENTS:
        return parts[0][:1] + _ACCENTS[name] + parts[0][1:]
    if name in ("begin", "end"):
        return "{}"[name == "end"] if parts[0] == "cases" else ""
    if name in _FONTS or node.token == "{":
        return parts[0]
    if name in _RELATIONS:
        return f" {_RELATIONS[name]} "
    if name in _SPACES:
        return " " * (name != "!")
    if not name:
        return {"-": "−", "'": "′", "&": " ", "~": " "}.get(node.token, node.token)
    if _SILENT.fullmatch(name):
        return ""
    if name in _OPERATORS:
        return name
    return "; " if name == "\\" else (_SIGNS | _LARGE).get(name, node.token)


def _text(nodes: tuple[_Node, ...]) -> str:
    text = "".join(_piece(node, nodes[index + 1 :]) for index, node in enumerate(nodes))
    text = re.sub(r"(?<=[(\[⟨]) | (?=[)\]⟩,;])", "", " ".join(text.split()))
    return text.replace("′′′", "‴").replace("′′", "″")


def to_unicode(latex: str) -> str:
    """One line of Unicode. A command that is not known here keeps its backslash."""
    return unicodedata.normalize("NFC", _text(_parse(latex)))


def columns(latex: str) -> int:
    """How many terminal columns the Unicode form takes."""
    return sum(not unicodedata.combining(character) for character in to_unicode(latex))


def _row_width(nodes: tuple[_Node, ...], in_script: bool) -> float:
    total = widest = script = 0.0
    for node in nodes:
        name = node.command
        if node.token in ("^", "_"):
            # A subscript and a superscript share their space.
            needed = 0.72 * _row_width(node.arguments[0], True) + 0.05
            total, script = total + max(needed - script, 0.0), max(script, needed)
            continue
        script, parts = 0.0, [_row_width(part, in_script) for part in node.arguments]
        if name == "\\":
            widest, total = max(widest, total), 0.0
        elif name in ("begin", "end", "sqrt", "root"):
            total += 1.0 + (parts[-1] if name in ("sqrt", "root") else 0.0)
        elif parts:
            total += max(parts) + 0.45 * (name in _FRACTIONS)
        elif node.token in "=<>+-" or name in _RELATIONS:
            total += 0.78 if in_script else 1.3
        elif name in _LARGE or name in _OPERATORS:
            total += 1.3 if name in _LARGE else 0.5 * len(name) + 0.17
        elif _SILENT.fullmatch(name):
            total += 0.25
        elif name in _SPACES:
            total += _SPACES[name]
        elif node.token != " ":
            narrow = node.token in "()[]|',;ijlt" or name in ("langle", "rangle")
            total += 0.39 if narrow else 0.78 if node.token.isupper() else 0.55
    return max(widest, total)


def ems(latex: str) -> float:
    """About how wide TeX sets the formula, in em."""
    return _row_width(_parse(latex), False)
