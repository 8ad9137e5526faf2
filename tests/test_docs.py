"""The commands, YAML and Python in the docs work, and the reference is whole."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from simulator import load_scenario
from simulator.scenario.schema import json_schema
from tests.runs import play, relaysim

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
BASE = {"duration": 3600, "area": [3000, 3000], "nodes": [{"count": 5}]}
"""What a YAML fragment is laid over."""
SHORTER = {
    "sweep": ["--set", "duration=3 min", "--set", "sweep.replications=2"],
    "paper": ["--networks", "1"],
}


@pytest.mark.parametrize("page", sorted(PAGES))
def test_examples(page, tmp_path):
    blocks = re.findall(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", PAGES[page], re.M | re.S)
    for language, file, text in blocks:
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "yaml":
            assert load_scenario(BASE | YAML(typ="safe").load(text)).nodes
        elif language == "python":
            (tmp_path / "example.py").write_text(text, encoding="utf-8")
            subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
        elif language == "sh":
            for line in re.findall("^relaysim ([^>\n]*)", text, re.M):
                words = shlex.split(line, comments=True)
                if "--scheduler" not in words:  # test_sweep.py has a cluster
                    relaysim(*words, *SHORTER.get(words[0], ()), cwd=tmp_path)
    folder = ROOT if page == "README.md" else ROOT / "docs"
    for target in re.findall(r"\]\(([^)#]+)", PAGES[page]):
        assert (folder / target).exists()


def test_the_readme_shows_real_output(tmp_path):
    """Of `make demo`: the relays plainly help, and it ends by naming the plot and the report."""
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    done = relaysim(*re.search(r"\(BIN\)/relaysim (.*)", makefile)[1].split(), cwd=tmp_path)
    assert done.stdout in PAGES["README.md"]
    assert not done.stderr
    assert float(re.search(r"Congestion / baseline +(\S+)", done.stdout)[1]) <= 0.75
    (folder,) = (tmp_path / "runs").iterdir()
    named = [tmp_path / line.split()[-1] for line in done.stdout.splitlines()[-2:]]
    assert named == [folder / "congestion.png", folder / "report.html"]
    assert all(file.is_file() for file in named)


def test_every_scenario_key_is_in_the_reference():
    sections = [json_schema(), *json_schema()["$defs"].values()]
    words = set(re.findall(r"\w+", PAGES["scenario.md"] + PAGES["data.md"]))
    assert {key for section in sections for key in section["properties"]} <= words


def test_every_output_is_described(tmp_path):
    logs = play("convoy", tmp_path)
    names = [path.name for path in tmp_path.iterdir()] + list(logs.summary)
    names += [
        path.read_text().partition("\n")[0].replace(",", ", ") for path in tmp_path.glob("*.csv")
    ]
    assert [name for name in names if f"`{name}`" not in PAGES["outputs.md"]] == []
