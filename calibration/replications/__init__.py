"""Each figure of the five papers, as published and as computed on this run."""

from calibration.replications import hishinuma, kobayashi, nakagiri, teaching, track_record
from calibration.replications.figures import Evidence, Figure

__all__ = ["Evidence", "Figure", "replicate"]


def replicate(evidence: Evidence) -> list[Figure]:
    sources = (kobayashi, nakagiri, hishinuma, teaching, track_record)
    return [figure for source in sources for figure in source.figures(evidence)]
