"""Results as the tables that the docs hold."""

import re
from collections.abc import Iterable, Mapping

Row = Mapping[str, float | str]
#: Of the published figures. No constant may be set on these, and no test uses them.
SEEDS = (701, 702, 703)


#: The columns that score our programs. They give the worst seed beside the mean.
_OURS = re.compile(r"sf\w+( \w+=y)?|then sf\w+|.*default|-\d+ dB|lead at .*")


class Mean(float):
    """A mean score over the seeds, which keeps the lowest."""

    worst: float
    decimals = 1


def mean(scores: Iterable[float], decimals: int = 1) -> Mean:
    listed = list(scores)
    value = Mean(sum(listed) / len(listed))
    value.worst, value.decimals = min(listed), decimals
    return value


def table(title: str, rows: Mapping[str, Row]) -> str:
    """A number gets one decimal, and a cell that a row lacks stays empty."""

    def cell(head: str, value: float | str) -> str:
        if not isinstance(value, Mean):
            return value if isinstance(value, str) else f"{value:.1f}"
        worst = f" ({value.worst:.{value.decimals}f})" if _OURS.fullmatch(head) else ""
        return f"{value:.{value.decimals}f}{worst}"

    heads = list(dict.fromkeys(head for row in rows.values() for head in row))
    lines = [["case", *heads], ["---"] * (len(heads) + 1)]
    lines += [
        [name, *(cell(head, row.get(head, "")) for head in heads)] for name, row in rows.items()
    ]
    return f"{title}:\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def means(rows: Iterable[Mapping[str, float]], decimals: int = 1) -> dict[str, float]:
    listed = list(rows)
    return {name: mean((row[name] for row in listed), decimals) for name in listed[0]}
