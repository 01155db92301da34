"""The check of the layers passes the project, and fails each kind of fault."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def check(root):
    command = [sys.executable, "-B", ROOT / "scripts/check_layers.py", root]
    return subprocess.run(command, capture_output=True, text=True)


class Layers(unittest.TestCase):
    def test_the_project_keeps_its_order(self):
        done = check(ROOT)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_faults_are_named(self):
        for path, line, words in [
            ("amr/a.h", '#include "core/case/case.h"', "comes after amr/"),
            ("core/vof/a.cpp", "#include <core/flow/flow.h>", "comes after core/vof/"),
            ("study/a.cpp", '#include "app/commands.h"', "comes after study/"),
            ("io/a.cpp", '#include "../cases/benchmark.h"', "not a path from the top"),
            ("core/run/a.cpp", '#include "core/physics/heat/keys.h"', "one module"),
            ("core/physics/heat/a.h", '#include "core/physics/phase_change/keys.h"', "later"),
            ("core/flow/a.cpp", "// Heat goes here.", "a module's matter"),
            ("core/a.cpp", "", "no layer"),
        ]:
            with self.subTest(path), tempfile.TemporaryDirectory() as folder:
                for name in (path, "core/run/modules.cpp"):
                    Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / "core/run/modules.cpp", Path(folder, "core/run"))
                Path(folder, path).write_text(line + "\n")
                done = check(folder)
                self.assertEqual(done.returncode, 1)
                self.assertIn(words, done.stderr)


if __name__ == "__main__":
    unittest.main()
