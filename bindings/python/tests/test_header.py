"""What the package says of the C interface is what dicg.h says."""

import re
from pathlib import Path

from dicg import _library

HEADER = (Path(__file__).parents[3] / "include/dicg.h").read_text()
CODE = re.sub(r"/\*.*?\*/", "", HEADER, flags=re.DOTALL)
LETTERS = {"double": "d", "int32_t": "i", "size_t": "n", "uint32_t": "u", "void": "v"}


def letter(declaration):
    if "*" in declaration:
        return "s" if re.fullmatch(r"const char \*\w*", declaration.strip()) else "p"
    return "p" if "_fn " in declaration else LETTERS[declaration.split()[0]]


def test_the_signatures_match():
    for name, signature in _library.SIGNATURES.items():
        result, arguments = re.search(rf"^(.*)dicg_{name}\(([^)]*)\);", CODE, re.MULTILINE).groups()
        parts = [result] if arguments == "void" else [result, *arguments.split(",")]
        assert "".join(map(letter, parts)) == signature, name


def test_the_constants_match():
    defined = {name: int(value) for name, value in re.findall(r"#define DICG_(\w+) (-?\d+)", CODE)}
    ours = {name: value for name, value in vars(_library).items() if type(value) is int}
    ours |= {status.name: status.value for status in _library.Status}
    assert ours.items() <= defined.items()
    assert {name for name in defined if name.startswith(("ERROR_", "ASK_"))} <= ours.keys()
