"""A program written against the release keeps working. Later versions may add to all of this."""

import json

import pytest
import record
from record import recorded
from support import command

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")


def entries(file, prefix):
    found = {k.removeprefix(prefix): v for k, v in recorded(file).items() if k.startswith(prefix)}
    assert found
    return found


def in_order(released, current):
    """What is left of `current` without its additions."""
    return [item for item in current if item in released]


def assert_same_calls_work(name, released, current):
    for parameter, facts in released.items():  # a required parameter may gain a default
        assert current.get(parameter, [])[: len(facts)] == facts, (name, parameter)
    positional = [p for p, (kind, *_) in released.items() if kind.startswith("POSITIONAL")]
    assert list(current)[: len(positional)] == positional, name
    for parameter in current.keys() - released.keys():
        kind, *default = current[parameter]
        assert default or kind.startswith("VAR"), f"{name} now requires {parameter}"


@pytest.mark.parametrize("owner", record.OWNERS)
def test_names_and_signatures(owner):
    current = record.public(owner)
    for name, released in entries("names.json", f"{owner}.").items():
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


@pytest.mark.parametrize("name", sorted({key.split()[0] for key in recorded("flags.json")}))
def test_flags(name):
    current, released = record.flags(name), entries("flags.json", f"{name} ")
    for flag, facts in released.items():
        assert flag in current
        assert set(facts.pop("choices")) <= set(current[flag]["choices"]), flag
        del facts["required"]
        assert {key: current[flag].get(key) for key in facts} == facts, flag
    required = {f for f, facts in entries("flags.json", f"{name} ").items() if facts["required"]}
    assert {flag for flag, facts in current.items() if facts["required"]} <= required


@pytest.mark.parametrize("name", recorded("answers.json"))
def test_statistic_and_winning_run(name):
    released = recorded("answers.json")[name]
    statistic = pytest.approx(released["statistic"], abs=1e-8)
    assert record.answer(record.analysis_of(name)) == {**released, "statistic": statistic}


@pytest.mark.parametrize("name", recorded("columns.json"))
def test_table_columns_and_json_keys(name):
    result = record.result_of(name)
    current = record.columns(result)
    for table, released in recorded("columns.json")[name].items():
        assert in_order(released, current[table]) == released, table
    assert set(recorded("keys.json")[name]) <= set(record.keys(result.to_dict()))


@pytest.mark.parametrize("statistic", recorded("verify.json"))
def test_verify_reports(statistic):
    current, released = record.verified(statistic), recorded("verify.json")[statistic]
    assert {**current, "keys": in_order(released["keys"], current["keys"])} == released


def test_case_names_and_inputs():
    assert recorded("case-digests.json").items() <= record.case_digests().items()


def test_protocol_lines():
    stored = recorded("cases.json")["cases"]
    cases = msr.conformance.read_cases(record.RELEASE / "cases.json")
    for case, entry in zip(cases, stored, strict=True):
        rows = [[kind, *row] for kind, rows in entry["answer"].items() for row in rows]
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        report = msr.conformance.verify(lambda *_, text=text: text, [case], shrink=False)
        assert report.passed, report
        assert {row[0] for row in rows} <= set(report.checked)


def test_exit_statuses_and_streams():
    points = record.cloud().to_csv(index=False)
    done = command("detect", "-", "--length-threshold", 99, "--json", stdin=points)
    assert (done.exit_code, json.loads(done.stdout)["reject"]) == (0, False)
    refused = command("detect", "-", "--level", 2, "--json", stdin=points)
    assert (refused.exit_code, refused.stdout) == (2, "")
