"""What each plot of a lightning design shows, for Plotly and for the page's scripts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plot:
    """The words and the kinds of axis of one plot."""

    title: str
    reading: str
    x_title: str
    y_title: str
    log_x: bool = True
    log_y: bool = True


PLOTS = {
    "footing": Plot(
        "Flashovers against footing resistance",
        "At one flash per km² a year; multiply by the local flash density.",
        "Footing resistance, Ω",
        "Flashovers per 100 km a year",
    ),
    "volt_second": Plot(
        "Volt-second curve of the insulator",
        "The highest voltage before flashover, under 1.2/50 µs waves.",
        "Time to flashover, µs",
        "Voltage, kV",
        log_x=False,
        log_y=False,
    ),
    "dangerous_parameters": Plot(
        "Dangerous parameters of a stroke",
        "Strokes to the right of a curve flash over, at the worst phase angle.",
        "Peak current, kA",
        "Steepness, kA/µs",
        log_x=False,
    ),
    "dangerous_probabilities": Plot(
        "Dangerous parameters as probabilities",
        "Strokes to the left of a curve flash over, at the worst phase angle.",
        "Chance of a higher current",
        "Chance of a greater steepness",
        log_x=False,
        log_y=False,
    ),
}
