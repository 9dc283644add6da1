"""The sections of a `.raw` file and the fields of their records, by revision.

Tables and fields have the names that `.rawx` gives them. Fields after the last one used are not named, and
`_` stands for one that is skipped.
"""

REVISIONS = range(29, 36)

Layout = dict[str, list[str]]
"""For each table, the fields on each line of a record."""


def sections(revision: int) -> list[str]:
    """The sections in their order, from the buses on."""
    if revision <= 30:
        names = (
            "bus load generator acline transformer area twotermdc vscdc swshunt impcor ntermdc msline "
            "zone iatrans owner facts"
        )
    else:
        names = (
            "bus load fixshunt generator acline sysswd transformer area twotermdc vscdc impcor ntermdc "
            "msline zone iatrans owner facts swshunt gne indmach sub"
        )
    return [name for name in names.split() if name != "sysswd" or revision >= 34]


def layout(revision: int) -> Layout:
    """A two-winding transformer has only the first four of a transformer's five lines."""
    old, twelve_ratings, newest = revision <= 30, revision >= 34, revision >= 35
    ratings = "rate1 rate2 rate3" + " _" * 9 * twelve_ratings
    windings = [f"windv{n} nomv{n} ang{n} wdg{n}rate1 wdg{n}rate2 wdg{n}rate3" for n in "123"]
    shunt_controls = {29: 4, 30: 6, 31: 6}.get(revision)
    return {
        "bus": ["ibus name baskv ide" + " gl bl" * old + (" _ _ vm" if old else " _ _ _ vm")],
        "load": ["ibus loadid stat _ _ pl ql ip iq yp yq" + " _ _ _ dgenp _ dgenm" * twelve_ratings],
        "fixshunt": ["ibus shntid stat gl bl"],
        "generator": [
            f"ibus machid pg _ _ _ vs ireg{' _' * newest} mbase "
            f"_ _ _ _ _ stat _ pt _{' _' * (8 + newest)} wmod"
        ],
        "acline": [
            f"ibus jbus ckt rpu xpu bpu{' name' * twelve_ratings} {ratings} "
            f"_ bi _ bj stat{' _' * (not old)} len"
        ],
        "sysswd": [f"ibus jbus ckt xpu {ratings} stat _ _ stype name"],
        "transformer": [
            "ibus jbus kbus ckt cw cz _ _ _ _ name stat",
            "r1_2 x1_2 sbase1_2 r2_3 x2_3 sbase2_3 r3_1 x3_1 sbase3_1",
            *windings,
        ],
        "twotermdc": ["name mdc _ setvl vschd", "ipr", "ipi"],
        "vscdc": ["name mdc", *(f"ibus{n} type{n} _ dcset{n} _ _ _ _ smax{n}" for n in "12")],
        "ntermdc": ["name nconv ndcbs ndcln mdc"],
        "facts": ["name ibus jbus mode"],
        "swshunt": [
            f"ibus{' _' * shunt_controls} binit"
            if shunt_controls
            else f"ibus{' shntid' * newest} _ _ stat _ _ _{' _' * newest} _ _ binit"
        ],
        "indmach": ["ibus imid stat _ _ _ _ _ _ _ _ _ pcode pset"],
        "sub": ["isub name lati long"],
        "subnode": ["inode name ibus stat"],
        "subswd": ["inode jnode swdid name type stat _ _ rate1 rate2 rate3"],
    }
