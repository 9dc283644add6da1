"""The fields of a MATPOWER case, from an `.m` or a `.mat` file. An `.m` file is read, never run."""

import io
import re
from typing import Any

import numpy as np

from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import decode_text, quote

_NUMERIC = ("baseMVA", "bus", "gen", "branch", "dcline", "switch", "storage")
_TOKEN = re.compile(r"""'(?:[^'\n]|'')*'|"[^"\n]*"|[%#].*|\.\.\..*\n?|[\[\](){},;\n]""")
_ASSIGNMENT = re.compile(r"(?:\w+\.)?(\w+)\s*=(?!=)\s*(.*)", re.DOTALL)
_CHANGE = re.compile(rf"(?:\w+\.)?(?:{'|'.join(_NUMERIC)})\s*\([^=]*=|mpc\s*=|(?:if|for|while|switch)\b")
_LOADS_IN_KW = "mpc.bus(:[PDQD])=mpc.bus(:[PDQD])/1e3"
_BRANCHES_IN_OHMS = (
    "Vbase=mpc.bus(1BASE_KV)*1e3",
    "Sbase=mpc.baseMVA*1e6",
    "mpc.branch(:[BR_RBR_X])=mpc.branch(:[BR_RBR_X])/(Vbase^2/Sbase)",
)
_SAVE_AGAIN = "load the case in MATPOWER and write it out with savecase"


def read_m_file(data: bytes, file: str) -> dict[str, Any]:
    """Fields that are assigned plain values, after the unit conversions of MATPOWER's distribution cases.

    Any other code that could change the tables is refused: skipping it would give wrong numbers.
    """
    fields: dict[str, Any] = {}
    seen: set[str] = set()
    problems = []
    for row, statement in _statements(decode_text(data, file)):
        bare = re.sub(r"[\s,]", "", statement)
        try:
            if bare == _LOADS_IN_KW:
                fields["bus"][:, 2:4] /= 1e3
            elif bare == _BRANCHES_IN_OHMS[-1] and seen >= set(_BRANCHES_IN_OHMS[:-1]):
                fields["branch"][:, 2:4] /= fields["bus"][0, 9] ** 2 / fields["baseMVA"]
            elif _CHANGE.match(statement) and bare != "mpc=struct()":
                raise ValueError(f"{quote(statement)} is code, which is not run")
            elif assignment := _ASSIGNMENT.match(statement):
                name, value = assignment.groups()
                if name in _NUMERIC:
                    fields[name] = _matrix(value)
                elif name == "bus_name":
                    fields[name] = [
                        text.replace("''", "'") for text in re.findall(r"'((?:[^'\n]|'')*)'", value)
                    ]
                elif statement.startswith("mpc."):
                    fields[name] = value
        except (ValueError, LookupError) as error:
            problems.append(Problem("bad-network", f"{error}; {_SAVE_AGAIN}", file, row))
        seen.add(bare[:100])
    if problems:
        raise InputError(problems)
    return fields


def read_mat_file(data: bytes, file: str) -> dict[str, Any]:
    """The fields of the file's case structure, or its variables if it has none."""
    from scipy.io import loadmat

    stream: Any = io.BytesIO(data)  # SciPy takes a stream, though its stubs say otherwise.
    try:
        variables: dict[str, Any] = dict(loadmat(stream, simplify_cells=True))
    except NotImplementedError as error:
        raise InputError(Problem("unreadable", "MAT-file 7.3 is not read; save it with -v7", file)) from error
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file.
        raise InputError(Problem("unreadable", f"not a readable MAT-file ({error})", file)) from error
    cases = [value for value in variables.values() if isinstance(value, dict) and "bus" in value]
    if len(cases) > 1:
        raise InputError(Problem("bad-network", f"holds {len(cases)} cases; save one to a file", file))
    return cases[0] if cases else {name: value for name, value in variables.items() if name[:2] != "__"}


def _statements(text: str) -> list[tuple[int, str]]:
    """Each statement without its comments, with the line on which it starts."""
    statements, parts = [], []
    depth = position = comments = 0
    row = start = 1
    lines = text.split("\n")
    for number, line in enumerate(lines):
        comments += line.strip() == "%{"
        lines[number] = "" if comments else line
        comments -= bool(comments) and line.strip() == "%}"
    text = "\n".join(lines) + "\n"
    for match in _TOKEN.finditer(text):
        token = match.group()
        parts.append(text[position : match.start()])
        position = match.end()
        row += token.endswith("\n")
        depth += (token in "[({") - (token in "])}")
        if token in ",;\n" and depth <= 0:
            statements.append((start, "".join(parts).strip()))
            parts, start, depth = [], row, 0
        else:
            parts.append(" " if token[0] in "%#." else token)
    return [*statements, (start, "".join(parts).strip())]


def _matrix(value: str) -> Any:
    if value.startswith("[") != value.endswith("]"):
        raise ValueError("this table does not end with a plain ]")
    rows = [row.replace(",", " ").split() for row in re.split(r"[;\n]", value.strip("[]"))]
    rows = [row for row in rows if row]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise ValueError(f"row {number} of this table has {len(row)} values and the first {len(rows[0])}")
    return np.array([[float(cell) for cell in row] for row in rows])
