"""The job that finds fishing positions in vessels' tracks."""

from collections.abc import Mapping

from stockflow.data.tracks.tracks import fishing_positions
from stockflow.jobs.jobs import Job
from stockflow.settings.tracks import VesselTracks
from stockflow.tables.bundles import read_bundle, write_csv


def locate_fishing(job: Job, records: str, confidential: Mapping[str, str], results: str) -> None:
    """Write the summaries to publish, and the polls, days and mixtures that must not be."""
    tracks = VesselTracks(**job.settings["tracks"])
    logbook = read_bundle(records, ["records"])["records"]
    published, private = fishing_positions(job.settings["name"], tracks, logbook, job.notes)
    for name, table in private.items():
        write_csv(confidential[name], table)
    job.save(results, published)
