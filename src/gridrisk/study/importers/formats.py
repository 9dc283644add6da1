"""The choice of importer, by the name of the file."""

from pathlib import Path

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_size
from gridrisk.reading.text import quote
from gridrisk.study.importers import archives
from gridrisk.study.importers.draft import Draft
from gridrisk.study.importers.matpower.files import read_m_file, read_mat_file
from gridrisk.study.importers.matpower.network import convert_matpower
from gridrisk.study.importers.opendss.network import read_opendss
from gridrisk.study.importers.pandapower.network import read_pandapower
from gridrisk.study.importers.powsybl.network import read_powsybl
from gridrisk.study.importers.psse.network import read_psse
from gridrisk.study.importers.quantities import KM_PER_UNIT

_FORMATS = (
    "pandapower .json, MATPOWER .m or .mat, PSS/E .raw or .rawx, CGMES .zip, .xiidm, .jiidm, and OpenDSS .dss"
)


def read_network(file: Path, slack_only: bool, length_unit: str | None) -> Draft:
    """The network in a file, an archive, or a folder of CGMES files."""
    suffix = file.suffix.lower()
    if length_unit is not None and length_unit not in KM_PER_UNIT:
        message = f"{quote(length_unit)} is not a unit of length; use one of {', '.join(KM_PER_UNIT)}"
        raise InputError(Problem("bad-option", message))
    if not file.exists():
        raise InputError(Problem("missing-file", "there is no such file", str(file)))
    if file.is_dir() or suffix in (*archives.SUFFIXES, ".zip"):
        members = archives.read_members(file)
        name = next(iter(members))
        if name.endswith((".raw", ".rawx")):
            return read_psse(members[name], name, slack_only, length_unit)
        return read_powsybl(members, file.name, slack_only)
    if suffix == ".dss":
        return read_opendss(file, slack_only, length_unit)
    if suffix not in (".json", ".m", ".mat"):
        hint = "; a pickle can run code, so save the network with to_json" if suffix in (".p", ".pkl") else ""
        raise InputError(Problem("unknown-format", f"the formats read are {_FORMATS}{hint}", file.name))
    check_size(file.stat().st_size, file.name)
    if suffix == ".json":
        return read_pandapower(file.read_bytes(), file.name, slack_only)
    fields = (read_m_file if suffix == ".m" else read_mat_file)(file.read_bytes(), file.name)
    return convert_matpower(fields, file.name, slack_only)
