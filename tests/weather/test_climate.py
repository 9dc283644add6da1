import numpy as np
import pytest

from gridrisk.problems import InputError
from gridrisk.weather.climate import climate_toml, read_climate

TEXT = """
name = 'Берег "Південь"'
latitude = -33.8688
longitude = 151.2093
[wind]
day_percent = [60, 30, 10, 0, 0]
spell_days = [6, 3, 1, 1, 1]
[wind.winter]
spell_probability = [0.5, 0.3, 0.2, 0, 0]
spell_days = [2, [1, 1, 7], 1, 1, 1]
[thunder]
day_percent = [90, 8, 2, 0, 0]
"""


def test_shares_of_days_and_of_spells_are_told_apart():
    (climate,) = read_climate("weather/coast.toml", TEXT.encode())
    winter, spring, *_ = climate.wind
    np.testing.assert_allclose(spring.probabilities, [1 / 3, 1 / 3, 1 / 3, 0, 0])
    np.testing.assert_allclose(winter.day_shares, np.array([1, 0.9, 0.2, 0, 0]) / 2.1)
    assert (climate.id, climate.ice) == ("coast", None)
    assert climate.thunder_days_per_year == pytest.approx(36.525)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    saved = TEXT.replace("\n", "\r\n").encode(encoding)
    assert read_climate("a.toml", saved) == read_climate("a.toml", TEXT.encode())


def test_written_statistics_read_back():
    (climate,) = read_climate("coast.toml", TEXT.encode())
    (again,) = read_climate("other.toml", climate_toml(climate).encode())
    assert (again.id, again.name, again.longitude) == ("coast", 'Берег "Південь"', 151.2093)
    for before, after in zip(climate.wind + climate.thunder, again.wind + again.thunder, strict=True):
        np.testing.assert_allclose(after.probabilities, before.probabilities, rtol=1e-3)
        np.testing.assert_allclose(after.mean_days, before.mean_days)


def test_one_file_holds_several_stations():
    text = """
        [[station]]
        id = "a"
        ice.day_percent = [99, 1, 0, 0, 0]
        [[station]]
        id = 7
        bad_weather_share = 0.1
    """
    first, second = read_climate("all.toml", text.encode())
    assert (first.id, list(first.disturbances), second.id, second.bad_weather_share) == (
        "a",
        ["ice"],
        "7",
        0.1,
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no climate"),
        ("wind.day_percent = [0.9, 0.1, 0, 0, 0]", "adds up to 1, not 100"),
        ("wind.day_percent = [90, 10]", "day_percent"),
        ("wind.day_percent = [110, -10, 0, 0, 0]", "day_percent"),
        ("wind.day_percent = [nan, 100, 0, 0, 0]", "day_percent"),
        ("wind.spell_probability = [1, 0, 0, 0, 0]", "needs spell_days"),
        ("wind.day_percent = [100, 0, 0, 0, 0]\nwind.spell_days = [0.5, 1, 1, 1, 1]", "spell_days"),
        ("wind.winter.day_percent = [100, 0, 0, 0, 0]", "spring, summer, autumn"),
        ("wnid.day_percent = [100, 0, 0, 0, 0]", "wnid"),
        ("latitude = 50", "both latitude and longitude"),
        ('[[station]]\nid = "a"\n[[station]]\nid = "a"', "id of its own"),
    ],
)
def test_faulty_statistics_are_refused(text, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_climate("weather/bad.toml", text.encode())
    assert {problem.file for problem in refusal.value.problems} == {"weather/bad.toml"}
