import numpy as np

from gridrisk.dashboards import write_dashboard
from gridrisk.results import Run

COUNT = 100_000


def test_a_hundred_thousand_assets_load_lazily_and_can_all_be_found(visit, awkward, tmp_path):
    small = awkward.tables["assets"]
    assets = small.iloc[np.arange(COUNT) % len(small)].assign(
        id=[f"A{number}" for number in range(COUNT)],
        rank=np.arange(1, COUNT + 1),
        risk=np.linspace(1000, 1, COUNT),
    )
    write_dashboard(Run(awkward.summary, {**awkward.tables, "assets": assets}), tmp_path)
    sizes = {path.as_uri(): path.stat().st_size for path in tmp_path.rglob("*") if path.is_file()}
    assert len(sizes) < 50

    tab = visit(tmp_path / "index.html", "overview")
    tab.wait_for_charts()
    loaded = {url.split("#")[0] for url in tab.requests if url.startswith("file:")}
    assert any(url.endswith("plotly.min.js") for url in loaded)
    assert sum(sizes[url] for url in loaded) < 8e6
    assert not any("/data/" in url.removeprefix(tmp_path.as_uri()) for url in loaded)

    tab.open("assets").page.get_by_role("button", name="Rank").click()
    tab.page.get_by_role("button", name="Rank").click()
    assert tab.column("assets", "rank")[0] == "100,000"
    tab.page.get_by_label("Search assets").fill("a9999")
    assert [row["id"] for row in tab.export()] == [*(f"A9999{digit}" for digit in range(9, -1, -1)), "A9999"]
