import base64
import json
import zlib

import pandas as pd
import pytest

from gridrisk.dashboards.packing import pack


@pytest.mark.parametrize("text", ["plain", "", "ї😀\u2028", 'a","b', "back\\slash", "two\nlines", "\0", None])
def test_any_text_unpacks_as_it_was(text):
    table = (pd.DataFrame({'a "name"': ["left out", "first", text, ""]})).iloc[1:]
    (column,) = pack("table", table)["columns"]
    assert (column["name"], column["kind"]) == ('a "name"', "text")
    assert json.loads(zlib.decompress(base64.b64decode(column["data"]))) == ["first", text or "", ""]
