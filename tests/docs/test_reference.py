"""`help()` describes every public argument, and every formula of the manual can be set."""

import inspect
import re

import pytest
from support import ROOT

import multiscale_runs as msr

MODULES = [msr, msr.simulate, msr.theory, msr.view, msr.conformance, msr.families]
NAMES = {name: getattr(module, name) for module in MODULES for name in module.__all__}
NAMES |= {
    f"paper.{name}": function
    for name, function in inspect.getmembers(msr.paper, inspect.isfunction)
    if not name.startswith("_")
}
METHODS = {
    f"{owner.__name__}.{name}": method
    for owner in (msr.Analysis, msr.Result, msr.NullDistribution)
    for name, method in inspect.getmembers(owner, inspect.isfunction)
    if not name.startswith("_")
}
FUNCTIONS = {name: each for name, each in NAMES.items() if inspect.isfunction(each)} | METHODS
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").glob("*.md")])


def section(function, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(function))
    return found[1] if found else ""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_arguments_and_its_result(name):
    function = FUNCTIONS[name]
    signature = inspect.signature(function)
    entries = re.findall(r"(?m)^(\S[^:\n]*)", section(function, "Parameters"))
    assert set(re.findall(r"\w+", " ".join(entries))) == set(signature.parameters) - {"self"}
    assert section(function, "Returns") or signature.return_annotation in (None, "None")


def test_the_list_of_public_names_is_whole():
    listed = set(re.findall(r"`(\w+)(?:\(\))?`", (ROOT / "docs/api.md").read_text("utf-8")))
    assert {name.rpartition(".")[2] for name in NAMES | METHODS} <= listed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_github_can_set_the_formulas(page):
    """It applies Markdown first, which takes * for emphasis and \\, for an escaped comma."""
    text = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    formulas = re.findall(r"(?s)\$\$.*?\$\$|\$[^$]*\$", text)
    assert [each for each in formulas if re.search(r"\*|\\[^a-zA-Z]|\\operatorname", each)] == []
    assert re.findall(r".*\^.*", re.sub(r"(?s)\$\$.*?\$\$|\$[^$]*\$", "", text)) == []
