"""Results as the tables that the docs hold."""

from collections.abc import Iterable, Mapping

Row = Mapping[str, float | str]
#: Of the published figures. No constant may be set on these, and no test uses them.
SEEDS = (701, 702, 703)


def table(title: str, rows: Mapping[str, Row]) -> str:
    """A number gets one decimal, and a cell that a row lacks stays empty."""

    def cell(value: float | str) -> str:
        return value if isinstance(value, str) else f"{value:.1f}"

    heads = list(dict.fromkeys(head for row in rows.values() for head in row))
    lines = [["case", *heads], ["---"] * (len(heads) + 1)]
    lines += [[name, *(cell(row.get(head, "")) for head in heads)] for name, row in rows.items()]
    return f"{title}:\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def means(rows: Iterable[Mapping[str, float]]) -> dict[str, float]:
    listed = list(rows)
    return {name: sum(row[name] for row in listed) / len(listed) for name in listed[0]}
