"""Opening a geometry of either kind, recognised by its content."""

from eigenseis.formats.tables.sps import is_sps
from eigenseis.survey.line.from_log import LogGeometry
from eigenseis.survey.line.from_sps import SpsGeometry
from eigenseis.survey.line.geometry import Geometry


def open_geometry(path: str, receivers: str | None, sources: str | None) -> Geometry:
    """Return the geometry of an observer's log, or of the X file of SPS."""
    return (SpsGeometry if is_sps(path) else LogGeometry)(path, receivers, sources)
