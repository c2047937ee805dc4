"""A short run of the fuzzer, and what long runs have found."""

import datetime as dt

import openpyxl
import pytest

import atsptw
from tests.fuzzing import READERS, attempt


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_refused(reader, seeds, tmp_path):
    assert {attempt(reader, seed, tmp_path) for seed in seeds(300)} == {True, False}


@pytest.mark.parametrize("hours", [-24, 1000])
def test_a_span_that_is_no_clock_time_is_refused(examples, tmp_path, hours):
    book = openpyxl.Workbook()
    book.active.append(["id", "from", "to", "release"])
    book.active.append(["a", "IN", "OUT", dt.timedelta(hours=hours)])
    book.save(tmp_path / "orders.xlsx")
    with pytest.raises(atsptw.InputError, match=r"cell D2: .* from 0:00 to 999:59"):
        atsptw.read(tmp_path / "orders.xlsx", crane=examples / "crane.json")


def test_half_a_character_in_an_id_is_refused(tmp_path):
    (tmp_path / "file").write_text(r'{"jobs": [{"id": "\ud800"}], "setup": [[0]]}')
    with pytest.raises(atsptw.InputError, match=r"jobs\[0\].id: should be a valid string"):
        atsptw.read(tmp_path / "file")
