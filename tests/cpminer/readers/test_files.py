"""Sources, compression, encodings and limits."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tempfile
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("error")
TEXT = "café b\nb\n"
RUSSIAN = "хлеб молоко масло колбаса\nхлеб сыр\nчай молоко\nяблоки картофель помидоры огурцы\n"  # noqa: RUF001
RECORDS = [("café", "b"), ("b",)]


def zipped(*contents, names=("a.txt", "b.txt")):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in zip(names, contents, strict=False):
            archive.writestr(name, content)
    return buffer.getvalue()


class Endless:
    def __init__(self, piece):
        self.piece = piece

    def read(self, size):
        return self.piece * (size // len(self.piece))


def test_sources(save, monkeypatch):
    path = save(TEXT)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    with path.open("rb") as binary, path.open(encoding="utf-8") as text, tempfile.NamedTemporaryFile() as wrapper:
        wrapper.write(TEXT.encode())
        wrapper.seek(0)
        for source in (path, str(path), "-", binary, text, wrapper, io.StringIO(TEXT)):
            assert list(cm.read_sequences(source)) == RECORDS


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compression_is_told_by_content(save, compress):
    packed = compress(TEXT.encode())
    assert list(cm.read_sequences(save(packed))) == RECORDS
    with pytest.raises(cm.DataError, match="damaged or cut short"):
        cm.read_sequences(save(packed[:-9]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(save, encoding, end):
    assert list(cm.read_sequences(save(TEXT.replace("\n", end).encode(encoding)))) == RECORDS


@pytest.mark.parametrize("text", ["cafe\u0301\u00a0b \n \n\tb", "```text\ncafé b\nb\n```\n", "café b\n\ufeffb\n\x1a"])
def test_stray_characters(save, text):
    assert list(cm.read_sequences(save(text))) == RECORDS


@pytest.mark.parametrize(("text", "page"), [(TEXT, "cp1252"), (RUSSIAN, "cp1251")])
def test_a_code_page_is_guessed_aloud(save, text, page):
    path, records = save(text.encode(page)), [tuple(line.split()) for line in text.splitlines()]
    with pytest.warns(cm.MiningWarning, match=f"{page}.*--encoding"):
        assert list(cm.read_sequences(path)) == records
    assert list(cm.read_sequences(path, encoding=page)) == records


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.encode() + b"th\xe9\n", "line 3: the byte 0xe9"),
        ("a\n面包 牛奶\n".encode("gbk"), "line 2: .*--encoding"),
        (b"a b c\n" * 9 + b"\0\n", "line 10: holds a zero byte"),
        (zipped("a", "b"), "zip archive of 2 files"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
    ],
)
def test_unreadable_content(save, content, message):
    with pytest.raises(cm.DataError, match=message):
        cm.read_sequences(save(content))


def test_unreadable_sources(tmp_path, save):
    for source, message in [
        (tmp_path / "absent", "absent: cannot be read"),
        (tmp_path, "cannot be read"),
        (save(TEXT).as_uri(), "only local files"),
        ([["a"]], r"cm\.Sequences"),
    ]:
        with pytest.raises(cm.DataError, match=message):
            cm.read_sequences(source)
    with pytest.raises(cm.DataError, match="--encoding"):
        cm.read_sequences(save(TEXT), encoding="klingon")


def test_the_decompressed_size_is_limited(save, monkeypatch):
    monkeypatch.setattr(cm.limits, "input_bytes", 100_000)
    content, parquet = b"a\n" * 50_001, io.BytesIO()
    pq.write_table(pa.table({"a": [1] * 100_001}), parquet)
    workbook = zipped("", content, names=("[Content_Types].xml", "sheet.xml"))
    for packed in (content, gzip.compress(content), zipped(content), workbook, parquet.getvalue()):
        with pytest.raises(cm.LimitError, match="input_bytes"):
            cm.read_transactions(save(packed))
    assert len(cm.read_transactions(save(gzip.compress(content[2:])))) == 50_000


def test_endless_input_is_refused(monkeypatch):
    monkeypatch.setattr(cm.limits, "input_bytes", 8 << 20)
    monkeypatch.setattr(cm.limits, "line_length", 2 << 20)
    with pytest.raises(cm.LimitError, match="input_bytes"):
        cm.read_sequences(Endless(b"a\n"))
    with pytest.raises(cm.LimitError, match="line_length"):
        cm.read_sequences(Endless(b"a "))


def test_the_line_limit_is_exact(save, monkeypatch):
    monkeypatch.setenv("CPMINER_MAX_LINE_LENGTH", "5")
    assert len(cm.read_sequences(save("a b c\r\na b c"))) == 2
    with pytest.raises(cm.LimitError, match="line 2"):
        cm.read_sequences(save("a b c\na b cd\n"))


def test_text_tables_need_no_heavy_library(save):
    log, parquet = save("id,t,s\n1,5 Mar 2024,a\n", "log.csv"), save(b"PAR1\0", "log.parquet")
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["pandas", "polars", "pyarrow", "scipy", "openpyxl", "numba"]))
import cpminer as cm
print(list(cm.read_sequences({str(log)!r}, id="id", time="t")))
try:
    cm.read_sequences({str(parquet)!r})
except cm.MissingExtraError as error:
    print(error)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.startswith("[('a',)]\nthis needs pyarrow")
