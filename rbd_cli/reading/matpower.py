"""The network of a maintenance study: one of PYPOWER's own cases, or a MATPOWER file."""

from importlib import import_module
from typing import NoReturn

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model import power_case as pc
from rbd_cli.model.maintenance import Grid
from rbd_cli.model.place import Source
from rbd_cli.model.power_case import PowerCase
from rbd_cli.reading.matpower_text import RESAVE, fields_of, place_at

BUILT_IN = (
    *("case6ww", "case9", "case14", "case24_ieee_rts", "case30", "case30pwl"),
    *("case39", "case57", "case118", "case300"),
)

# The fewest columns of each matrix, and how many are input; any after those are results.
_COLUMNS = {"bus": (13, 13), "gen": (10, 21), "branch": (11, 13), "gencost": (4, None)}
_LIMIT_COLUMNS = {"gen": [3, 4, 8, 9, 16, 17, 18, 19], "branch": [5, 6, 7, 11, 12]}
_NOT_FINITE = "this row has NaN or Inf. Give a number."
_NOT_MODELLED = {
    "dcline": "DC lines",
    "busdc": "a DC grid",
    "storage": "storage",
    "A": "constraints of its own",
    "N": "costs of its own",
    "if.map": "interface limits",
    "reserves.req": "reserve requirements",
}


def read_case(grid: Grid) -> PowerCase:
    if grid.text is not None:
        return _CaseFile(Source(grid.case, grid.text)).case()
    if grid.case not in BUILT_IN:
        raise InputError(
            f"there is no built-in case '{grid.case}'.{did_you_mean(grid.case, BUILT_IN)} Name a "
            f"MATPOWER .m file, or one of {', '.join(BUILT_IN)}.",
            grid.place,
        )
    data = getattr(import_module(f"pypower.{grid.case}"), grid.case)()
    return PowerCase(float(data["baseMVA"]), *(_inputs(name, data[name]) for name in _COLUMNS))


def _inputs(name: str, matrix: Floats) -> Floats:
    """The input columns. Those that a file may leave out mean "no limit" at 0."""
    width = _COLUMNS[name][1] or matrix.shape[1]
    return np.pad(matrix[:, :width].astype(float), [(0, 0), (0, max(0, width - matrix.shape[1]))])


class _CaseFile:
    def __init__(self, source: Source) -> None:
        self.source, self.fields = source, fields_of(source)

    def case(self) -> PowerCase:
        self._check_fields()
        base = self.fields["baseMVA"].rows
        if np.shape(base) != (1, 1) or not 0 < base[0][0] < np.inf:
            self._refuse("baseMVA", "baseMVA must be one number above 0, such as 100.")
        case = PowerCase(base[0][0], *map(self._matrix, _COLUMNS))
        self._check_buses(case)
        self._check_loads(case)
        return case._replace(gencost=self._costs(case))

    def _refuse(self, field: str, message: str) -> NoReturn:
        at = self.fields[field].at if field in self.fields else 0
        raise InputError(message, place_at(self.source, at))

    def _refuse_rows(self, field: str, wrong: Flags, message: str) -> None:
        """`wrong` flags rows, or single cells."""
        if wrong.any():
            at = self.fields[field].row_starts[np.nonzero(wrong)[0][0]]
            raise InputError(message, place_at(self.source, at))

    def _check_fields(self) -> None:
        if (version := self.fields.get("version")) and version.text.strip("'\"") != "2":
            self._refuse("version", f"only version 2 of the case format is read. {RESAVE}")
        for name in ("baseMVA", *_COLUMNS):
            if name not in self.fields or not self.fields[name].rows:
                self._refuse(
                    name, f"this case has no mpc.{name}, which an optimal power flow needs. Add it."
                )
        for name, what in _NOT_MODELLED.items():
            if name in self.fields and self.fields[name].rows:
                self._refuse(
                    name,
                    f"this case has {what}, which the power flow here leaves out. Delete "
                    f"mpc.{name} to go on without, or give each asset outage_cost_per_hour.",
                )

    def _matrix(self, name: str) -> Floats:
        matrix, fewest = np.array(self.fields[name].rows), _COLUMNS[name][0]
        if matrix.shape[1] < fewest:
            self._refuse(
                name,
                f"mpc.{name} has {matrix.shape[1]} columns. Give the format's first {fewest}.",
            )
        matrix = _inputs(name, matrix)
        if name == "gencost":
            return matrix
        wrong = ~np.isfinite(matrix)
        limits = _LIMIT_COLUMNS.get(name, [])
        wrong[:, limits] = np.isnan(matrix[:, limits])
        self._refuse_rows(name, wrong, _NOT_FINITE)
        return matrix

    def _check_buses(self, case: PowerCase) -> None:
        numbers, types = case.bus[:, pc.BUS_NUMBER], case.bus[:, pc.BUS_TYPE]
        wrong = np.ones(len(numbers), dtype=bool)
        wrong[np.unique(numbers, return_index=True)[1]] = False
        wrong |= (numbers < 0) | (numbers % 1 != 0)
        self._refuse_rows("bus", wrong, "this bus needs a whole number of its own. Renumber it.")
        self._refuse_rows(
            "bus", ~np.isin(types, (1, 2, 3, 4)), "this bus has no known type. Give 1, 2, 3 or 4."
        )
        if pc.REFERENCE not in types:
            self._refuse("bus", "no bus is the reference. Give one of them type 3.")
        ends = {
            "gen": case.gen[:, [pc.GEN_BUS]],
            "branch": case.branch[:, [pc.FROM_BUS, pc.TO_BUS]],
        }
        for name, buses in ends.items():
            unknown = ~np.isin(buses, numbers)
            self._refuse_rows(
                name, unknown, "this row names a bus that mpc.bus lacks. Add the bus."
            )

    def _check_loads(self, case: PowerCase) -> None:
        gen = case.gen
        drawing = _in_service(case) & (gen[:, pc.GEN_LEAST] < 0) & (gen[:, pc.GEN_MOST] == 0)
        self._refuse_rows(
            "gen",
            drawing & gen[:, [pc.GEN_MOST_REACTIVE, pc.GEN_LEAST_REACTIVE]].all(axis=1),
            "this dispatchable load has two reactive limits, so it has no one power factor. "
            "Set Qmax to 0 for an inductive load, or Qmin for a capacitive one.",
        )

    def _costs(self, case: PowerCase) -> Floats:
        """A generator that is out of service, or whose curve has no terms, costs nothing."""
        rows, generators = len(case.gencost), len(case.gen)
        if rows != generators:
            reactive = " Costs of reactive power are not supported." * (rows == 2 * generators)
            self._refuse(
                "gencost",
                f"mpc.gencost has {rows} rows for {generators} generators.{reactive} "
                "Give one row for each.",
            )
        costs = np.pad(case.gencost, [(0, 0), (0, int(case.gencost.shape[1] == pc.FIRST_TERM))])
        free = ~_in_service(case) | (costs[:, pc.COST_TERMS] == 0)
        costs[free] = 0
        costs[np.ix_(free, [pc.COST_MODEL, pc.COST_TERMS])] = pc.POLYNOMIAL, 1
        self._refuse_rows("gencost", ~np.isfinite(costs), _NOT_FINITE)
        self._refuse_rows(
            "gencost",
            np.array([not _is_cost_curve(row) for row in costs]),
            "this is not a cost curve. Give model 2 with its n coefficients, or model 1 with n "
            "points of rising output whose slopes do not fall.",
        )
        return costs


def _in_service(case: PowerCase) -> Flags:
    """For each generator."""
    isolated = case.bus[case.bus[:, pc.BUS_TYPE] == pc.ISOLATED, pc.BUS_NUMBER]
    serving: Flags = (case.gen[:, pc.GEN_STATUS] > 0) & ~np.isin(case.gen[:, pc.GEN_BUS], isolated)
    return serving


def _is_cost_curve(row: Floats) -> bool:
    model, count, terms = row[pc.COST_MODEL], row[pc.COST_TERMS], row[pc.FIRST_TERM :]
    if model == pc.POLYNOMIAL:
        return bool(count % 1 == 0 and 1 <= count <= len(terms))
    if model != pc.PIECEWISE or count % 1 or not 4 <= 2 * count <= len(terms):
        return False
    output, cost = np.diff(terms[: 2 * int(count)].reshape(-1, 2), axis=0).T
    if (output <= 0).any():
        return False
    # The solver takes the greatest of the segments' lines, which is the curve only if it is convex.
    slopes = cost / output
    return bool((np.diff(slopes) >= -1e-4 * np.abs(slopes[1:])).all())
