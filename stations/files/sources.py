"""A value that a station file can give in several ways. Those must agree."""

from stations.files.problems import quoted
from stations.files.table import Numbers, Table


def agreed(
    table: Table, sources: dict[str, Numbers], tolerance: float, unit: str, required: str = ""
) -> Numbers:
    """Each row's value by the first source that has one. `required` names the other sources."""
    given = {field: values for field, values in sources.items() if table.has(field)}
    keys = {field: table.columns(field)[0].key for field in given}
    if required and not given:
        table.ask_for(next(iter(sources)), required)
    results: Numbers = [None] * len(table.rows)
    for index, values in enumerate(zip(*given.values(), strict=True)):
        first = ""
        for field, value in zip(given, values, strict=True):
            if value is None:
                continue
            if (result := results[index]) is None:
                results[index], first = value, keys[field]
            elif abs(value - result) > tolerance:
                cause = f"this gives {value:.7g} {unit}, but {quoted(first)} gives {result:.7g}"
                table.error(index, field, cause)
        if required and not first and not table.at_fault(index, *given, "upper_edge_mhz"):
            table.error(index, next(iter(given)), "a value is required")
    return results


def first_of(*sources: Numbers) -> Numbers:
    """For sources that need not agree: each row's value by the first that has one."""
    merged, *others = sources
    for source in others:
        merged = [other if one is None else one for one, other in zip(merged, source, strict=True)]
    return merged
