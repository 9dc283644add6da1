"""The fault trees that give failure rates."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, group, number, share, text

_CUTS = (
    text("model", "Fault tree", "The tree's name"),
    text("events", "Events", "The basic events that fail it together"),
    share("probability", "Chance in a year", "The chance that they do"),
    share("weight", "Weight", "The cut's share of the sum over all cuts"),
)

_MODEL = group(
    "*",
    "Fault tree",
    "A tree, by its name",
    shared.FAILURE_RATE,
    number("stderr", "Standard error", "per yr", "The sampling error of that rate; 0 if it is exact"),
    text("method", "Method", "How the tree was solved"),
).optional()

SUBJECT = Subject(
    "Fault trees",
    (Table("model_cuts", "minimal cut of a fault tree", _CUTS, csv=False),),
    (group("models", "Fault trees", "The trees that the equipment names", _MODEL),),
)
