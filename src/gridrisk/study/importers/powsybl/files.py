"""Loading a network through pypowsybl, which is handed only what was checked here."""

import io
import logging
import re
import zipfile
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import decode_text
from gridrisk.study.importers.powsybl.cgmes import CimObjects, missing_boundary

_PARAMETERS = {"iidm.import.cgmes.post-processors": "cgmesGLImport"}  # Reads the coordinates.


def decode_members(members: dict[str, bytes]) -> dict[str, str]:
    """The text of each file, without an XML declaration of another encoding than UTF-8."""
    texts = {}
    for name, data in members.items():
        declared = re.match(
            rb"""\s*<\?xml[^>]* encoding=["']((?:windows|iso)-[-0-9]+)["']""", data, re.IGNORECASE
        )
        try:
            text = decode_text(data, name, declared[1].decode() if declared else "")
        except LookupError:
            text = decode_text(data, name)
        if re.search(r"<!(DOCTYPE|ENTITY)", text):
            raise InputError(Problem("unreadable", "XML with a DOCTYPE or entities is not read", name))
        texts[name] = re.sub(r"\A<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', text.lstrip())
    return texts


def load_network(texts: dict[str, str], objects: CimObjects, file: str) -> Any:
    """The pypowsybl network. `objects` serves to name the cause if a CGMES model is refused."""
    logging.getLogger("powsybl").addHandler(logging.NullHandler())  # It warns of its own optional parts.
    try:
        import pypowsybl
    except ImportError as error:
        message = 'CGMES and IIDM files need pypowsybl: pip install "gridrisk[powsybl]"'
        raise InputError(Problem("missing-extra", message, file)) from error
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for name, text in texts.items():
            packed.writestr(name, text)
    try:
        return pypowsybl.network.load_from_binary_buffer(archive, _PARAMETERS)
    except pypowsybl.PyPowsyblError as error:
        message = missing_boundary(objects) or f"pypowsybl cannot read it: {error}"
        raise InputError(Problem("unreadable", message, file)) from error
