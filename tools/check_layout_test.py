"""Shows that the check of the layout finds each kind of fault, in a small tree of its own."""

import tempfile
import unittest
from pathlib import Path

from check_layout import faults

OPENING = "#pragma once\n\n// Its job.\n"
HEADERS = ["kernel/text.hpp", "splitting/pilot/pilot.hpp", "runner/include/ramify/program.hpp", "tests/shell.hpp"]


def faults_with(name: str, text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        for path, content in [*((header, OPENING) for header in HEADERS), (name, text)]:
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_text(content)
        return "\n".join(faults(root))


class Layout(unittest.TestCase):
    def test_an_earlier_folder_may_be_included(self) -> None:
        includes = '#include "splitting/pilot/pilot.hpp"\n#include <ramify/program.hpp>\n#include <map>\n'
        self.assertEqual(faults_with("runner/io/a.hpp", OPENING + includes), "")

    def test_no_other_folder_may(self) -> None:
        for name, included in [
            ("splitting/paths/a.cpp", '"splitting/pilot/pilot.hpp"'),
            ("splitting/paths/a.cpp", '"../pilot/pilot.hpp"'),
            ("splitting/methods/a.cpp", "<ramify/program.hpp>"),
            ("models/builtin/a.cpp", '"splitting/pilot/pilot.hpp"'),
            ("runner/include/ramify/a.hpp", '"kernel/text.hpp"'),
            ("runner/cli/a.cpp", '"tests/shell.hpp"'),
        ]:
            with self.subTest(name=name, included=included):
                self.assertIn("may not include", faults_with(name, f"{OPENING}#include {included}\n"))

    def test_a_new_folder_needs_a_place(self) -> None:
        self.assertIn("has no place", faults_with("runner/other/a.cpp", ""))

    def test_a_header_says_what_it_is_for(self) -> None:
        for text in ["#pragma once\n\n#include <map>\n// Late.\n", "#pragma once\n\n/// Of a class.\nclass A;\n"]:
            with self.subTest(text=text):
                self.assertIn("a header opens with", faults_with("tests/a.hpp", text))


if __name__ == "__main__":
    unittest.main()
