"""`grey` and `wiggle` for a `Result`, where there is no Madagascar: the first gather of stdin."""

import sys

from eigenseis.cli import arguments
from eigenseis.declare.parameters import number
from eigenseis.errors import InputError
from eigenseis.formats.stream import Stream, path_of
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import clip_of
from eigenseis.survey.opening import open_source


def draw(kind: str, given: dict[str, str]) -> None:
    source = open_source(Stream(sys.stdin.buffer, "the input", path_of(0)))
    gather = next(source.runs(None)).samples.real.astype(float)
    clip = number(given.get("clip", 0)) or clip_of(gather, number(given.get("pclip", 99)))
    with panels.sheet(6, 5) as figure:
        panel = figure.add_subplot(title=given.get("title", ""))
        across = source.axis(2)._replace(n=len(gather))
        drawn = panels.grey if kind == "grey" else panels.wiggles
        drawn(panel, gather, source.axis(1), across, clip)
        for form in ("png", "pdf"):
            figure.savefig(given[form], dpi=150)


if __name__ == "__main__":
    try:
        draw(sys.argv[1], arguments.parse(sys.argv[2:]).values)
    except (InputError, OSError, ValueError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
