"""The reference values in ``data/``."""

import tomllib
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"


def by_name(name):
    return tomllib.loads((DATA / name).read_text(encoding="utf-8"))


def table(name):
    return {int(key): row for key, row in by_name(name).items()}


CROSSING = table("crossing.toml")
ERDOS_RENYI = table("erdos-renyi.toml")
QAP, TSP, CUTS = (by_name(f"{name}.toml") for name in ("qap", "tsp", "cuts"))
KISSING = by_name("kissing.toml")
SOS = by_name("sos.toml")
