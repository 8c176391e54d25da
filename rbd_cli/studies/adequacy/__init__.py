"""Generation adequacy, and the reduction of a measured series to states."""

from rbd_cli.studies.adequacy.results import Adequacy
from rbd_cli.studies.adequacy.series_states import Levels, levels
from rbd_cli.studies.adequacy.study import adequacy

__all__ = ["Adequacy", "Levels", "adequacy", "levels"]
