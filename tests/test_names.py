import ast
from collections import defaultdict

from tests.helpers import ROOT


def test_no_two_types_have_one_name():
    """Classes and aliases. The glossary in docs/architecture.md says what the trade's words mean."""
    modules = defaultdict(list)
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.parse(path.read_bytes()).body:
            targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", None)]
            names = (
                [node.name] if isinstance(node, ast.ClassDef) else [t.id for t in targets if isinstance(t, ast.Name)]
            )
            for name in (name for name in names if name[0].isupper() and not name.isupper()):
                modules[name].append(path.name)
    assert modules["Sheet"] == ["plan.py"]
    assert {name: paths for name, paths in modules.items() if len(paths) > 1} == {}
