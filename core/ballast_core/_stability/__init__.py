"""A loaded ship, and the stability and strength limits that it must keep."""

from ballast_core._stability._bounds import CHART, CHART_HEEL, CRANE_TRIM
from ballast_core._stability._checks import GirderLoads, GzCurve, Stability, WeightChecks, gz_curve
from ballast_core._stability._condition import LoadingCondition, loading_condition
from ballast_core._stability._cross_curves import CrossCurves
from ballast_core._stability._heeled import HEEL_DEG
from ballast_core._stability._inclining import gm_reserve
from ballast_core._stability._lifting import WIND, needs_curves
from ballast_core._stability._limit import Check, Limit, as_data, tightest, tightness
from ballast_core._stability._ship import Ship, liquid_weights
from ballast_core._stability._strength import BENDING, MIDSHIP, SHEAR
from ballast_core._stability._way import ENDS, NOMINAL, THROUGHOUT, Variant, Way, corners, variants

__all__ = [
    "BENDING",
    "CHART",
    "CHART_HEEL",
    "CRANE_TRIM",
    "ENDS",
    "HEEL_DEG",
    "MIDSHIP",
    "NOMINAL",
    "SHEAR",
    "THROUGHOUT",
    "WIND",
    "Check",
    "CrossCurves",
    "GirderLoads",
    "GzCurve",
    "Limit",
    "LoadingCondition",
    "Ship",
    "Stability",
    "Variant",
    "Way",
    "WeightChecks",
    "as_data",
    "corners",
    "gm_reserve",
    "gz_curve",
    "liquid_weights",
    "loading_condition",
    "needs_curves",
    "tightest",
    "tightness",
    "variants",
]
