"""The weather stations as they were understood."""

from gridrisk.results.declaration import Subject, Table, count, data, group, number, share, text, texts, time

_SCREENED = (
    text("station", "Station", "The station's id"),
    text("file", "File", "The file that held the values"),
    text("quantity", "Quantity", "What was measured"),
    count("count", "Count", "How many values were left out"),
    text("reason", "Why", "Why they were left out"),
)

# fmt: off
_STATIONS = group(
    "stations", "Weather stations", "One entry for each station",
    text("id", "Id", "The station's id"),
    text("name", "Name", "Its name"),
    number("latitude", "Latitude", "degrees", "North of the equator"),
    number("longitude", "Longitude", "degrees", "East of Greenwich"),
    texts("files", "Files", "The files that it was read from"),
    time("first_date", "First day", "The first day on record"),
    time("last_date", "Last day", "The last day on record"),
    count("days", "Days", "The days on record; 0 for climate statistics"),
    data("observed_days", "Days observed", "By quantity, the days that have a value"),
    number("mean_temperature_c", "Mean temperature", "°C", "Over the record"),
    number("precipitation_mm", "Precipitation", "mm", "The sum over the record"),
    number("max_wind_ms", "Highest wind", "m/s", "Over the record"),
    number("max_gust_ms", "Highest gust", "m/s", "Over the record"),
    count("thunder_days", "Days of thunder", "Over the record"),
    count("hail_days", "Days of hail", "Over the record"),
    count("glaze_days", "Days of glaze", "Over the record"),
    number("thunder_days_per_year", "Thunder", "days a year", "What the flash density is derived from"),
    share("bad_weather_share", "Days of bad weather", "The share of days on which line failures bunch"),
)
# fmt: on

SUBJECT = Subject(
    "Weather",
    (Table("screened_weather", "kind of value that was screened out of a file", _SCREENED, csv=False),),
    (_STATIONS,),
)
