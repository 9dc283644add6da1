"""What a run shows in Prefect's own pages."""

import re

import pandas as pd
from prefect import task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE

from gridrisk.results import Run

TOP_COUNT = 10


def markdown_text(text: str) -> str:
    """The text with every ASCII sign escaped, so that it is neither markup nor a link, on one line."""
    return re.sub(r"[!-/:-@\[-`{-~]", lambda sign: f"&#{ord(sign.group())};", " ".join(text.split()))


def top_ten_markdown(assets: pd.DataFrame, currency: str) -> str:
    """The first ten of the asset ranking, as a Markdown table."""
    lines = [
        f"| Rank | Asset | Substation | Risk, {markdown_text(currency)} a year | MWh a year | Why |",
        "|---:|---|---|---:|---:|---|",
    ]
    for asset in assets.head(TOP_COUNT).to_dict("records"):
        name, place, reason = (_cell(asset[column]) for column in ("id", "substation", "reason"))
        figures = f"{asset['risk']:,.0f} | {asset['eens_mwh']:.3g}"
        lines.append(f"| {asset['rank']} | {name} | {place} | {figures} | {reason} |")
    return "\n".join(lines)


def _cell(text: str) -> str:
    """Plain names stay searchable as they are."""
    return (
        text
        if re.fullmatch(r"[^\W_]+([ _,;:-]{1,2}[^\W_]+)*", text) and "__" not in text
        else markdown_text(text)
    )


@task(name="publish-top-ten", cache_policy=NO_CACHE, persist_result=False, retries=2, retry_delay_seconds=2)
def publish_top_ten(run: Run) -> None:
    """Attach the ten assets at most risk to the flow run."""
    markdown = top_ten_markdown(run.tables["assets"], run.summary["currency"])
    create_markdown_artifact(markdown, key="gridrisk-top-ten", description="The ten assets at most risk")
