"""Files that released versions wrote open whole."""

import json
from pathlib import Path

import pytest

import atsptw

SAVED = Path(__file__).parent.parent / "saved"


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.json")), ids=lambda path: path.name)
def test_every_saved_field_comes_back(path):
    if path.name.startswith(("instance", "crane")):
        opened = atsptw.read(path)
    else:
        opened = atsptw.Result.model_validate_json(path.read_bytes())
    assert json.loads(opened.model_dump_json(exclude_unset=True)) == json.loads(path.read_bytes())
