"""Usage: bound_locally.py DEAL_II_LIBRARY PROGRAM ELEMENT_TESTS
Runs tetwave on a copy of deal.II whose own calls cannot be replaced, as with -Bsymbolic-functions."""

import os
import re
import subprocess
import sys
import tempfile

import numpy as np

library, program, tests = sys.argv[1:]
data = np.fromfile(library, np.uint8)
sections = subprocess.check_output(["readelf", "-SW", library], text=True)
start, size = (int(word, 16) for word in re.search(r"DYNSYM +\w+ (\w+) (\w+)", sections).groups())
symbols = data[start:start + size].view([("name", "u4"), ("info", "u1"), ("visibility", "u1"), ("section", "u2"), ("place", "2u8")])
symbols["visibility"][(symbols["info"] % 16 == 2) & (symbols["section"] != 0)] = 3  # its functions become protected
with tempfile.TemporaryDirectory() as folder:
    soname = re.search(r"soname: \[(.*)\]", subprocess.check_output(["readelf", "-d", library], text=True))[1]
    data.tofile(f"{folder}/{soname}")
    os.environ["LD_LIBRARY_PATH"] = folder
    said = subprocess.run([program, "selfcheck"], capture_output=True, text=True).stdout
    # Where MatrixFree needs the patches, it is refused.
    assert "FAILED" not in said and "passed" in said, said
    subprocess.run([tests, "--gtest_brief=1", "--gtest_filter=MassLumped.*:OrdinaryCode.KeepsAUsersNumbering"], check=True)
