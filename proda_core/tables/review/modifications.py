"""Whether a table of peptides comes from an enrichment of modifications."""

import re

import pandas as pd

# Not the oxidation, deamidation and alkylation that any sample has, nor the masses of isotope labels.
_ROUTINE_MASSES = "1[56]|5[78]|147|160|[01468]|10|28|32|36|144|229|304"
_MODIFIED = re.compile(
    r"(?i:phospho|glygly|ubiq|acetyl|(?<!amido)(?<!carboxy)methyl|succinyl|malonyl|lactyl|crotonyl|hexnac|sumo"
    r"|citrullin|nitro|sulfo|palmitoyl|ribosyl|biotin"
    r"|\((ph|gl|ac|me)\)|\[(pho|gg|ac)\]|unimod:(?!(4|7|35|259|267|737|2016)\b))"
    rf"|[A-Za-z-](\[\+?|\(\+|\+)(?!({_ROUTINE_MASSES})\b)\d\d"  # S[79.9663], S[+80], S(+79.97), S+79.9663
    r"|^(?=[a-zA-Z]+(_\d+)?$)(?=.*[A-Z]{3}).*p[STY]"  # AlphaPept's pS
    r"|^(?=[A-Zmcstyk]*[A-Z]{3})[A-Zmc]*[styk][A-Zmcstyk]*(_|$)|[STYK][*#@^]"  # AAsPK, AAS*PK
)


def are_mostly_modified(ids: pd.Index) -> bool:
    """Whether three in four ids name a modification. Enrichments leave some plain peptides in."""
    some = ids[:: max(1, len(ids) // 2000)]
    return len(some) >= 10 and sum(_MODIFIED.search(name) is not None for name in some) >= 0.75 * len(some)
