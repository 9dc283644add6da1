"""Studies of one transformer, T."""

from datetime import date

from gridrisk.condition import assess_condition
from gridrisk.study import parse_study

TODAY = date(2026, 1, 1)
GASES = "h2_ppm,ch4_ppm,c2h6_ppm,c2h4_ppm,c2h2_ppm"


def study_of(tests="id,h2_ppm", age=40, voltage_kv=33, condition="", settings="", more=""):
    year = "" if age == "" else TODAY.year - age
    register = (
        "id,type,load_at_risk_mw,installation_year,voltage_kv,condition,in_service\n"
        f"T,transformer,10,{year},{voltage_kv},{condition},\n{more}"
    )
    files = {"equipment.csv": register, "oil_tests.csv": tests, "study.toml": settings}
    return parse_study({name: text.encode() for name, text in files.items()}, TODAY)


def condition_of(study):
    return assess_condition(study.equipment, study.oil_tests, study.settings.wear, study.as_of)
