"""A truss, with each bar as wide as its diameter."""

from typing import Any

import numpy as np

# The width of the thickest bar in points, unless there are so many that they would merge.
_WIDEST = 6.0
# A bar below this share of the largest area is drawn as part of the ground structure only.
_UNUSED = 1e-4
_COLOURS = "viridis_r"


def draw_truss(
    nodes: np.ndarray, bars: np.ndarray, areas: np.ndarray | None, supports: np.ndarray, figure: Any
) -> None:
    """Draw a design in the plane, or in space from above, from the side and at an angle."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize

    shares = np.zeros(len(bars)) if areas is None else areas / areas.max()
    used = shares >= _UNUSED
    scale = ScalarMappable(Normalize(0, 1 if areas is None else areas.max()), _COLOURS)
    widths = _WIDEST * min(1, 8 / np.sqrt(max(used.sum(), 1))) * np.sqrt(shares)
    views = _views(nodes.shape[1])
    panels = figure.subplots(1, len(views), squeeze=False)[0]
    for axes, (title, frame) in zip(panels, views.items(), strict=True):
        points, depth = nodes @ frame[:2].T, nodes[bars].mean(axis=1) @ frame[2]
        near_last = np.flatnonzero(used)[np.argsort(depth[used])]
        axes.add_collection(LineCollection(points[bars[~used]], colors="0.85", linewidths=0.5))
        colours = scale.cmap(shares[near_last])
        lines = LineCollection(points[bars[near_last]], colors=colours, capstyle="round")
        lines.set_linewidth(widths[near_last].tolist())
        axes.add_collection(lines)
        size = min(40, 2000 / len(nodes))
        axes.scatter(*points[~supports].T, s=size / 2, color="black", zorder=3, label="free node")
        axes.scatter(
            *points[supports].T, s=size, c="tab:red", marker="^", zorder=3, label="support"
        )
        axes.set_title(title)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    if areas is None:
        figure.suptitle("the ground structure; no design was found")
    else:
        figure.colorbar(scale, ax=panels, label="area", shrink=0.8)


def _views(dimension: int) -> dict[str, np.ndarray]:
    """Return for each view the directions to the right, upwards and towards the eye."""
    if dimension == 2:
        return {"": np.eye(3, 2)}
    views = {}
    for title, angles in {"from above": (0, 90), "from the side": (0, 0), "": (20, 25)}.items():
        turn, tilt = np.radians(angles)
        right, ahead = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0]])
        up = np.sin(tilt) * ahead + np.cos(tilt) * np.array([0, 0, 1])
        views[title] = np.array([right, up, np.cross(right, up)])
    return views
