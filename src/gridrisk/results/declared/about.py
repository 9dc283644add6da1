"""Which run this is, and what it takes to reproduce it."""

from gridrisk.results.declaration import Subject, count, data, text, texts, time

SUBJECT = Subject(
    "About the run",
    keys=(
        count("format", "Format", "The number of the stored format. Later releases open every earlier one"),
        text("name", "Study", "The study's name"),
        text("currency", "Currency", "The currency of all money"),
        text("run_id", "Run", "The run's id, which is the name of its folder"),
        text("run_dir", "Folder", "The folder that it was written to"),
        time("created", "Made", "When it read its input, in UTC"),
        time("as_of", "As of", "The day to which ages count"),
        text("version", "Version", "The version of gridrisk"),
        text(
            "code_version", "Code", "A digest of the source, the shipped defaults and the numerical libraries"
        ),
        count("seed", "Seed", "The seed of every simulation"),
        data("inputs", "Inputs", "The SHA-256 of each file that was read"),
        data("settings", "Settings", "Every setting, but for the addresses of downloads and clusters"),
        texts("tables", "Tables", "The names of its tables"),
        data("step_seconds", "Seconds", "The time of each stage"),
        data("reused", "Reused", "By stage, how many results came from the cache"),
    ),
)
