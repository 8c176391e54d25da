"""Least-cost preventive maintenance of assets whose parts age."""

from rbd_cli.studies.schedule.results import Schedule
from rbd_cli.studies.schedule.study import schedule

__all__ = ["Schedule", "schedule"]
