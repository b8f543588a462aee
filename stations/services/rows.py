"""Handles many cells at a time without model objects, to hold the write lock only briefly."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model, QuerySet

from arrangements.cells import COLUMNS, CellData
from stations.models import Cell

T = TypeVar("T")
Row = dict[str, Any]  # by column; JSON and dates as text

_IDS_A_QUERY = 900  # old SQLite takes 999 parameters


def batches(items: Sequence[T], size: int = _IDS_A_QUERY) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def with_data(cells: QuerySet[Cell], *names: str) -> Iterator[tuple[Any, ...]]:
    """For each cell, its `CellData` and then the named columns."""
    for row in cells.values_list(*COLUMNS, *names).iterator(5000):
        yield CellData(**dict(zip(COLUMNS, row, strict=False))), *row[len(COLUMNS) :]


def distinct_values(cells: QuerySet[Cell], *names: str) -> list[tuple[Any, ...]]:
    """The few different values that many cells have in these columns, in order.

    PostgreSQL's DISTINCT would read every cell. This steps from one value to the next in an index,
    which must begin with these columns. None of them may be null.
    """
    if connection.vendor != "postgresql":  # SQLite would step by the first column only.
        return list(cells.values_list(*names).order_by(*names).distinct())
    chosen, values = cells.values("id", *names).order_by().query.sql_with_params()
    table = Cell._meta.db_table
    these, last = (", ".join(f"{row}.{name}" for name in names) for row in ("candidate", "last"))
    candidates, first = f"SELECT id FROM ({chosen}) candidate", f"ORDER BY {these} LIMIT 1"
    statement = f"""
        WITH RECURSIVE found (id) AS (
            SELECT ({candidates} {first})
            UNION ALL
            SELECT ({candidates} WHERE ({these}) > ({last}) {first})
            FROM found JOIN {table} last ON last.id = found.id
        )
        SELECT {last} FROM found JOIN {table} last ON last.id = found.id ORDER BY {last}
    """
    with connection.cursor() as cursor:
        cursor.execute(statement, 2 * values)
        return list(cursor.fetchall())


def insert_rows(model: type[Model], rows: Sequence[Row]) -> None:
    if not rows:
        return
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, rows[0]))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            copying = cursor.copy(f"COPY {target} FROM STDIN")
            with connection.wrap_database_errors, copying as copy:
                for row in rows:
                    copy.write_row(tuple(row.values()))
        else:
            marks = ", ".join(["%s"] * len(rows[0]))
            values = [tuple(row.values()) for row in rows]
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", values)


def update_cells(rows: Sequence[tuple[int, int, Row]]) -> int:
    """Takes (id, revision, new values). Skips a cell at another revision; counts the rest."""
    if not rows:
        return 0
    quote = connection.ops.quote_name
    columns = ", ".join(f"{quote(name)} = %s" for name in rows[0][2])
    statement = f"UPDATE {quote(Cell._meta.db_table)} SET {columns} WHERE id = %s AND revision = %s"
    with connection.cursor() as cursor:
        cursor.executemany(statement, [(*row.values(), pk, seen) for pk, seen, row in rows])
        return int(cursor.rowcount)
