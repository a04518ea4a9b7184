"""A program written against a release keeps working. Later versions may add to all of this."""

import json
import pickle

import pytest
import record
import setups
from record import RELEASES, keyed, recorded
from support import command

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

# `find` goes on until nothing stands out, where it stopped at one curve. Its first result, and any
# number that a program gives, mean what they did.
NEW_DEFAULTS = {("find", "filaments"): None}


def groups(file, mark):
    """Each release with each first part of its keys: a module, a class or a command."""
    return sorted({(release, key.split(mark)[0]) for release, key in keyed(file)})


def entries(release, file, prefix):
    every = recorded(release, file)
    return {key.removeprefix(prefix): every[key] for key in every if key.startswith(prefix)}


def releases_with(file, name):
    """The answer is worked out once, for all that recorded it."""
    return [recorded(release, file)[name] for release, key in keyed(file) if key == name]


def names_in(file):
    return list(dict.fromkeys(key for _, key in keyed(file)))


def in_order(released, current):
    """What is left of `current` without its additions."""
    return [item for item in current if item in released]


def assert_same_calls_work(name, released, current):
    for parameter, facts in released.items():  # a required parameter may gain a default
        if (name, parameter) in NEW_DEFAULTS:
            facts = [facts[0], repr(NEW_DEFAULTS[name, parameter])]
        assert current.get(parameter, [])[: len(facts)] == facts, (name, parameter)
    positional = [p for p, (kind, *_) in released.items() if kind.startswith("POSITIONAL")]
    assert list(current)[: len(positional)] == positional, name
    for parameter in current.keys() - released.keys():
        kind, *default = current[parameter]
        assert default or kind.startswith("VAR"), f"{name} now requires {parameter}"


@pytest.mark.parametrize(("release", "owner"), groups("names.json", "."))
def test_names_and_signatures(release, owner):
    current = record.public(owner)
    for name, released in entries(release, "names.json", f"{owner}.").items():
        assert name in current
        value = current[name]
        if "parameters" in released:
            assert_same_calls_work(name, released["parameters"], record.parameters(value))
        if "bases" in released:
            assert set(released["bases"]) <= {base.__name__ for base in value.__mro__}
        if "keys" in released:
            assert set(released["keys"]) <= set(value)
        if "value" in released:
            assert value == released["value"], name


@pytest.mark.parametrize(("release", "name"), groups("flags.json", " "))
def test_flags(release, name):
    current, released = record.flags(name), entries(release, "flags.json", f"{name} ")
    for flag, facts in released.items():
        assert flag in current
        assert set(facts.pop("choices")) <= set(current[flag]["choices"]), flag
        del facts["required"]
        facts["default"] = NEW_DEFAULTS.get((name, flag.lstrip("-")), facts["default"])
        assert {key: current[flag].get(key) for key in facts} == facts, flag
    required = {
        f for f, facts in entries(release, "flags.json", f"{name} ").items() if facts["required"]
    }
    assert {flag for flag, facts in current.items() if facts["required"]} <= required


@pytest.mark.parametrize("name", names_in("answers.json"))
def test_statistic_and_winning_run(name):
    current = record.answer(setups.analysis_of(name))
    for released in releases_with("answers.json", name):
        assert current == {**released, "statistic": pytest.approx(released["statistic"], abs=1e-8)}


@pytest.mark.parametrize("name", names_in("columns.json"))
def test_table_columns_and_json_keys(name):
    result = setups.result_of(name)
    current = record.columns(result)
    for tables in releases_with("columns.json", name):
        for table, released in tables.items():
            assert in_order(released, current[table]) == released, table
    for released in releases_with("keys.json", name):
        assert set(released) <= set(record.keys(result.to_dict()))
    for released in releases_with("networks.json", name):
        fields = record.network_fields(result.network)
        assert fields["graph"] == released["graph"]
        for part in ("nodes", "edges"):
            assert released[part].items() <= fields[part].items()


@pytest.mark.parametrize("name", ["graph-longest", "find-even"])
def test_a_pickled_result_opens_in_the_version_that_made_it(name):
    result = setups.result_of(name)
    opened = pickle.loads(pickle.dumps(result))
    assert opened.to_dict() == result.to_dict()
    assert opened.analysis.longest_run() == result.analysis.longest_run()


@pytest.mark.parametrize("statistic", names_in("verify.json"))
def test_verify_reports(statistic):
    current = record.verified(statistic)
    for released in releases_with("verify.json", statistic):
        assert {**current, "keys": in_order(released["keys"], current["keys"])} == released


def test_case_names_and_inputs():
    current = record.case_digests()
    for release in RELEASES:
        assert recorded(release, "case-digests.json").items() <= current.items()


@pytest.mark.parametrize("release", RELEASES)
def test_protocol_lines(release):
    stored = recorded(release, "cases.json")["cases"]
    cases = msr.conformance.read_cases(record.HERE / release / "cases.json")
    for case, entry in zip(cases, stored, strict=True):
        rows = [[kind, *row] for kind, rows in entry["answer"].items() for row in rows]
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        report = msr.conformance.verify(lambda *_, text=text: text, [case], shrink=False)
        assert report.passed, report
        assert {row[0] for row in rows} <= set(report.checked)


def test_exit_statuses_and_streams():
    points = setups.cloud().to_csv(index=False)
    done = command("detect", "-", "--length-threshold", 99, "--json", stdin=points)
    assert (done.exit_code, json.loads(done.stdout)["reject"]) == (0, False)
    refused = command("detect", "-", "--level", 2, "--json", stdin=points)
    assert (refused.exit_code, refused.stdout) == (2, "")
