"""The curves of the wear model."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, share, text

_CURVES = (
    shared.ID,
    text("part", "Part", "The part; empty for the whole asset"),
    share("year_*", "Chance of having worn out", "Within that many years").optional(),
)

SUBJECT = Subject("Wear", (Table("wear_curves", "asset and each of its parts", _CURVES, csv=False),))
