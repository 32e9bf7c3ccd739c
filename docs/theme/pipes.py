"""A MkDocs hook. GitHub needs a backslash before a pipe in a table, even in code, where MkDocs would show it."""

import re
from typing import Any


def on_page_content(html: str, **context: Any) -> str:
    return re.sub(r"<td.*?</td>", lambda cell: cell[0].replace("\\|", "|"), html)
