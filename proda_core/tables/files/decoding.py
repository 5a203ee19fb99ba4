"""Bytes to text: unpacking and character encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import charset_normalizer

from proda_core.errors import InputError
from proda_core.tables import limits
from proda_core.tables.notes import Notes, listed, quoted

BLOCK_CHARACTERS = 4_000_000
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_OTHER_SCRIPTS = ["cp1251", "gb18030", "cp932"]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _only_member(name: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
    if len(members) != 1:
        raise InputError(
            f"{name} is an archive of {len(members)} files ({listed(m.filename for m in members)}). "
            "Unpack it and choose the table."
        )
    limits.check_unpacked(name, members[0].file_size, members[0].compress_size)
    return members[0]


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[Any, io.BufferedReader]]:
    """The file's content as a stream of bytes, and the file on disk, whose position shows the progress."""
    with ExitStack() as stack:
        raw = stack.enter_context(path.open("rb"))
        magic = raw.peek(10)[:10]
        stream: Any = raw
        if magic.startswith(b"\x1f\x8b"):
            stream = gzip.GzipFile(fileobj=raw)
        elif re.match(rb"BZh\d1AY&SY", magic):
            stream = bz2.BZ2File(raw)
        elif magic.startswith(b"\xfd7zXZ"):
            stream = lzma.LZMAFile(raw)  # noqa: SIM115 - closed by the stack
        elif magic.startswith(b"PK\x03\x04"):
            archive = stack.enter_context(zipfile.ZipFile(raw))
            stream = archive.open(_only_member(path.name, archive))
        yield stack.enter_context(stream), raw


def find_encoding(path: Path, chosen: str | None, notes: Notes) -> str:
    """The encoding to read a text file with. UTF-8 gives way to Windows-1252 later on, where it fails."""
    if chosen:
        try:
            io.TextIOWrapper(io.BytesIO(), chosen)
        except (LookupError, ValueError):
            raise InputError(
                f"{quoted(chosen)} is not a text encoding. Try utf-8, utf-16 or cp1252."
            ) from None
        return "utf-8-sig" if codecs.lookup(chosen).name == "utf-8" else chosen
    with unpacked(path) as (stream, _):
        head = stream.read(200_000)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if head.startswith(b"%PDF") or len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head) / 200:
        raise InputError(
            f"{path.name} is not a table: it is neither text nor an Excel, parquet or AnnData file. Choose "
            "the table that the search engine wrote, such as proteinGroups.txt."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Western text has its accents one or two at a time. Whole words of them are another script.
        words = b" ".join(re.findall(rb"[^\t\n,;]{0,40}[\x80-\xff]{4}[^\t\n,;]{0,40}", head)[:200])
        if words:
            best = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
            encoding = best.encoding if best else "cp1252"
            notes.warn(
                f"The text is not Unicode, and was read as {encoding}. If names look wrong, "
                "choose the encoding or save the file as UTF-8."
            )
            return encoding if best else "utf-8-sig"
    return "utf-8-sig"


def _repaired(text: str, notes: Notes) -> str:
    if text.isascii():
        return text
    try:
        text.encode()
    except UnicodeEncodeError:
        notes.notice("The text is not UTF-8, and was read as Windows-1252.")
        return _NOT_UTF8.sub(
            lambda m: m[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
        )
    return text


def text_blocks(path: Path, encoding: str, notes: Notes) -> Iterator[tuple[str, float]]:
    """Whole lines, a few megabytes at a time, with "\\n" as line end; and the share of the file read."""
    size, seen = max(1, path.stat().st_size), 0
    with unpacked(path) as (stream, raw):
        text = io.TextIOWrapper(stream, encoding, errors="surrogateescape")
        while block := text.read(BLOCK_CHARACTERS):
            rest = text.readline(limits.MAX_LINE_CHARACTERS)
            if len(rest) == limits.MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{path.name} has a line of more than {limits.MAX_LINE_CHARACTERS:,} characters, "
                    "so it is not a table. Choose the table that the search engine wrote."
                )
            block += rest
            if '"' in block:  # do not cut a quoted cell that runs over several lines
                n_quotes, more = block.count('"'), list[str]()
                while n_quotes % 2 and len(more) < 50 and (line := text.readline(limits.MAX_LINE_CHARACTERS)):
                    n_quotes += line.count('"')
                    more.append(line)
                block += "".join(more)
            seen += len(block)
            limits.check_unpacked(path.name, seen, raw.tell())
            yield _repaired(block, notes), min(1.0, raw.tell() / size)
