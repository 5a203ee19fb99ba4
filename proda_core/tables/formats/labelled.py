"""Tables of labelled experiments that would otherwise pass for label-free ones."""

import re

from proda_core.tables.files.source import Source
from proda_core.tables.notes import labelled_error, quoted


def refuse_labelled(source: Source) -> None:
    """Refuse TMT-Integrator's tables, FragPipe's light and heavy ones, and Sage's tmt.tsv."""
    if sum(map(source.has, ("ReferenceIntensity", "Index", "NumberPSM", "MaxPepProb"))) > 1 and source.has(
        "ReferenceIntensity", "MaxPepProb"
    ):
        raise labelled_error(source.name, "it is a table of TMT-Integrator")
    if source.has("tmt_1") and source.has("scannr", "ion_injection_time"):
        raise labelled_error(source.name, "it has TMT channels")
    of_fragpipe, keys = source.has("Protein ID", "Entry Name"), set(source.keys)
    for heading, key in zip(source.written, source.keys, strict=True):
        # FragPipe allows no space in a sample's name, so a sample called "WT_Heavy" does not count.
        heavy = re.search(r"(?i)(^|[ .])Heavy[ .](MaxLFQ[ .])?Intensity$", heading)
        paired = heavy and of_fragpipe and key.replace("heavy", "light") in keys
        if paired or re.search(r"(log2ratios?(hl|ml|hm)|(light|heavy)modified(peptide|sequence))$", key):
            raise labelled_error(source.name, f"it has the column {quoted(heading)}")


def refuse_channels(source: Source) -> None:
    """Refuse a report of multiplexed DIA."""
    channel = source.find("Channel", "precursor.channel")
    if channel is not None and len(set(source.first_cells(channel))) > 1:
        raise labelled_error(source.name, "it has several channels")
