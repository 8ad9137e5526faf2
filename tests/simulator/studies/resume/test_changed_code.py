"""A sweep resumes over the same code of the user's, and over no other."""

import json
import os
import pydoc
import subprocess
import sys

import pytest

from simulator import InputError, load_scenario, sweep
from simulator.studies.grid import Grid
from simulator.studies.resume.code import UNKNOWN, digests

# Each defines f, and behaves differently for each number in place of $.
CELLS = [
    "f = lambda: $",
    "def g(): return $\ndef f(): return [g() for _ in 'ab']",
    "def make(k): return lambda: k\nf = make($)",
    "import functools\nf = functools.partial(lambda k: k, k=$)",
    "def f(*, k=$): return k",
    "def f(): return dict(a=1, b$=2)",
    "K = {'a': [{'x', 'y', 'z', ('w', $)}]}\ndef f(): return K",
    "import numpy as np\nK = np.zeros(9999); K[5000] = $\ndef f(): return K",
    "import numpy as np\nK = np.random.default_rng($)\nf = lambda: K.random()",
    "from random import choice\nfrom numpy.random import rand\nf = lambda: (choice, rand, $)",
    "class A:\n def g(self): return $\nclass B(A):\n def h(self): return self.g()\nf = B().h",
    "import abc\nclass A(abc.ABC):\n @property\n def k(self): return 0+$\nf = A()",
    "import dataclasses as d\n@d.dataclass(frozen=True)\nclass A:\n k: int = 0\nf = {A($), A(7)}",
    "import typing\nclass A(typing.NamedTuple):\n k: int\nf = A($)",
    "import pydantic\nclass A(pydantic.BaseModel):\n k: int = $\nf = lambda: A()",
    "import enum\nclass A(enum.Enum):\n K = $\n L = 9\nf = lambda: A.K.value",
    "import functools\n@functools.cache\ndef g(): return $\nf = lambda: g()",
    "import functools\n@functools.singledispatch\ndef f(x): pass\nf.register(int, lambda x: $)",
    "import functools\nclass A:\n @functools.cached_property\n def k(self): return $\nf = A()",
    "import contextlib\n@contextlib.contextmanager\ndef f(): yield $",
    "import numba\n@numba.njit\ndef f(): return $",
    "import networkx\nf = networkx.path_graph(2 + $)",
    "import re, logging\nK = re.compile('$'), logging.getLogger('a')\nf = lambda: K",
    "K = $\nf = lambda: globals()['K']",
    "K = [$]\nfor _ in range(5000): K = [K]\nK.append(K)\nf = lambda: K",
]
SCENARIO = {
    "duration": 10,
    "links": {"range": 100, "capacity": 10},
    "nodes": [{"id": "a", "position": [0, 0]}, {"id": "b", "position": [50, 0]}],
    "relays": {"count": 1},
    "sweep": {"vary": {"controller.algorithm": ["mine"]}},
}


def defined(cell, number=1):
    namespace = {"__name__": "__main__"}
    exec(cell.replace("$", str(number)), namespace)
    return namespace["f"]


@pytest.mark.parametrize("cell", CELLS)
def test_a_cell_has_the_same_digests_until_it_is_edited(cell):
    before = digests({"f": defined(cell)})
    assert not any(digest.startswith(UNKNOWN) for digest in before.values())
    assert digests({"f": defined(f"# A comment.\n{cell}")}) == before
    assert digests({"f": defined(cell, 2)}) != before


SCRIPT = """
import json, tools.near
from simulator.studies.resume.code import digests
NAMES = {"a", "b", "c", "d"}
def f():
    from tools import far
    return tools.near.g() + far.K, NAMES, "a" in {"a", "e", "i"}
print(json.dumps(digests({"f": f})))
"""


def test_a_script_is_known_by_what_it_reaches_wherever_it_is(tmp_path):
    def run(seed, near, far):
        tools = tmp_path / str(seed) / "tools"
        tools.mkdir(parents=True)
        (tools / "near.py").write_text(near)
        (tools / "far.py").write_text(far)
        (script := tools.parent / "study.py").write_text(SCRIPT)
        environment = os.environ | {"PYTHONHASHSEED": str(seed)}
        return json.loads(subprocess.check_output([sys.executable, script], env=environment))

    first = run(1, "def g(): return 1", "K = 1")
    assert run(2, "X = 5\ndef g():\n 'Says why.'\n return 1", "K = 1") == first
    edited = run(3, "def g(): return 2", "K = 2")
    assert {name for name in first if first[name] != edited[name]} == {
        "tools.near.g",
        "tools.far.K",
    }


def study(cell, number=1, unused=len):
    return load_scenario(SCENARIO, algorithms={"mine": defined(cell, number), "unused": unused})


def begun(folder, identity):
    record = {"format": 1, "status": "interrupted", **identity}
    (folder / "sweep.json").write_text(json.dumps(record))


def test_the_refusal_names_what_changed(tmp_path):
    begun(tmp_path, Grid(study(CELLS[1])).identity())
    with pytest.raises(InputError, match=r"your code .*\(changed: g\)"):
        sweep(study(CELLS[1], 2), tmp_path)


def test_a_folder_from_before_code_was_recorded_is_refused_for_that(tmp_path):
    begun(tmp_path, {"fingerprint": "0" * 64})
    with pytest.raises(InputError, match="too little of your code was recorded"):
        sweep(study(CELLS[0]), tmp_path)


@pytest.mark.parametrize(
    ("name", "released"),
    [
        ("simulator.Result", "6c087192a8fffc03"),
        ("simulator.plot", "808601debb8addf4"),
        ("placement.Network", "a132f23e5fbd15ec"),
        ("placement.route", "5e92fd4a4a5b88f6"),
    ],
)
def test_exports_keep_the_digests_that_release_f83ca53_gave_them(name, released):
    assert digests({"f": pydoc.locate(name)}) == {"f": released}


def test_an_algorithm_that_no_grid_point_uses_does_not_count():
    assert Grid(study(CELLS[0], unused=max)).identity() == Grid(study(CELLS[0])).identity()


@pytest.mark.parametrize(
    "cell",
    [
        "K = (x for x in 'a')\nf = lambda: K",
        "f = lambda: eval('1')",
        "import os\nf = lambda: os.environ[f'WEIGHT{$}']",
    ],
)
def test_code_that_cannot_be_checked_never_resumes(cell, tmp_path):
    begun(tmp_path, Grid(study(cell)).identity())
    with pytest.raises(InputError, match=r"cannot be checked: .*(generator|eval|environment)"):
        sweep(study(cell), tmp_path)


def test_resuming_says_that_the_files_which_code_opens_are_not_checked(tmp_path, caplog):
    def stop(done, total):
        raise KeyboardInterrupt

    scenario = study("f = lambda problem: open('weights.txt').read()")
    begun(tmp_path, Grid(scenario).identity())
    with pytest.raises(KeyboardInterrupt):
        sweep(scenario, tmp_path, jobs=1, progress=stop)
    assert "algorithm mine seems to open files" in caplog.text
