import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from gridrisk.results.arrow_text import positions_in, text_bytes, with_arrow_text
from gridrisk.results.run import read_table, write_csv, writing_tables

COLUMNS = {
    "text": ["a", "", "ї"],
    "holed": ["a", None, "c"],
    "lists": [["a"], [], ["b", "c"]],
    "number": [1.5, np.nan, 3.0],
}


def test_only_columns_of_text_throughout_go_to_arrow():
    frame = pd.DataFrame(COLUMNS | {"mixed": ["a", 1, "c"]}, index=[5, 3, 4], dtype=object)
    held = with_arrow_text(frame)
    assert [name for name in held if isinstance(held[name].dtype, pd.ArrowDtype)] == ["text"]
    pd.testing.assert_frame_equal(held.astype(object), frame)


def test_a_table_is_stored_alike_whoever_holds_its_text(tmp_path):
    frame = pd.DataFrame(COLUMNS)
    with writing_tables({"assets": frame, "cuts": with_arrow_text(frame)}, tmp_path):
        pass
    pd.testing.assert_frame_equal(read_table(tmp_path, "assets"), read_table(tmp_path, "cuts"))
    assert (tmp_path / "assets.csv").read_bytes() == (tmp_path / "cuts.csv").read_bytes()


def test_a_failure_on_a_writing_thread_is_raised(tmp_path):
    (tmp_path / "assets.csv").mkdir()
    with pytest.raises(OSError, match="assets"), writing_tables({"assets": pd.DataFrame(COLUMNS)}, tmp_path):
        pass


@pytest.mark.parametrize("sign", "=+-@\t\r")
def test_a_single_formula_among_plain_texts_is_disarmed(tmp_path, sign):
    write_csv(pd.DataFrame({"id": ["a=b", "", f"{sign}1", ""]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == f'id\n"a=b"\n\n"\'{sign}1"\n\n'.encode()


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()])
def test_the_bytes_of_a_slice_are_its_own(kind):
    content, starts = text_bytes(pa.array(["no", "ab", "", "ї", "no"], kind)[1:4])
    assert (content.tobytes().decode(), starts.tolist()) == ("abї", [0, 2, 2, 4])


def test_an_unknown_text_has_no_position():
    assert positions_in(pa.array(["c", "x", "a"]), pa.array(["a", "b", "c"])).tolist() == [2, -1, 0]
