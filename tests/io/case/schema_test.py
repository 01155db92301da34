"""The schema takes what the program takes, and refuses the usual slips. VELIA names the program."""

import json
import os
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

from jsonschema import Draft7Validator

ROOT = Path(__file__).resolve().parents[3]
BUBBLE = 'problem = "bubble"\nBo = 1\nGa = 10\n'
BOX = "domain.size = [1, 1]\nfluids.liquid.density = 1\nmesh.finest = 0.1\ntime.end = 1\n"


def velia(*arguments):
    return subprocess.run([os.environ["VELIA"], *arguments], capture_output=True, text=True)


class Schema(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.schema = json.loads(velia("schema").stdout)
        Draft7Validator.check_schema(cls.schema)
        cls.validator = Draft7Validator(cls.schema)

    def test_shipped_cases_pass_as_written_and_as_printed(self):
        paths = [*ROOT.glob("cases/*.toml"), *ROOT.glob("validation/faults/*.toml")]
        self.assertGreater(len(paths), 30)
        for path in paths:
            with self.subTest(path.name):
                self.validator.validate(tomllib.loads(path.read_text()))
                self.validator.validate(tomllib.loads(velia("check", path).stdout))

    def test_it_agrees_with_the_program(self):
        for text, is_good in [
            (BUBBLE, True),
            (BUBBLE + "fluids.gravity = [-2, 0]", True),
            (BUBBLE + "Ca = 1", False),
            (BUBBLE + "time.ende = 1", False),
            (BUBBLE + "time.cfl = 0.9", False),
            (BUBBLE + "time.max_steps = 1.5", False),
            (BUBBLE + 'frame.follow = "tail"', False),
            ('problem = "bubble"\ndiameter = 1e-3\nfluids = {liquid = "water", gas = "air"}', True),
            ('problem = "bubble"\ndiameter = 1e-3\nfluids = {liquid = "wine", gas = "air"}', False),
            ('problem = "cavity"\ntemperature_difference = 4', False),
            ('problem = "slugs"', False),
            (BOX, True),
            (BOX + 'boundary.x_min = "slip"\nfluids.surface_tension = "1 + x"', True),
            (BOX + "event = [{at = 1, probe.points = [[0, 0]]}]", True),
            (BOX + 'event = [{every = 0, do = "fields"}]', False),
            (BOX + "boundary.x_min.contact_angle = 5", False),
            (BOX + "Bo = 1", False),
            (BOX.replace("finest", "coarsest"), False),
        ]:
            with self.subTest(text), tempfile.TemporaryDirectory() as folder:
                Path(folder, "case.toml").write_text(text)
                self.assertEqual(velia("check", Path(folder, "case.toml")).returncode == 0, is_good)
                self.assertEqual(self.validator.is_valid(tomllib.loads(text)), is_good)

    def test_a_key_has_its_meaning_and_default(self):
        cfl = self.schema["properties"]["time"]["properties"]["cfl"]
        self.assertEqual((cfl["default"], cfl["maximum"]), (0.5, 0.75))
        self.assertIn("Courant", cfl["description"])


if __name__ == "__main__":
    unittest.main()
