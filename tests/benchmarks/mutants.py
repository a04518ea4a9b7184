"""Break the formulas of the statistics one operator at a time, and list what no test notices.

Run: python tests/benchmarks/mutants.py [MODULE ...]
It needs os.fork. Only tests with independent expectations take part, and not the recorded ones.
"""

import ast
import contextlib
import importlib
import importlib.machinery
import os
import signal
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SECONDS = 30  # a mutant that takes longer has been noticed
FORMULAS = "tests/nulls/test_formulas.py"
TESTS = {  # for each module: the tests, and those of them to take
    "methods/bounds": ("tests/methods/test_bound.py", "not simulat"),
    "nulls/distribution": (FORMULAS, "distribution"),
    "methods/flanks": (FORMULAS, "flanks"),
    "methods/evidence/surroundings": (FORMULAS, "surroundings"),
    "nulls/smooth": (FORMULAS, "smooth"),
    "nulls/density": (FORMULAS, "density"),
    "engine/significance": (FORMULAS, "significance"),
    "families/uneven": (FORMULAS, "uneven"),
    "methods/evidence/ratios": (FORMULAS, "ratios"),
    "methods/heaviest": (FORMULAS, "heaviest"),
    "methods/scores": (FORMULAS, "heaviest"),
}
SWAPS = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult},
    **{ast.Lt: ast.GtE, ast.GtE: ast.Lt, ast.Gt: ast.LtE, ast.LtE: ast.Gt},
}


def operators(tree):
    """Those within functions."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    nodes = dict.fromkeys(node for function in functions for node in ast.walk(function))
    return [node for node in nodes if type(operator_of(node)) in SWAPS]


def operator_of(node):
    return node.ops[0] if isinstance(node, ast.Compare) else getattr(node, "op", None)


def passes(path, tree, tests, keyword):
    """Run the tests in a child process, in which the file has this tree."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    loader, usual = (
        importlib.machinery.SourceFileLoader,
        importlib.machinery.SourceFileLoader.get_code,
    )

    def get_code(self, name):
        return compile(tree, path, "exec") if self.path == str(path) else usual(self, name)

    loader.get_code = get_code
    signal.alarm(SECONDS)
    with Path(os.devnull).open("w") as nowhere, contextlib.redirect_stdout(nowhere):
        os._exit(
            pytest.main([tests, "-k", keyword, "-x", "--assert=plain", "-p", "no:cacheprovider"])
        )


def survivors(module):
    path = ROOT / "multiscale_runs" / f"{module}.py"
    tree = ast.parse(path.read_text(encoding="utf-8"))
    assert passes(path, tree, *TESTS[module]), "the tests fail without any mutation"
    found = []
    for node in operators(tree):
        field = "ops" if isinstance(node, ast.Compare) else "op"
        right, wrong = getattr(node, field), SWAPS[type(operator_of(node))]()
        setattr(node, field, [wrong, *right[1:]] if field == "ops" else wrong)
        if passes(path, tree, *TESTS[module]):
            found.append(f"  line {node.lineno}: {ast.unparse(node)}")
        setattr(node, field, right)
    print(
        f"{module}: {len(found)} of {len(operators(tree))} unnoticed", *found, sep="\n", flush=True
    )


if __name__ == "__main__":
    os.chdir(ROOT)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for library in ("pandas", "networkx", "scipy.stats", "scipy.ndimage", "joblib", "tqdm"):
        importlib.import_module(library)  # once, and not in every child
    for module in sys.argv[1:] or TESTS:
        survivors(module)
