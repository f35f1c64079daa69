"""Checks that includes run one way between the folders, and that every header opens with a comment on its job."""

import re
import sys
from pathlib import Path
from typing import Iterator

KERNEL = ["kernel/include", "kernel"]
# In each list, a folder may use itself and those before it.
ORDERS = [
    [*KERNEL, "splitting/include", "splitting/saving", "splitting/statistics", "splitting/importance",
     "splitting/paths", "splitting/batches", "splitting/plans", "splitting/pilot", "splitting/methods",
     "runner/include", "runner/io", "runner/scenario", "runner/formats", "runner/explanation", "runner/run",
     "runner/studies", "runner/report", "runner/cli"],
    [*KERNEL, "models/include", "models/forecast", "models/recordings", "models/network", "models/builtin"],
]
# The header that gathers all that a model needs has the forecast too.
GATHERED = (Path("kernel/include/ramify/kernel.hpp"), Path("models/include/ramify/delay_forecast.hpp"))
LIBRARIES = ["kernel", "splitting", "runner", "models"]
USERS = ["examples", "tests"]


def folder_of(path: Path) -> str:
    """All the public headers of a library count as one folder. So do the kernel's parts, which call each other."""
    folder = "/".join(path.parent.parts[:2])
    return "kernel" if path.parts[0] == "kernel" and not is_public(folder) else folder


def is_public(folder: str) -> bool:
    return folder.endswith("/include")


def may_use(folder: str, used: str) -> bool:
    if is_public(folder) and not is_public(used):
        return False
    return any(folder in order and used in order[:order.index(folder) + 1] for order in ORDERS)


def included_files(root: Path, path: Path) -> Iterator[Path]:
    """Those of the project's own files that `path` includes, however it spells them."""
    places = [root / path.parent, root, *(root / library / "include" for library in LIBRARIES)]
    for name in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', (root / path).read_text("utf-8"), re.M):
        found = next((place / name for place in places if (place / name).is_file()), None)
        if found:
            yield found.resolve().relative_to(root)


def faults_of(root: Path, path: Path) -> Iterator[str]:
    if path.suffix == ".hpp" and not re.match(r"#pragma once\n\n// \S", (root / path).read_text("utf-8")):
        yield "a header opens with `#pragma once`, a blank line, and a `//` comment on what it is for"
    if path.parts[0] in USERS:
        return
    folder = folder_of(path)
    if not any(folder in order for order in ORDERS):
        yield f"{folder} has no place in the order of the folders, which is in tools/check_layout.py"
        return
    for included in included_files(root, path):
        if not may_use(folder, folder_of(included)) and (path, included) != GATHERED:
            yield f"{folder} may not include {included}"


def faults(root: Path) -> list[str]:
    paths = sorted(path.relative_to(root) for top in LIBRARIES + USERS for path in (root / top).rglob("*.[ch]pp"))
    return [f"{path}: {fault}" for path in paths for fault in faults_of(root, path)]


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).resolve().parent.parent)) or 0)
