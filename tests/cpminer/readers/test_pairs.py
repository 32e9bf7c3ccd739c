from decimal import Decimal

import pytest

import cpminer as cm
from cpminer.readers.pairs import read_costs


@pytest.mark.parametrize(
    "content",
    [
        b'"whole milk" 1.50\n007  -2\n',
        b"item,price\r\nwhole milk , 1.5\r\n,\r\n007,-2",
        "whole milk\t1.5\n\n007\t-2\n".encode("utf-16"),
        b"\xef\xbb\xbfwhole milk;1.5\r007;-2\r",
        b"sep=;\nitem;price;\nwhole milk;1,5;\n007;-2;\n",
        b"# Exported today\n\nwhole milk,1.5\n007,-2\n",
    ],
)
def test_costs_as_people_save_them(content, tmp_path):
    (tmp_path / "costs").write_bytes(content)
    assert read_costs(str(tmp_path / "costs")) == {"whole milk": Decimal("1.5"), "007": -2}


@pytest.mark.parametrize(
    "text, cause",
    [
        ("a 1\nb 2 3\n", "line 2: expected two cells"),
        ("a;1,500\n", 'line 1: the cost "1,500" may be 1500 or 1.500'),
        ("a;2\nb;1.500\n", 'line 2: the cost "1.500" may be 1.500 or 1500'),
        ("a;1.5\nb;2,5\n", 'line 2: the cost "2,5"'),
        ("a 1\na 2\n", "line 2: .* one finite cost"),
        ("", "is empty"),
        ("item,price", "no costs"),
        ("a nan\n", "line 1: .* one finite cost"),
    ],
)
def test_bad_costs(text, cause, tmp_path):
    (tmp_path / "costs").write_text(text)
    with pytest.raises(cm.DataError, match=cause):
        read_costs(str(tmp_path / "costs"))
