"""A user's own objects, closed under a function that says how a permutation moves one."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from symalg.errors import InputError
from symalg.groups.domains.base import DerivedDomain, Group
from symalg.runtime.memory import require_memory

_BYTES_PER_OBJECT = 2000


class Objects(DerivedDomain):
    """The given objects in their order, and then the rest of their orbits as they are found."""

    def __init__(self, base: Group, objects: Iterable[Any], act: Callable[[Any, Any], Any]) -> None:
        if not isinstance(objects, Iterable) or not callable(act):
            raise InputError("on takes a list of objects, and a function act(permutation, object)")
        self._numbers = {item: k for k, item in enumerate(dict.fromkeys(map(_frozen, objects)))}
        self._objects = found = list(self._numbers)
        if not found:
            raise InputError("on needs at least one object")
        generators = [tuple(g) for g in base.generators.tolist()]
        most, images = len(found) * base.order, []
        for item in found:  # The list grows as it is read.
            for g in generators:
                image = _moved(act, g, item)
                images.append(self._numbers.setdefault(image, len(found)))
                if images[-1] == len(found):
                    found.append(image)
            if len(found) > most:
                raise InputError(
                    "act is not an action: an orbit is longer than the group's order, "
                    f"{base.order:,}. Equal objects must compare as equal"
                )
            require_memory(_BYTES_PER_OBJECT * len(found), "listing the orbits of the objects")
        self.size = len(found)
        self._images = np.array(images, np.int32).reshape(self.size, len(generators)).T.copy()
        self._require_bijections()

    def _require_bijections(self) -> None:
        for number, image in enumerate(self._images):
            if (counts := np.bincount(image)).max() > 1:
                x, y = np.flatnonzero(image == counts.argmax())[:2]
                raise InputError(
                    f"act is not an action: generator {number} sends both {self.point(x)!r} and "
                    f"{self.point(y)!r} to {self.point(image[x])!r}. Give the objects in the form "
                    "that act returns"
                )

    def point(self, number: int) -> Any:
        return self._objects[number]

    def index(self, point: Any) -> int:
        try:
            return self._numbers[_frozen(point)]
        except KeyError:
            raise InputError(
                f"{point!r} is not one of the points, which look like {self._objects[0]!r}"
            ) from None

    def images(self) -> np.ndarray:
        return self._images


def _moved(act: Callable[[Any, Any], Any], g: tuple[int, ...], item: Any) -> Hashable:
    try:
        return _frozen(act(g, item))
    except (IndexError, TypeError) as error:
        error.add_note(
            f"act was called as act(g, {item!r}), with one object of your list. The tuple g sends "
            f"x to g[x], for x from 0 to {len(g) - 1}."
        )
        raise


def _frozen(item: Any) -> Hashable:
    """Return an object that can be looked up: sets become frozensets, lists and arrays tuples."""
    try:
        hash(item)
    except TypeError:
        if isinstance(item, np.ndarray):
            return _frozen(item.tolist())
        if isinstance(item, Mapping) or not isinstance(item, Iterable):
            raise InputError(f"the objects must be hashable, and {item!r} is not") from None
        return (frozenset if isinstance(item, Set) else tuple)(map(_frozen, item))
    return item
