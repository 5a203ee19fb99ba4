"""Ways to damage a file. Each takes its bytes and a `random.Random`, and gives other bytes."""

import bz2
import gzip
import hashlib
import json
import lzma
import re
import zipfile
from io import BytesIO

# fmt: off
WORDS = [
    "", " ", "0", "-0", "-1", "1", "1e308", "1e999", "-1e999", "1e-320", "inf", "NaN", "NA", "None", "True",
    "9" * 30, "9" * 5000, "1,5", "1.000,5", "0x10", "²", "٣", "1_0", "+", "-", ";", ";;", "|", '"', '""',
    "'", "`", "\\", "\0", "\r", "\n", "\t", ",", "\ufeff", "\u2028", "é", "İ", "李", "😀", "#", "#!{Type}E",
    "(", ")", "[", "]", "{}", "*", "%s", "<b>", "=1+1", "../x", "C:\\a\\b.raw", "REV__", "CON__",
    "2024-01-01", "Intensity", "LFQ intensity ", "name", "index", "Intercept", "x" * 3000, "~", ":", "^",
    "**", "/", "%in%", ".", "C(",
]
VALUES = [None, True, 0, -1, 2, 10**6, 10**30, 0.5, -0.5, 1e308, "", "x", [], [[]], [None], ["x", "x"], {}]
ENCODINGS = ["utf-16", "utf-16-be", "utf-32", "utf-8-sig", "cp1252", "shift_jis"]
# fmt: on


def of_bytes(content, rng):
    at, length = rng.randrange(len(content) + 1), rng.choice([1, 1, 2, 4, 8, 64])
    start, piece, end = content[:at], content[at : at + length], content[at + length :]
    new = rng.choice([b"", rng.randbytes(length), b"\xff" * length, b"\0" * length, piece * 50, None])
    return start if new is None else start + new + end


def of_text(content, rng):
    """Replace a few words or signs, or one of them wherever it stands."""
    parts = re.findall(r"\w+|\W", content.decode(errors="replace")) or [""]
    for _ in range(rng.randint(1, 3)):
        at, new = rng.randrange(len(parts)), rng.choice([rng.choice(WORDS), rng.choice(parts)])
        if rng.random() < 0.2 and len(new) < 100:
            parts = [new if part == parts[at] else part for part in parts]
        else:
            parts[at] = rng.choice([new, new + parts[at]])
    return "".join(parts).encode()


def of_cells(content, rng):
    text = content.decode(errors="replace")
    separator = max("\t,;", key=text.count)
    rows = [line.split(separator) for line in text.splitlines()] or [[""]]
    row = rows[rng.choice([0, rng.randrange(len(rows))])]
    column, word = rng.randrange(len(row)), rng.choice([*WORDS, *rng.choice(rows)[:40]])
    long_enough = [one for one in rows if column < len(one)]
    match rng.randrange(9):
        case 0 | 1:
            row[column] = word
        case 2:
            for one in long_enough[1:]:
                one[column] = word
        case 3:
            for one in long_enough:
                del one[column]
        case 4:
            for one in long_enough:
                one.insert(column, one[column])
        case 5:
            row[:] = [word] * len(row)
        case 6:
            rows.insert(rng.randrange(len(rows) + 1), row)
        case 7:
            rows = rows[: rng.randint(1, 4)]
        case 8:
            rows = list(zip(*rows, strict=False))
    return "\n".join(map(separator.join, rows)).encode()


def of_json(content, rng):
    """Replace or delete one value, at any depth."""
    try:
        holder = whole = [json.loads(content)]
    except ValueError:
        return of_text(content, rng)
    key = 0
    while isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.9:
        holder = holder[key]
        key = rng.choice(list(holder)) if isinstance(holder, dict) else rng.randrange(len(holder))
    if holder is not whole and rng.random() < 0.2:
        del holder[key]
    else:
        siblings = list(holder.values() if isinstance(holder, dict) else holder)
        holder[key] = rng.choice(rng.choice([VALUES, WORDS, siblings]))
    return json.dumps(whole[0]).encode()


def of_archive(content, rng):
    """Damage a member. A project's checksums are put right, or nothing behind them would be tried."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = rng.choice([*members, *["settings.json"] * 4 * ("settings.json" in members)])
    damage = {"json": of_json, "npy": of_bytes}.get(name.rpartition(".")[2], of_text)
    members[name] = damage(members[name], rng)
    if rng.random() < 0.05:
        del members[name]
    if "manifest.json" in members and name != "manifest.json":
        sums = {name: hashlib.sha256(member).hexdigest() for name, member in members.items()}
        members["manifest.json"] = json.dumps(json.loads(members["manifest.json"]) | {"sha256": sums})
    with zipfile.ZipFile(packed := BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member)
    return packed.getvalue()


def of_any_file(content, rng):
    if content.startswith(b"PK") and zipfile.is_zipfile(BytesIO(content)) and rng.random() < 0.85:
        return of_archive(content, rng)
    if b"\0" in content:
        return of_bytes(content, rng)
    for _ in range(rng.randint(1, 4)):
        content = rng.choice([of_cells, of_cells, of_cells, of_text, of_text, of_bytes])(content, rng)
    if rng.random() < 0.05:
        content = content.decode(errors="replace").encode(rng.choice(ENCODINGS), errors="replace")
    if rng.random() < 0.05:
        content = rng.choice([gzip, bz2, lzma]).compress(content)
        content = rng.choice([content, of_bytes(content, rng)])
    return content
