"""Checks the manual: its C++ comes from compiled files, its commands run, and its links lead somewhere.

Usage: check_docs.py BUILD_FOLDER
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent


def squeezed(code: str) -> str:
    return " ".join(code.split())


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def stray_code(page: Path) -> Iterator[str]:
    """A line of three dots stands for what a block leaves out."""
    for language, pattern in (("cpp", "*.[ch]pp"), ("cmake", "CMakeLists.txt")):
        sources = [squeezed(path.read_text()) for path in (ROOT / "examples").rglob(pattern)]
        for block in blocks(page, language):
            parts = [squeezed(part) for part in re.split(r"^ *\.\.\.$", block, flags=re.M)]
            if not any(all(part in source for part in parts) for source in sources):
                yield f"no example has this code:\n{block}"


def anchors(page: Path) -> list[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def dead_links(page: Path) -> Iterator[str]:
    for name, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)\)", page.read_text()):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"the link to {name}#{anchor} leads nowhere"


def failing_commands(page: Path, build: Path) -> Iterator[str]:
    """A command must end with 0, or with 3 if the page shows a warning from it."""
    with tempfile.TemporaryDirectory() as folder:
        os.symlink(build, f"{folder}/build")
        os.symlink(ROOT / "examples", f"{folder}/examples")
        os.symlink(ROOT / "examples/starter/scenario.json", f"{folder}/scenario.json")
        for block in blocks(page, "console"):
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True, check=False)
                if done.returncode != (3 if "warning:" in shown else 0):
                    yield f"{command} ended with {done.returncode}:\n{done.stderr}"


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    faults = [
        f"{page.relative_to(ROOT)}: {fault}"
        for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
        for fault in [*stray_code(page), *dead_links(page), *failing_commands(page, build)]
    ]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
