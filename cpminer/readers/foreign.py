"""Formats that can be recognised and are not read. Each is refused by name, with a way out."""

import re

from cpminer.readers.origin import Origin

_EXPORT = "export the table as CSV or Parquet"
_LOAD = "load it in Python, and pass the frame"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an xls or password-protected workbook; save it as xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; decompress it first",
    rb"\x04\x22\x4d\x18": "compressed with LZ4; decompress it first",
    rb"7z\xbc\xaf\x27\x1c": "a 7z archive; unpack the file to read",
    rb"Rar!\x1a\x07": "a RAR archive; unpack the file to read",
    rb"(?s).{257}ustar *\0": "a tar archive; unpack the file to read",
    rb"SQLite format 3\0": f"an SQLite database; {_EXPORT}",
    rb"(?s).{8}DUCK.\0": f"a DuckDB database; {_EXPORT}",
    rb"ARROW1\0\0|FEA1\0": f"an Arrow or Feather file; {_LOAD}",
    rb"Obj\x01": f"an Avro file; {_LOAD}",
    rb"ORC[\x00-\x08\x11]": f"an ORC file; {_LOAD}",
    rb"\x89HDF\r\n": f"an HDF5 file; {_LOAD}",
    rb"\x93NUMPY": "a NumPy file; load it with numpy.load, and pass the array",
    rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c\]}(]": f"a Python pickle; if you trust it, {_LOAD}",
    rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]": "a data file of R; save the table there with write.csv",
    rb"\$FL[23]@\(#\)": f"an SPSS file; {_EXPORT}",
    rb"<stata_dta>": f"a Stata file; {_EXPORT}",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": f"a SAS file; {_EXPORT}",
    rb"MATLAB [0-9.]+ MAT-file": "a MATLAB file; load it with scipy.io.loadmat, and pass the array",
    rb"%PDF-[0-9]": "a PDF document; copy its table into a CSV file",
    rb"\x89PNG\r\n|\xff\xd8\xff[\xe0-\xef]|GIF8[79]a[^\n]{0,7}\0": "a picture, and holds no records",
}
_PROLOGUE = r"(<\?xml[^>]*>\s*)?(?s:<!--.*?-->\s*)*+"
_SPARSE_CELL = r"[ \t]+[0-9]+:[-+0-9.eE]+"
_TEXT = {  # each is matched at the first line that is not blank
    rf"(?i){_PROLOGUE}<(!doctype html|html|table|head|body)[\s>]": (
        "a web page; if it should be a download, fetch the raw file, or else save its table as CSV"
    ),
    rf"{_PROLOGUE}<WorkflowLog[\s>]": "an MXML log; convert it to XES or CSV",
    r"<\?xml\s|<[A-Za-z][\w:.-]*(\s+[\w:.-]+\s*=\s*[\"']|>(\n\s*)?<[A-Za-z](?s:.*)</)": (
        "XML but not XES; save its records as CSV or JSON Lines"
    ),
    r"\{\\rtf[0-9]": "a Rich Text document; save it as plain text",
    r"version https://git-lfs": "a pointer of Git LFS; fetch the data with git lfs pull",
    r"%%MatrixMarket\s": "a Matrix Market file; load it with scipy.io.mmread, and pass the matrix",
    r"(?i)((--|/\*|SET |PRAGMA |BEGIN).*\n+)*(CREATE TABLE .*\(|INSERT INTO .*VALUES)": f"SQL; run it, and {_EXPORT}",
    r"@\S+.*\n[A-Za-z.]+\n\+.*\n\S+\n": "a FASTQ file; convert it to FASTA",
    r"LOCUS {2,}\S+ +[0-9]+ (bp|aa)": "a GenBank file; convert it to FASTA",
    r"t # [0-9]+.*\nv [0-9]+ ": "a file of graphs for gSpan, and graphs are not mined",
    r"(c .*\n)*p cnf [0-9]+ [0-9]+": "a formula in DIMACS, and holds no records",
    rf"([-+]?[0-9.,]+({_SPARSE_CELL}){{2,}} *\n){{2}}": (
        "in the format of LIBSVM; load it with sklearn.datasets.load_svmlight_file, and pass the matrix"
    ),
    r"\|.*\| *\n\|( *:?-{3,}:? *\|)+ *\n|\+(-{2,}\+)+ *\n\|": "a table drawn in Markdown or text; save it as CSV",
    r"#Software: .*\n(#.*\n)*#Fields: ": (
        "a W3C log; delete the # lines but for the names after #Fields:, and give --delimiter space"
    ),
    r"""\{\s*"[^"]*"\s*:|\[\s*(\[|\{|"[^"]*"\s*[],]|[0-9]+\s*,)|[\[{] *\n""": (
        "JSON, but not JSON Lines; write one object or list a line (jq -c '.[]'), or pass a frame in Python"
    ),
}
_RESULT = re.compile(r"^(?![#%@]).* #(SUP|UTIL|CONF):", re.MULTILINE)


def refuse_binary(head: bytes, origin: Origin) -> None:
    """Raise if the bytes start as those of a format that is not read."""
    for mark, what in _BINARY.items():
        if re.match(mark, head):
            raise origin.error(f"is {what}")


def refuse_text(sample: str, origin: Origin) -> None:
    """Raise if the text starts as that of a format that is not read."""
    for mark, what in _TEXT.items():
        if re.match(mark, sample.lstrip()):
            raise origin.error(f"is {what}. To mine its words all the same, give --format plain")


def refuse_result(sample: str, origin: Origin) -> None:
    """Raise for patterns with their supports, as SPMF and `--to spmf` write them."""
    if "#" in sample and (found := _RESULT.search(sample)):
        raise origin.error(
            f"#{found[1]}: marks a mined pattern, so this is a result in SPMF's format; give the data that it came "
            "from, or --format plain to mine its words",
            sample.count("\n", 0, found.start()) + 1,
        )
