"""Thresholds for estimating tanks and attitude, and for telling a fault from a habit."""

from typing import NamedTuple

from ballast_controller.control._tuning._times import BLIND_S
from ballast_core.vessel import Vessel


class Allowances(NamedTuple):
    """The worst of an ordinary ship's habits. A vessel's `[habits]` may state its own."""

    gauge_lag_s: float = 20.0
    gauge_accuracy_share: float = 0.03
    gauge_pumping_error_m: float = 0.1
    gauge_off_centre_share: float = 1.0
    attitude_lag_s: float = 3.0
    pump_start_delay_s: float = 15.0
    valve_stroke_factor: float = 2.5


def allowances(vessel: Vessel) -> Allowances:
    declared = vessel.habits.model_dump(include=set(Allowances._fields), exclude_none=True)
    return Allowances(**declared)


LONGEST_SWING_S = 25.0
"""No roll, slosh or swing of the load is slower than this."""
NOISE_DEVIATIONS = 6.0
"""A gauge's noise band. Gaussian noise leaves it about once in 10^9 readings."""

# Tank gauges

RENEWAL_S = 5.0
"""A gauge may hold one reading for this long."""
SLOSH_M = 0.05
"""The amplitude of slosh at a gauge."""
LASTING_S = LONGEST_SWING_S + RENEWAL_S
"""Evidence of a leak must last this long, so that any oscillation has passed through its mean."""
BALANCE_MEMORY_S = 1200.0
"""The water balance looks back over a usual lift. A slower change is left to the soundings."""
LEAST_LEAK_M = 0.005
"""No gauge is trusted to less than this, however quiet it is said to be."""
GAUGE_DRIFT_M_S = 0.01 / BALANCE_MEMORY_S
"""A pressure gauge wanders with temperature, by up to a centimetre in a lift."""
DELAY_OVER_LAG = 1.6
"""e / (e - 1): at worst a pure delay holds back this much more than a lag of the same time."""
STEADY_SHARE = 0.15
"""A flow is steady within this share: less than one pump of four makes, and more than its noise.
After ln(1 / 0.15) of its lags, a gauge's own start has died away to the same share."""
UNMOVED_SHARE = 0.25
"""A gauge that shows less than this of what its tank's side would is central, or corrected."""
TILT_WITNESSES = 2, 5
"""It takes this many such gauges for heel or for trim, and in all, and none that shows more.
Gauges placed at random pass that about once in a thousand ships."""
CORRECTED_SHARE = 0.45
"""The other gauges are then still allowed nearly twice what the witnesses were."""
FOLLOW_S = 2 * RENEWAL_S
"""Unmetered water is taken from the gauges with this time constant, which smooths their steps."""
BAD_READINGS = 3
"""A gauge is lost on the third invalid reading in a row, and a third jump is a flood."""
LEAST_TRAVEL_M = 0.03
"""Metered water that moves a level this far, beyond the noise, must move its gauge."""
STEP_SHARE = 0.6
"""A change of which this much came in two renewals, and which then stopped, is a gauge's jump."""
LEAK_SHOWN_S = 600.0
"""A leak's alarm stands this long after its last evidence: a slow one gives it only so often."""
LOWEST_SWITCH_FILL = 0.88
"""High-level switches are set at 90% or more. One that is made lower down disputes the gauge."""
FELT_SHARE = 0.4
"""The ship confirms a weight of water if her attitude matches to this share of its effect. Only
an effect of this share of a tolerance or more stands out from the wind."""
UNSEEN_ROLL_DEG = 1.0
"""The roll that gauges are allowed where no sensor measures it."""

# Pumps and valves

OPEN, SHUT = 0.99, 0.01
"""A position transmitter reads a valve at its end stop to a per cent."""
GRACE_S = 4 * BLIND_S
"""Beyond its delay, ramp or stroke, a machine gets this long to do as it is told."""
WORN_SHARE = 0.8
"""Wear and fouling cost a healthy pump up to a fifth of its curve's flow."""
WEAK_SHARE = 0.7
"""This is clearly less, even by a noisy meter."""
STRONG_SHARE = 1.15
"""Pipework is sized with a margin, so a pump may give this much of its curve's flow."""
DEAD_SHARE = 0.1
"""Less than this is a flow meter's zero error."""
UNMETERED_DEAD_SHARE = 1 - WEAK_SHARE
"""Gauges tell a pump's flow no more closely than this."""
GRAVITY_DOUBT = 0.4
"""Of a gravity flow's peak. Loss coefficients are known to a factor of two, so flows to √2."""
METER_SHARE = 0.03
"""The accuracy of a ship's flow meter."""

# Attitude. Shares are of the quantity's tolerance.

ALARM_SHARE, ALARM_CLEARS_SHARE = 0.97, 0.92
"""The alarm comes just short of the tolerance, since the estimate is not the truth."""
STEEPEST_DEG = 60.0
"""A reading beyond this is no ship's."""
COARSEST_STEP = 0.1
"""In degrees or metres: the steps in which a sensor is taken to read until it shows finer ones."""
LEAST_JUMP = 1.6 * COARSEST_STEP
"""A smaller jump may be one such step with noise on it."""
JUMP_STEPS = 3.2
"""Rounding alone takes a reading two steps off the line of the last two, and a roll one more."""
JUMP_DEVIATIONS = 7.0
"""Gaussian noise passes seven deviations about once in 10^11 readings."""
QUICKEST_RAD_S = 2.5
"""No hull rolls or pitches quicker. A sudden load bends her motion by at most (ω·Δt)² of its
steady effect between two readings."""
FROZEN_REPEATS = 12
"""Noise that spans several steps repeats itself this often about once in 10^11 readings."""
MISSED_SHARE = 0.25
"""A reading is stuck once the model has moved this far, and one step more, without it."""
MODEL_ERROR_SHARE = 0.1
"""A load cell and a weight estimate may each be several per cent out."""
RIPPLE_SHARE = 0.016
"""Waves are filtered down to this, which is too little to start a pump."""
WAVE_RAD_S = 0.55
"""The filter takes waves to be as slow as 11 s."""
LEAST_LAG_S, MOST_LAG_S = 1.0, 15.0
"""Each of the mean's three lags. The least quiets noise; more than the most would hide a leak."""
SWING_RAD_S = 0.33
"""A swing of 19 s, the middle of the band that a load rolls the ship in and waves do not."""
SWING_CUTOFF_S = 15.0
"""That band's short end."""
WAVE_LEAK = 0.3
"""The peak that the band lets through from waves of 10 s, over their root mean square."""
WAVE_PEAK = 4.0
"""The highest of some thousand waves, over their root mean square (Rayleigh)."""
MOST_ROLL_SHARE = 0.25
"""Quicker roll may be the load's or the sea's. Tolerances do not count the sea's, so no more
room than this is kept for it."""
GUST_RAD_S = 0.16
"""A gust of 40 s."""
GUST_MEMORY_S = 150.0
"""The range that gusts sweep is remembered over a few of them."""
GUST_SHARE = 0.3
"""Until gusts have been seen, or where waves hide them, this much of an offset may be gust."""
NOISE_SHARE = 1 / 30
"""Sensor noise up to this needs no room beyond what BAND leaves."""
HIDDEN_JUMP_SHARE = 0.28
"""The most room kept for a jump of the sensor that noise and waves would hide."""
MOST_SPREAD_SHARE = 0.45
"""Half of BAND: with more room kept than this, too little would be left to work in."""
MOST_ROOM_SHARE = 0.55
"""The same, with the room for the swing added."""
WIND_SHARE, WIND_LEAST = 1.5, 0.75
"""Wind explains a steady offset up to this share, or this many degrees if that is more."""
SWEEP_SHARE, SWEEP_LEAST = 0.8, 0.2
"""Gusts explain a range up to this. A reversed sensor sweeps more, as the motion goes on."""
DRAUGHT_DISPUTE_SHARE = 0.8
"""Gauge and model can both be kept in tolerance while they differ by less than this."""
UNKNOWN_WEIGHT_SHARE = 0.08
"""Of the draught. No loading is so far from its files, so beyond this the gauge is wrong."""
DRIFT_DEG_S = 2 * 0.03 / 60
"""An inclinometer drifts by up to 0.03° a minute. Twice as fast is a fault."""
MOST_DRIFT_DEG = 1.5
"""Fifty minutes of such drift: longer than a lift, so more than this is a fault too."""
LINEAR_VALID_S = 2.0
"""Crane and pumps move too little in this time to bend the ship's slopes."""
LINEAR_FILL_SHARE = 0.01
"""While the crane creeps, she is floated again once a tank has changed by this share."""
CHORD_S = 6.0
"""Over this much full-speed travel a boom's path bends enough to matter."""
AT_START = 1.0, 0.5, 0.1
"""A crane within this many degrees, metres and share of its largest load of the declared start
has not begun the lift, so the tanks should still hold the declared ballast."""

# Stiffness

SURE_DEVIATIONS = 3.0
"""An estimate is sure to within this many of its standard deviations."""
GM_LOW_SHARES = 0.15, 0.33
"""Of the file's GM. It is too low if it surely lacks the first share, and likely the second. The
controller works as well with less missing, so long as no limit is passed."""
GM_HIGH_SHARE = 0.5
"""No error in KG, and no slack mooring, adds this much to the file's GM."""
BACKFLOW_SHARE = 0.3
"""The doubt in water that no pump drives, and what a stopped pump passes of its rated flow."""
INCLINED_S = 30.0
"""She stands this long at each heel of an inclining, until the filter's lags have caught up."""
