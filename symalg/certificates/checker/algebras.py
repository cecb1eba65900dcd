"""Groups and algebras in a certificate. Orders and orbitals are derived again, never read."""

from typing import Any

from symalg.algebra.base import Algebra
from symalg.algebra.centralizer import Centralizer
from symalg.certificates.checker.record import Record
from symalg.errors import CertificateError
from symalg.groups.orbitals import orbital_count_estimate
from symalg.groups.permutation_group import PermutationGroup
from symalg.runtime.memory import require_memory

_BYTES_PER_POINT = 1000


def read_group(record: Record, key: str, degree: int) -> PermutationGroup:
    """Return the group that a list of generators, each a list of images, generates."""
    require_memory(_BYTES_PER_POINT * degree, f"the group that {record.file} declares")
    group = PermutationGroup(record.indices(key, degree, degree), degree)
    record.require_room(orbital_count_estimate(group))
    return group


def describe_algebra(algebra: Algebra) -> dict[str, Any]:
    """Return the record of an exact algebra."""
    if isinstance(algebra, Centralizer):
        generators = algebra.group.generators.tolist()
        return {"kind": "centralizer", "degree": algebra.order, "generators": generators}
    raise CertificateError("its algebra has no exact structure constants")


def read_algebra(record: Record) -> Algebra:
    """Return the algebra of a record, after a proof that it is one."""
    record.text("kind", ["centralizer"])
    return Centralizer(read_group(record, "generators", record.whole("degree", least=1)))
