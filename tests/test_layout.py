"""What a reader of the package, and of its help, sees."""

import ast
import pickle
import pydoc
from pathlib import Path

import pytest

import atsptw

PACKAGE = Path(atsptw.__file__).parent


@pytest.mark.parametrize("name", atsptw.__all__)
def test_public_names_present_themselves_as_public(name):
    public = getattr(atsptw, name)
    assert f"{public.__module__}.{public.__qualname__}" == f"atsptw.{name}"
    assert pydoc.render_doc(public).splitlines()[0].endswith(" in module atsptw")
    assert pickle.loads(pickle.dumps(public)) is public


def test_a_private_package_says_what_it_holds_and_keeps_its_logic_in_named_files():
    files = list(PACKAGE.glob("_*/**/__init__.py"))
    assert files
    for file in files:
        module = ast.parse(file.read_text(encoding="utf-8"))
        assert ast.get_docstring(module)
        assert not any(isinstance(n, ast.FunctionDef | ast.ClassDef) for n in ast.walk(module))
