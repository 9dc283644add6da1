import pandas as pd
import pytest

from gridrisk.results.run import read_table, write_csv, write_tables


@pytest.mark.parametrize("sign", "=+-@\t\r")
def test_a_single_formula_among_plain_texts_is_disarmed(tmp_path, sign):
    write_csv(pd.DataFrame({"id": ["a=b", "", f"{sign}1", ""]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == f'id\n"a=b"\n\n"\'{sign}1"\n\n'.encode()


@pytest.mark.parametrize("rows", [0, 1])
def test_lists_are_stored_but_left_out_of_csv(tmp_path, rows):
    table = pd.DataFrame({"outage": ["a, b or c"], "outage_ids": [("a, b", "c")]}).head(rows)
    write_tables({"overloads": table}, tmp_path)
    assert list(map(list, read_table(tmp_path, "overloads")["outage_ids"])) == [["a, b", "c"]][:rows]
    assert list(pd.read_csv(tmp_path / "overloads.csv")) == ["outage"]
