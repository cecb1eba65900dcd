"""The reference values in ``data/``."""

import tomllib
from pathlib import Path

DATA = Path(__file__).parents[1] / "data"


def table(name):
    rows = tomllib.loads((DATA / name).read_text(encoding="utf-8"))
    return {int(key): row for key, row in rows.items()}


CROSSING = table("crossing.toml")
ERDOS_RENYI = table("erdos-renyi.toml")
