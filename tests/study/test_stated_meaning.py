"""Units, counts and states that a file states in its own way, and how many problems are listed."""

import tomllib

import pytest
from pytest import approx

from gridrisk.network import read_network
from gridrisk.problems import InputError, Problem
from gridrisk.reading.cells import read_cells
from gridrisk.study.mappings.proposal import propose_mapping
from tests.study.samples import as_csv, codes, column, errors, line_table, study

ENDS = "id,type,from_node,to_node"


@pytest.mark.parametrize("mapping", ["", 'tables.equipment.columns.length_km = "Length"'])
@pytest.mark.parametrize("heading", ["Units", "length_unit", "UoM", "Од. виміру"])
def test_a_unit_in_a_neighbouring_column_holds_row_by_row(heading, mapping):
    rows = "L1,line,A,C,900,ft\nL2,line,A,C,2,kft\nL3,line,A,C,750,M\nQ,breaker,A,C,,\n"
    result = study(mapping, equipment=f"{ENDS},Length,{heading}\n{rows}")
    assert result.equipment["length_km"][:3].tolist() == approx([0.27432, 0.6096, 0.75])
    assert codes(result) == []


def test_a_unit_beside_a_number_that_is_unknown_missing_or_contradicted():
    table = f"{ENDS},Length,Units\nL1,line,A,C,900,ft\nL2,line,A,C,3,{{}}\n"
    (problem,) = errors(equipment=table.format("furlong"))
    assert (problem.row, '"3 furlong"' in problem.message) == (3, True)
    assert codes(study(equipment=table.format("none"))) == ["assumed-unit"]
    assert codes(study(equipment=table.format("km").replace("Length", "length_km"))) == ["unit-conflict"]


def test_each_number_takes_the_unit_beside_it():
    loads = study(load_points="id,node,Load,Unit,Peak,Unit\nP,C,400,kW,2,MW\n").load_points
    assert loads.loc[0, ["load_mw", "peak_mw"]].tolist() == [0.4, 2]


@pytest.mark.parametrize(
    ("heading", "mapped", "km"),
    [
        ("Length (100 m)", False, 5),
        ("Length, 0.1 km", False, 5),
        ("Length in m", False, 0.05),
        ("Route [ft]", True, 0.01524),
        ("SHAPE_LEN_m", True, 0.05),
        ("Trasse (10 m)", True, 0.5),
    ],
)
def test_a_unit_in_a_heading_is_obeyed_whether_mapped_or_not(heading, mapped, km):
    mapping = f'tables.equipment.columns.length_km = "{heading}"' * mapped
    assert study(mapping, equipment=line_table(**{heading: 50})).equipment["length_km"][0] == approx(km)


def test_a_mappings_own_unit_is_final():
    mapping = 'tables.equipment.columns.length_km = { column = "Route (m)", unit = "km" }'
    assert study(mapping, equipment=line_table(**{"Route (m)": 5})).equipment["length_km"][0] == 5


@pytest.mark.parametrize(
    ("heading", "cell", "warned"),
    [
        ("num_parallel", "2.0", True),
        ("No. of Ckts", "2", True),
        ("CircuitCount", "3", True),
        ("underground", "True", True),
        ("Project status", "Planned", True),
        ("num_parallel", "1.0", False),
        ("Circuit", "2", False),
        ("underground", "False", False),
    ],
)
def test_a_column_that_changes_what_a_row_is_draws_a_warning(heading, cell, warned):
    found = study(equipment=line_table(length_km=1, **{heading: cell})).warnings
    assert [problem.column for problem in found] == [heading] * warned


@pytest.mark.parametrize("heading", ["under_construction", "Out of service", "isProposed"])
def test_a_line_that_is_not_built_is_left_out(heading):
    table = f"{ENDS},length_km,in_service,{heading}\nL1,line,A,C,5,yes,False\nL2,line,A,C,5,yes,True\n"
    result = study(equipment=table)
    assert (result.equipment["id"].tolist(), codes(result)) == (["L1"], ["not-in-service"])
    assert len(study(f'tables.equipment.ignore = "{heading}"', equipment=table).equipment) == 2


def test_check_names_every_column_that_is_not_read(cli, tmp_path):
    cli("init", tmp_path)
    (tmp_path / "sources.csv").write_text("id,node,Owner\nS,A,x\n")
    (tmp_path / "load_points.csv").write_text("id,node,load_mw\nP,C,1\n")
    for repair_hours in (4, -4):
        extras = {"Peak Loading (%)": 80, "Site": "North", "Colour": "red", "Remark": ""}
        (tmp_path / "equipment.csv").write_text(line_table(repair_hours=repair_hours, **extras))
        shown = cli("check", tmp_path).err
        assert all(heading in shown for heading in (*extras, "Owner"))


def test_cells_in_single_quotes():
    table = f"{ENDS},name\nL1,line,A,C,'Mill, St John''s'\nL2,line,A,C,O'Neil\n"
    assert column(study(equipment=table).equipment, "name") == {"L1": "Mill, St John's", "L2": "O'Neil"}
    assert read_cells(b"id,p\n's-Hertogenbosch,5'\n'007,1\n", "t.csv").frame["p"].tolist() == ["5'", "1"]
    mixed = f'{ENDS},name\nL1,line,A,C,\'a, "b"\'\nL2,line,A,C,"c\n'
    assert len(study('reading.quote_mark = "\'"', equipment=mixed).equipment) == 2


def test_a_long_rural_circuit_is_ordinary_but_a_register_of_them_is_in_metres():
    def lines(*lengths):
        rows = ([f"L{at}", "line", "A", "C", 12, length] for at, length in enumerate(lengths))
        return as_csv([[*ENDS.split(","), "voltage_kv", "length_km"], *rows])

    assert codes(study(equipment=lines(120, 250, 556))) == []
    assert codes(study(equipment=lines(*range(50, 450, 10)))) == ["doubtful-unit"]


def test_errors_are_capped_and_counted():
    rows = "".join(f"L{at},line,A,A,x,y\n" for at in range(250))
    found = errors(equipment=f"{ENDS},length_km,repair_hours\n{rows}")
    for heading in ("length_km", "repair_hours", "to_node"):
        own = [problem for problem in found if problem.column == heading]
        assert (len(own), sum(problem.count for problem in own)) == (101, 250)
    many = InputError(Problem("bad-tree", "x", "t.xml", at, f"gate {at}") for at in range(5000)).problems
    assert (len(many), many[-1].count, InputError(many).problems) == (1001, 4000, many)


@pytest.mark.parametrize(
    ("names", "similar"), [(("North.", "North"), True), (("Bus 1", "bus_1"), True), (("1.12", "11.2"), False)]
)
def test_nodes_that_differ_only_in_punctuation(tmp_path, names, similar):
    (tmp_path / "e.csv").write_text("from,to,p\n{},X,0.9\n{},X,0.9\n".format(*names))
    assert bool(read_network(tmp_path / "e.csv").warnings) == similar


def proposed(name, text):
    tables = tomllib.loads(propose_mapping({name: text.encode()})).get("tables", {})
    return next(((table, parts[0]["columns"]) for table, parts in tables.items()), (None, {}))


@pytest.mark.parametrize(
    "ends",
    [("Bus1", "Bus2"), ("bus0", "bus1"), ("node0", "node1"), ("Site A", "Site B"), ("FromSub", "ToSub")],
)
@pytest.mark.parametrize("order", [1, -1])
def test_ends_are_proposed_in_their_order(ends, order):
    _, columns = proposed("lines.csv", f"Name,{','.join(ends[::order])},Length\nL1,A,B,2\nL2,B,C,3\n")
    assert (columns["id"], columns["from_node"], columns["to_node"]) == ("Name", *ends)


@pytest.mark.parametrize("heading", ["Description", "Name"])
@pytest.mark.parametrize("number", ["Plant No", "SAP"])
def test_a_number_is_preferred_to_a_description_as_the_id(heading, number):
    text = f"{heading},{number},From,To\nMill to Church,40017,A,B\nChurch to Farm,40233,B,C\n"
    assert proposed("lines.csv", text)[1]["id"] == number


def test_an_outage_log_and_a_bus_table_are_not_equipment():
    log = "Name,Voltage (kV),Length (km),Out Datetime,In Datetime,Field Cause\n"
    log += "L1,230,5,01/13/1999,01/14/1999,Tree\n"
    table, columns = proposed("export.csv", log)
    assert (table, columns["start"], columns["end"]) == ("outages", "Out Datetime", "In Datetime")
    table, columns = proposed("data.csv", "bus_i,bus_type,Pd,base_kV\n1,3,0,22\n2,1,0.4,22\n")
    assert (table, columns["node"], columns["peak_mw"]["column"]) == ("load_points", "bus_i", "Pd")
    assert proposed("gen.csv", "GEN UID,Bus ID,Category,Pump Load MW\nG1,1,Oil,0\n")[0] == "sources"
    assert proposed("buses.csv", "name,v_nom,type,x,y\nA,220,,9.1,50.2\nB,220,,9.4,50.3\n") == (None, {})
