"""Sentences that the wizard and the command line share."""

from proda_core import Table
from proda_core.analysis import Hits, Option
from proda_core.analysis.settings import Options


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def table_summary(table: Table) -> str:
    n_features, n_samples = table.intensities.shape
    scale = "already log2" if table.scale == "log2" else f"{table.scale}, converted to log2"
    return (
        f"{table.format_name}: {count(n_features, table.level)} in {count(n_samples, 'sample')}, "
        f"{table.quantity} ({scale})."
    )


def dropped_rows(table: Table) -> list[str]:
    return [f"{count(number, 'row')} dropped: {reason}" for reason, number in table.dropped.items() if number]


def hit_summary(hits: Hits) -> str:
    comparison = hits.comparison
    return f"{hits.n_up:,} {comparison.up}, {hits.n_down:,} {comparison.down}"


def unusual_options(offered: tuple[Option, ...], given: Options) -> str:
    """A sentence for each option that is not at its default, since its control may be folded away."""
    changed = [
        (option, given[option.key])
        for option in offered
        if given.get(option.key, option.default) != option.default
    ]
    return "".join(
        f" {option.label}: {(option.choices or {}).get(str(value), value)}." for option, value in changed
    )


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def time_left(seconds: float | None) -> str:
    if seconds is None:
        return "Working out how long this will take."
    if seconds < 5:
        return "A few seconds left."
    if seconds < 90:
        return f"About {5 * round(seconds / 5)} seconds left."
    return f"About {round(seconds / 60)} minutes left."
