"""The tests of each safety layer cover every branch, and miss no check that is taken out."""

import ast
import copy
import json
import subprocess
import sys
import types
from pathlib import Path

import pytest

from ballast_controller.control._act import _limits
from ballast_controller.control._guard import _guard, _hook, _hull, _tanks
from ballast_controller.control._protect import _gate, _supervisor, _valve_rule
from control import test_gate, test_limits, test_supervisor
from guard import test_guard, test_hook, test_hull, test_tanks
from pipework import test_valve_rule

SUBJECTS = [
    *((_gate, test_gate), (_supervisor, test_supervisor), (_valve_rule, test_valve_rule)),
    *((_guard, test_guard), (_hook, test_hook), (_hull, test_hull), (_tanks, test_tanks)),
    (_limits, test_limits),
]
IDS = [module.__name__.rpartition("._")[2] for module, _ in SUBJECTS]
# These only save work.
SHORT_CUTS = {
    "without `kept`",
    "`not (self._hook.overload or np.count_nonzero(self._hull.barred))` always False",
}


def removals(node):
    """Each way to take one check out of this node, as (words, field, new value)."""
    if isinstance(node, ast.If | ast.IfExp):
        for value in (True, False):
            yield f"`{ast.unparse(node.test)}` always {value}", "test", ast.Constant(value)
    if isinstance(node, ast.BoolOp):
        for k, part in enumerate(node.values):
            neutral = ast.Constant(isinstance(node.op, ast.And))
            rest = [*node.values[:k], *node.values[k + 1 :]]
            yield f"without `{ast.unparse(part)}`", "values", rest if rest[1:] else [neutral, *rest]
    if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.BitAnd):
        for field in {"left", "right", "value"}.intersection(node._fields):  # numpy's `and`
            yield f"without `{ast.unparse(getattr(node, field))}`", field, ast.Constant(True)
    if isinstance(node, ast.comprehension) and node.ifs:
        yield f"without `{ast.unparse(node.ifs[0])}`", "ifs", []
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("min", "lesser"):
        for part in node.args:
            yield f"`{ast.unparse(node)}` as `{ast.unparse(part)}`", "args", [part, part]
    if isinstance(node, ast.Dict) and all(isinstance(v, ast.Constant) for v in node.values):
        for k, key in enumerate(node.keys):  # the transitions
            keys = [*node.keys[:k], ast.Constant("never"), *node.keys[k + 1 :]]
            yield f"without {ast.unparse(key)} in `{ast.unparse(node)}`", "keys", keys


def mutants(module):
    tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
    for number, node in enumerate(ast.walk(tree)):
        for words, field, value in removals(node):
            changed = copy.deepcopy(tree)
            setattr(list(ast.walk(changed))[number], field, value)
            yield words, changed


def passes(tree, module, tests, monkeypatch):
    stand_in = types.ModuleType(module.__name__)
    exec(compile(ast.fix_missing_locations(tree), "<mutant>", "exec"), vars(stand_in))
    monkeypatch.setattr(tests, module.__name__.rpartition(".")[2], stand_in)
    try:
        for name, test in vars(tests).items():
            if name.startswith("test_"):
                test()
    except Exception:
        return False
    return True


@pytest.mark.parametrize(("module", "tests"), SUBJECTS, ids=IDS)
def test_removing_any_one_check_fails_a_test(module, tests, monkeypatch):
    whole = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
    assert passes(whole, module, tests, monkeypatch)
    changed = list(mutants(module))
    assert len(changed) > 10
    missed = {words for words, tree in changed if passes(tree, module, tests, monkeypatch)}
    assert missed - SHORT_CUTS == set()


def test_every_branch_is_covered(tmp_path):
    coverage = [sys.executable, "-m", "coverage"]
    include = "--include=" + ",".join(module.__file__ for module, _ in SUBJECTS)
    tests = [tests.__file__ for _, tests in SUBJECTS]
    for arguments in (["run", "--branch", include, "-m", "pytest", "-q", *tests], ["json"]):
        subprocess.run([*coverage, *arguments], cwd=tmp_path, check=True, capture_output=True)
    files = json.loads((tmp_path / "coverage.json").read_text())["files"]
    assert [(f["missing_lines"], f["missing_branches"]) for f in files.values()] == [
        ([], [])
    ] * len(SUBJECTS)
