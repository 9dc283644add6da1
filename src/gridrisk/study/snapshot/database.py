"""A database query as the bytes of a CSV file. The URL comes from the environment and goes nowhere else."""

import csv
import io
import os
from typing import Any
from urllib.parse import unquote

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import check_shape, check_size
from gridrisk.reading.text import quote
from gridrisk.reading.workbooks import cell_text
from gridrisk.study.snapshot.origins import SETTINGS_FILE


def fetch_query(url_variable: str, query: str) -> bytes:
    """Run a query in a transaction that is never committed, and that is read-only on PostgreSQL."""
    url = os.environ.get(url_variable)
    if not url:
        raise _refusal(f"the environment variable {url_variable} is not set; it must hold the database's URL")
    try:
        import sqlalchemy
    except ImportError:
        raise _refusal('queries need the database extra: pip install "gridrisk[database]"') from None
    try:
        address = sqlalchemy.make_url(url)
    except (sqlalchemy.exc.ArgumentError, ValueError):
        raise _refusal(
            f"{url_variable} does not hold a URL such as postgresql+pg8000://user@host/name"
        ) from None
    if "@" in (address.host or ""):
        raise _refusal(f"the password in {url_variable} holds an @, which a URL must spell %40")
    try:
        engine = sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool)
        with engine.connect() as connection:
            if engine.dialect.name == "postgresql":
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            statement = sqlalchemy.text(query.replace(":", r"\:"))
            return _as_csv(connection.execute(statement, execution_options={"stream_results": True}), query)
    except InputError:
        raise
    except Exception as error:  # Each driver has its own exceptions, and their text may repeat the URL.
        cause = " ".join(str(getattr(error, "orig", None) or error).split())
        options = [value for values in address.normalized_query.values() for value in values]
        for secret in filter(None, (url, unquote(url), address.password, *options)):
            cause = cause.replace(secret, "***")
    raise _refusal(f"the query {quote(query)} failed on {url_variable}: {cause[:300]}")


def _as_csv(result: Any, query: str) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(result.keys())
    count, label = 0, f"query {quote(query)}"
    for rows in result.partitions(10_000):
        count += len(rows)
        check_shape(count, len(rows[0]), label)
        writer.writerows([cell_text(cell) for cell in row] for row in rows)
        check_size(out.tell(), label, what="the answer")
    return out.getvalue().encode()


def _refusal(message: str) -> InputError:
    return InputError(Problem("database", message, SETTINGS_FILE))
