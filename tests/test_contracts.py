"""Whatever one package takes from another has a docstring. The source is read, not imported."""

import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent


def imported_names(tree):
    """Dotted names, from `from a import b` and from attributes of whatever was imported."""
    bound = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                bound[alias.asname or alias.name] = f"{node.module}.{alias.name}"
                yield f"{node.module}.{alias.name}"
        elif isinstance(node, ast.Import):
            bound |= {alias.asname or alias.name: alias.name for alias in node.names}
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and (module := bound.get(ast.unparse(node.value))):
            yield f"{module}.{node.attr}"


def undocumented(sources):
    """`sources` is each file's text by its path from the root."""
    trees = {Path(path): ast.parse(text) for path, text in sources.items()}
    bare, passed_on = {}, {}
    for path, tree in trees.items():
        module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
        for node in tree.body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and not ast.get_docstring(node):
                bare[f"{module}.{node.name}"] = path.parent
            elif isinstance(node, ast.ImportFrom):
                passed_on |= {f"{module}.{a.asname or a.name}": f"{node.module}.{a.name}" for a in node.names}
    found = set()
    for path, tree in trees.items():
        for name in imported_names(tree):
            while passed_on.get(name, name) != name:
                name = passed_on[name]
            if bare.get(name, path.parent) != path.parent:
                found.add(name)
    return sorted(found)


def test_what_crosses_a_package_boundary_has_a_docstring():
    paths = [ROOT / "main.py", *(path for top in ("domain", "services", "ui") for path in (ROOT / top).rglob("*.py"))]
    assert len(paths) > 100
    assert undocumented({path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in paths}) == []


def test_each_way_of_importing_is_seen():
    names = ("direct", "by_module", "dotted", "late", "passed_on", "at_home")
    sources = {
        "a/one.py": "".join(f"def {name}(): pass\n" for name in names) + "class Bare: pass\ndef said(): 'Words.'",
        "a/two.py": "from a.one import at_home, passed_on",
        "b/user.py": "import a.one\nfrom a import one as first\nfrom a.one import Bare, direct, said\n"
        "from a.two import passed_on\nfirst.by_module(a.one.dotted)\ndef f():\n    from a.one import late",
    }
    assert undocumented(sources) == sorted(f"a.one.{name}" for name in ("Bare", *names[:-1]))
