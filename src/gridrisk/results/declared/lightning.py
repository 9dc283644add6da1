"""The curves of the lightning model."""

from gridrisk.results.declaration import Subject, Table, number, text

_CURVES = (
    text("design", "Tower", "The design, as in the assets' `lightning_design`"),
    text("plot", "Plot", "The plot that the point belongs to"),
    text("series", "Curve", "The curve within that plot"),
    number("x", "x", "", "The point's abscissa, in the unit of the plot"),
    number("y", "y", "", "Its ordinate"),
)

SUBJECT = Subject("Lightning", (Table("lightning_curves", "point of a curve", _CURVES, csv=False),))
