"""The package imports what it declares, and works in a bare place."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def names(requirements):
    return {re.match(r"[\w.-]+", each)[0].lower().replace("_", "-") for each in requirements}


def test_every_import_is_declared():
    def modules(node):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            return
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module, None
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "require":
            text = re.search(r"'(\w+)", ast.unparse(node.args[0]))
            yield from [(text[1], node.keywords[0].value.value)] if text else []
        for child in ast.iter_child_nodes(node):
            yield from modules(child)

    trees = [ast.parse(path.read_bytes()) for path in (ROOT / "multiscale_runs").rglob("*.py")]
    used = {(name.split(".")[0], extra) for tree in trees for name, extra in modules(tree)}
    providers = packages_distributions()
    assert ("PIL", None) in used
    for module, extra in used:
        declared = PROJECT["optional-dependencies"][extra] if extra else PROJECT["dependencies"]
        if module not in (*sys.stdlib_module_names, "multiscale_runs", "mpl_toolkits"):
            assert names(providers.get(module, [module])) & names(declared), module


@pytest.mark.parametrize("jobs", [1, 2])
def test_it_needs_no_home_and_no_stderr(jobs, tmp_path):
    script = f"""
import pwd, sys
pwd.getpwuid = lambda uid: {{}}[uid]
sys.stderr = None
import multiscale_runs as msr
from multiscale_runs.cli import main
points = msr.simulate.uniform(64, rng=0)
print(msr.detect(points, method="heaviest", n_resamples=9, n_jobs={jobs}).n_simulated)
main(["calibrate", "--n", "64", "--n-resamples", "9", "--n-jobs", "{jobs}"])
"""
    pytest.importorskip("pwd")
    bare = {k: v for k, v in os.environ.items() if not re.search("HOME|CACHE", k)}
    done = subprocess.run([sys.executable, "-c", script], env=bare, capture_output=True, text=True)
    assert (done.returncode, done.stdout[:2]) == (0, "9\n")
    assert list(tmp_path.iterdir()) == []
