"""Times and doses in the names of groups: 2h, day3, 500amol, 10nM."""

import functools
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple


class Amount(NamedTuple):
    """The number in a group's name: "WT_30min" has the value 30, the unit "min" and the rest "WT"."""

    value: float
    unit: str
    """In one spelling, such as "h" for "hrs" and "µM" for "uM". Empty for a bare number."""
    kind: str
    """What is measured, such as "time" or "molarity". Only amounts of one kind can be compared."""
    size: float
    """The value in the kind's base unit: seconds, mol, mol/l, grams, litres."""
    rest: str
    """The name without the amount."""


_DAY = 86_400.0
_TIMES = {
    "ms": ("ms|msec", 0.001),
    "s": ("s|secs?|seconds?", 1.0),
    "min": ("m|mins?|minutes?|'", 60.0),
    "h": ("h|hrs?|hours?|hp[ift]", 3600.0),
    "d": ("d|days?|dp[ift]|div", _DAY),
    "wk": ("w|wks?|weeks?", 7 * _DAY),
    "mo": ("mo|months?", 365.25 * _DAY / 12),
    "y": ("y|yrs?|years?", 365.25 * _DAY),
}
_PREFIXES = {"a": 1e-18, "f": 1e-15, "p": 1e-12, "n": 1e-9, "µ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}
_BASES = {"mol": "substance", "M": "molarity", "g": "mass", "l": "volume", "Gy": "radiation", "U": "activity"}
_NUMBER = r"\d+(?:[.,]\d+|p\d+(?=[^\W\d_]))?"  # also 0p5uM, where a file's name could hold no point
_UNIT = r"[^\W\d_]+(?:/[^\W\d_]+)?|[%']|°C"
_NUMBER_FIRST = re.compile(rf"(?<![\d.])(?P<number>(?:^-)?{_NUMBER})[ _]?(?P<unit>{_UNIT})(?![^\W_])")
_UNIT_FIRST = re.compile(
    rf"(?<![^\W_])(?P<unit>d|day|w|wk|week|month|hour|t|tp|time)[ _]?(?P<number>{_NUMBER})(?![^\W_])", re.I
)


def _metric(text: str) -> tuple[str, str, float] | None:
    """The spelling, kind and size of a unit such as "fmol" or "uM"."""
    for base, kind in _BASES.items():
        if text.lower().endswith(base.lower()):
            prefix = text[: -len(base)].lower().replace("u", "µ").replace("μ", "µ")
            if prefix in _PREFIXES:
                return prefix + base, kind, _PREFIXES[prefix]
    return None


def _unit(text: str) -> tuple[str, str, float] | None:
    """The spelling, kind and size of any unit; None if the text is no unit."""
    if "/" in text:
        above, below = map(_metric, text.split("/"))
        if not above or not below:
            return None
        return f"{above[0]}/{below[0]}", f"{above[1]} per {below[1]}", above[2] / below[2]
    if text != "M":  # 5M is molar, 5m is minutes
        for unit, (spellings, size) in _TIMES.items():
            if re.fullmatch(spellings, text, re.I):
                return unit, "time", size
    if text.lower() in ("%", "pct", "percent"):
        return "%", "percentage", 1.0
    if text.lower() in ("x", "fold"):
        return "x", "multiple", 1.0
    return ("°C", "temperature", 1.0) if text == "°C" else _metric(text)


@functools.lru_cache(maxsize=4096)
def _amounts_in(name: str) -> list[Amount]:
    """Every amount in a name: "10nM_2h" has two."""
    text = unicodedata.normalize("NFKC", name).strip()
    if re.fullmatch(r"-?\d+([.,]\d+)?", text):
        value = float(text.replace(",", "."))
        return [Amount(value, "", "number", value, "")]
    found = []
    for pattern in (_NUMBER_FIRST, _UNIT_FIRST):
        for match in pattern.finditer(text):
            counted = pattern is _UNIT_FIRST and match["unit"].lower() in ("t", "tp", "time")
            if unit := ("", "number", 1.0) if counted else _unit(match["unit"]):
                value = float(re.sub("[,p]", ".", match["number"]))
                rest = " ".join(part.strip(" _-.") for part in (text[: match.start()], text[match.end() :]))
                # Rounded, so that 1000 nM equals 1 µM.
                found.append(Amount(value, unit[0], unit[1], float(f"{value * unit[2]:.12g}"), rest.strip()))
    return found


def amount_of(name: str) -> Amount | None:
    """The time or dose in a group's name; None if it has none, or several."""
    found = _amounts_in(name)
    return found[0] if len(found) == 1 else None


def common_amounts(names: Iterable[str]) -> tuple[dict[str, float], str] | None:
    """Each name's value in one unit, and that unit: 30min and 2h give ({"30min": 0.5, "2h": 2.0}, "h").

    The unit is the one that most names use, and the larger of two that tie. A zero fits any unit. The
    answer is None unless every name has an amount, and all are of one kind.
    """
    amounts = {name: amount_of(name) for name in names}
    found = {name: amount for name, amount in amounts.items() if amount}
    measured = [amount for amount in found.values() if amount.value]
    if len(found) < len(amounts) or len({amount.kind for amount in measured}) != 1:
        return None
    units = [amount.unit for amount in measured]
    usual = max(measured, key=lambda amount: (units.count(amount.unit), amount.size / amount.value))
    scale = usual.size / usual.value
    return {name: float(f"{amount.size / scale:.10g}") for name, amount in found.items()}, usual.unit


def _series_amounts(names: Iterable[str]) -> dict[str, list[Amount]]:
    """The amounts of each name; none at all unless the names form a series."""
    amounts = {name: _amounts_in(name) for name in names}
    # Beside 6A and 6B, the D of 6D is no day.
    lettered = any(re.search(r"(?<![^\W_])\d+[A-Z]$", name) for name, found in amounts.items() if not found)
    return {name: [] for name in amounts} if lettered or sum(map(bool, amounts.values())) < 2 else amounts


def lowest_first(names: Iterable[str]) -> list[str]:
    """Like `in_order_of_amount`, but from the alphabet's order, and with the names without an amount last."""
    ordered = in_order_of_amount(sorted(names, key=_natural))
    amounts = _series_amounts(ordered)
    return sorted(ordered, key=lambda name: not amounts[name])


def _natural(name: str) -> tuple[list[str | float], str]:
    """For sorting: "dose 5" comes before "dose 10"."""
    parts = re.split(r"(\d+(?:\.\d+)?)", name.casefold())
    return [float(part) if i % 2 else part for i, part in enumerate(parts)], name.swapcase()


def in_order_of_amount(names: Iterable[str]) -> list[str]:
    """The names with their times and doses ascending: ctrl, 30min, 2h, 12h.

    Names without an amount come first, in the given order. Series such as KO_2h and WT_2h stay apart, in
    the order in which they first appear. Fewer than two names with an amount are left as they are.
    """
    amounts = _series_amounts(names)

    def series(name: str) -> str:
        while found := _amounts_in(name):
            name = found[0].rest
        return name.casefold()

    known = list(dict.fromkeys(series(name) for name, found in amounts.items() if found))

    def place(name: str) -> tuple[int, list[float]]:
        sizes = [amount.size for amount in amounts[name]]
        return known.index(series(name)) if sizes else -1, sizes

    return sorted(amounts, key=place)
