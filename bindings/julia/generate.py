"""Writes src/ccalls.jl, the ccall layer, from include/dicg.h.

With --check it writes nothing, and fails if that file is not current.
"""

import re
import sys
from pathlib import Path

SOURCE = Path(__file__).resolve().parent / "src"
HEADER = SOURCE.parents[2] / "include" / "dicg.h"
LAYER = SOURCE / "ccalls.jl"

PREAMBLE = "# Generated from include/dicg.h by `make julia-layer`; do not edit."
SCALARS = {
    "char": "Cchar",
    "double": "Cdouble",
    "int32_t": "Int32",
    "int64_t": "Int64",
    "size_t": "Csize_t",
    "uint8_t": "UInt8",
    "uint32_t": "UInt32",
    "uint64_t": "UInt64",
    "void": "Cvoid",
}


def julia_type(declaration, types):
    base = re.sub(r"\bconst\b|\*", " ", declaration).split()[0]
    name = types[base]
    for _ in range(declaration.count("*")):
        name = "Cstring" if name == "Cchar" and "const" in declaration else f"Ptr{{{name}}}"
    return name


def wrapper(name, result, parameters, types):
    names = [re.search(r"\w+$", parameter)[0] for parameter in parameters]
    kinds = [julia_type(parameter, types) for parameter in parameters]
    # Only a literal tuple will do, and one of one element needs its comma.
    signature = f"({', '.join(kinds)}{',' * (len(kinds) == 1)})"
    call = ", ".join([f"(:{name}, library())", julia_type(result, types), signature, *names])
    return f"{name}({', '.join(names)}) =\n    ccall({call})"


def read_header():
    """The constants, the opaque structs, the callback types and the functions."""
    code = re.sub(r"/\*.*?\*/", "", HEADER.read_text(), flags=re.DOTALL)
    constants = dict(re.findall(r"^#define (DICG_\w+) (\S+)$", code, re.MULTILINE))
    structs = re.findall(r"typedef struct (\w+) \w+;", code)
    callbacks = re.findall(r"typedef \w+ \(\*(\w+)\)", code)
    functions = {
        name: (result, [] if listed == "void" else [part.strip() for part in listed.split(",")])
        for result, name, listed in re.findall(r"^([\w *]+?)\b(dicg_\w+)\(([^)]*)\);", code, re.M)
    }
    missed = set(re.findall(r"\b(dicg_\w+)\(", code)) - functions.keys()
    if missed:
        sys.exit(f"cannot read the declarations of {sorted(missed)}")
    return constants, structs, callbacks, functions


def layer(constants, structs, callbacks, functions):
    types = SCALARS | {name: name for name in structs} | dict.fromkeys(callbacks, "Ptr{Cvoid}")
    parts = [
        PREAMBLE,
        "\n".join(f"const {name} = {value}" for name, value in constants.items()),
        "\n".join(f"mutable struct {name} end" for name in structs),
        "\n".join(wrapper(name, *declared, types) for name, declared in functions.items()),
    ]
    return "\n\n".join(parts) + "\n"


def main():
    current = layer(*read_header())
    if sys.argv[1:] != ["--check"]:
        LAYER.write_text(current)
    elif LAYER.read_text() != current:
        sys.exit(f"{LAYER.name} is not current; run `make julia-layer`")


if __name__ == "__main__":
    main()
