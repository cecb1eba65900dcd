"""Hanaki and Miyamoto's association schemes, and how ours are held to their published record."""

import cmath
import csv
import re
import tarfile
from dataclasses import dataclass
from functools import cache

import numpy as np

import symalg

_TERM = re.compile(r"([+-]?)(\d*)\*?(?:E\((\d+)\)(?:\^(\d+))?)?")


@dataclass(frozen=True)
class Scheme:
    name: str
    relations: np.ndarray
    #: A row for each character: its values, then its multiplicity.
    table: np.ndarray
    flags: dict[str, bool]


def names(folder):
    return list(_index(folder))


def scheme(folder, name):
    row = _index(folder)[name]
    text = re.sub(r"\\\n|\s", "", _archive(folder, int(row["order"]))[f"{name}.g"])
    relations, table = (_rows(text, field) for field in ("RelationMatrix", "CharacterTable"))
    flags = {key: row[key] == "1" for key in ("commutative", "symmetric", "schurian")}
    return Scheme(name, relations.real.astype(int), table, flags)


def disagreements(published):
    """Return the names of the facts on which symalg differs from the record."""
    algebra = symalg.coherent_configuration(published.relations)
    table, blocks = algebra.character_table(), symalg.decompose(algebra).blocks
    ours = np.column_stack([as_complex(table.values), as_complex(table.multiplicities)])
    close = abs(ours[:, None] - published.table).max(axis=2) < 1e-9
    sizes = published.table[:, [0, -1]].real.astype(int).tolist()
    checks = symalg.check_algebra(algebra)
    facts = {key: getattr(algebra, f"is_{key}") == flag for key, flag in published.flags.items()}
    facts |= {
        "checks": checks.passed and not any(check.sampled for check in checks),
        "characters": (close.sum(axis=0) == 1).all() and (close.sum(axis=1) == 1).all(),
        "numeric": np.allclose(table.numeric, ours[:, :-1]),
        "degrees": list(table.degrees) == list(table.values[:, 0]),
        "blocks": sorted(part for b in blocks for part in b.over_complex_numbers())
        == sorted(map(tuple, sizes)),
        "centre": len(algebra.centre()) == len(sizes),
    }
    return [name for name, agrees in facts.items() if not agrees]


def with_one_change(relations, random):
    changed, count = relations.copy(), relations.max() + 1
    place = tuple(random.integers(len(changed), size=2))
    changed[place] = (changed[place] + random.integers(1, count)) % count
    return changed


def as_complex(values):
    return np.vectorize(_evaluated, otypes=[complex])(np.array(values, dtype=object))


@cache
def _evaluated(value):
    return complex(value)


@cache
def _index(folder):
    with open(folder / "index.tsv") as stream:
        return {row["name"]: row for row in csv.DictReader(stream, delimiter="\t")}


@cache
def _archive(folder, order):
    with tarfile.open(folder / f"order{order:02}.tar.gz") as archive:
        files = [member for member in archive if member.isfile()]
        return {m.name.rpartition("/")[2]: archive.extractfile(m).read().decode() for m in files}


def _rows(text, field):
    body = re.search(rf"{field}:=\[\[(.*?)\]\]", text)[1]
    return np.array([list(map(_cyclotomic, row.split(","))) for row in body.split("],[")])


def _cyclotomic(text):
    total = 0j
    for term in re.split(r"(?<=.)(?=[+-])", text):
        sign, factor, order, power = _TERM.fullmatch(term).groups()
        root = cmath.exp(2j * cmath.pi * int(power or 1) / int(order)) if order else 1
        total += int(sign + (factor or "1")) * root
    return total
