"""Prints a header with its comments marked for Doxygen, so that the headers need no markup."""

import re
import sys
from pathlib import Path


def marked(comment: re.Match[str]) -> str:
    code, text = comment.groups()
    if text.startswith(" ----"):  # a heading, which belongs to no declaration
        return code
    text = re.sub(r"[\\@<>#]", r"\\\g<0>", text)
    if comment.start() == 0:
        return f"/** @file\n *{text}*/"
    return f"{code}/**<{text}*/" if code.strip() else f"{code}/**{text}*/"


if __name__ == "__main__":
    header = Path(sys.argv[1]).read_text()
    print(re.sub(r"([^\n]*?)/\*(.*?)\*/", marked, header, flags=re.DOTALL))
