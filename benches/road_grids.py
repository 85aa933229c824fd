"""Generated road networks, written as TNTP files."""

from pathlib import Path

import numpy as np


def write_grid(
    stem: Path, side: int, zones: int, *, load: float = 1.0, mixed: bool = False, seed: int = 0
) -> list[str]:
    """A square grid of two-way roads, with a trip between every two zones. Returns the two paths.

    Each zone joins the grid by links of zero time. At `load` 1, the mean road carries about 0.6 of
    its capacity. With `mixed`, powers range from 0 to 6.5.
    """
    random = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side) + zones + 1
    pairs = [*zip(node[:, :-1].flat, node[:, 1:].flat, strict=True)]
    pairs += zip(node[:-1].flat, node[1:].flat, strict=True)
    lines = []
    for one, other in pairs:
        capacity, time = random.uniform(500, 1500), random.uniform(1, 3)
        power = random.choice([0, 0.5, 1, 2.3, 4, 6.5]) if mixed else 4
        road = f"{capacity:.1f} {time:.3f} {time:.3f} 0.15 {power} 0 0 1 ;"
        lines += [f"{one} {other} {road}", f"{other} {one} {road}"]
    for zone, place in enumerate(random.choice(node.ravel(), zones, replace=False), 1):
        lines += [f"{a} {b} 1e5 0 0 0.15 4 0 0 3 ;" for a, b in ((zone, place), (place, zone))]
    sizes = {"ZONES": zones, "NODES": zones + side * side, "LINKS": len(lines)}
    head = [f"<NUMBER OF {name}> {size}" for name, size in sizes.items()]
    head += [f"<FIRST THRU NODE> {zones + 1}", "<END OF METADATA>"]

    demand = random.lognormal(size=(zones, zones)) * (1 - np.eye(zones))
    demand = np.round(demand * (load * 600 * 2 * len(pairs) / (2 * side / 3) / demand.sum()), 6)
    trips = [head[0], f"<TOTAL OD FLOW> {demand.sum():.6e}", head[-1]]
    for origin, row in enumerate(demand, 1):
        trips += [f"Origin {origin}", " ".join(f"{k} : {d};" for k, d in enumerate(row, 1))]

    paths = [Path(f"{stem}_net.tntp"), Path(f"{stem}_trips.tntp")]
    for path, text in zip(paths, (head + lines, trips), strict=True):
        path.write_text("\n".join(text) + "\n")
    return [str(path) for path in paths]
