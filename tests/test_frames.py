import pandas as pd

from gridrisk.frames import only_columns, rows_of, with_columns


def test_setting_a_column_leaves_the_first_table_alone():
    table = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]}, index=[7, 5])
    before = table.copy()
    pd.testing.assert_frame_equal(with_columns(table, a=table["b"], c=1), before.assign(a=table["b"], c=1))
    part = only_columns(table, ["b"])
    pd.testing.assert_frame_equal(part, before[["b"]])
    part["b"] = 0.0
    pd.testing.assert_frame_equal(table, before)


def test_an_unknown_id_has_no_row():
    assert rows_of(pd.Series(["b", "x"]), pd.Series(["a", "b"], index=[9, 8])).tolist() == [1, -1]
