"""Generation adequacy: loss-of-load indices, and capacity credit."""

from rbd_cli.studies.adequacy.study import adequacy as adequacy
