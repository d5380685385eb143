"""A sparse linear programme, built from blocks of numpy arrays and solved by HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ballast_core._hull import Indices
from ballast_core._model import Floats


class Programme:
    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[tuple[Indices, Indices, Floats]] = []
        self._column_count = self._row_count = 0

    def variables(
        self, cost: ArrayLike, low: ArrayLike = 0.0, high: ArrayLike = np.inf, whole: bool = False
    ) -> Indices:
        """New variables, in the shape that the arguments broadcast to."""
        block = np.stack(np.broadcast_arrays(cost, low, high, whole), axis=-1).astype(float)
        self._columns.append(block.reshape(-1, 4))
        first, self._column_count = self._column_count, self._column_count + block.size // 4
        return np.arange(first, self._column_count).reshape(block.shape[:-1])

    def rows(self, low: ArrayLike, high: ArrayLike = np.inf) -> Indices:
        """New constraints, in the shape that their bounds broadcast to."""
        block = np.stack(np.broadcast_arrays(low, high), axis=-1).astype(float)
        self._rows.append(block.reshape(-1, 2))
        first, self._row_count = self._row_count, self._row_count + block.size // 2
        return np.arange(first, self._row_count).reshape(block.shape[:-1])

    def add(self, rows: Indices, variables: Indices, factors: ArrayLike) -> None:
        """Put `factors` × `variables` into `rows`. No pair of the two may be given twice."""
        rows, variables, values = np.broadcast_arrays(rows, variables, np.asarray(factors, float))
        kept = np.abs(values) > 1e-9
        self._entries.append((rows[kept], variables[kept], values[kept]))

    def solve(self, *, gap: float = 0.0, most_nodes: int = 1) -> Floats | None:
        """The value of each variable at the least cost, or None if none was found.

        The search is bounded by nodes and not by time, so that one input gives one answer.
        """
        cost, low, high, whole = np.concatenate(self._columns).T
        rows, variables, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(variables, kind="stable")
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = self._column_count, self._row_count
        model.col_cost_, model.col_lower_, model.col_upper_ = cost, low, high
        model.row_lower_, model.row_upper_ = np.concatenate(self._rows).T
        model.a_matrix_.start_ = np.searchsorted(variables[order], np.arange(len(cost) + 1))
        model.a_matrix_.index_, model.a_matrix_.value_ = rows[order], values[order]
        if whole.any():
            kinds = highspy.HighsVarType
            model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in whole]
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, bool | int | float] = {
            "output_flag": False,
            "mip_rel_gap": gap,
            "mip_max_nodes": most_nodes,
            # On these small programmes restarts and sub-searches cost more than they find.
            "mip_allow_restart": False,
            "mip_heuristic_run_rins": False,
            "mip_heuristic_run_rens": False,
            "mip_heuristic_run_root_reduced_cost": False,
            "mip_heuristic_run_feasibility_jump": False,
            "mip_pscost_minreliable": 0,
        }
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        solver.run()
        # `value_valid` is true of an infeasible point too.
        feasible = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(solver.getSolution().col_value) if feasible else None
