"""How near the tolerances the ship is worked, and when plans and pumps change."""

AIM = 0.8
"""Plans end within this share of each tolerance."""
BAND = 0.9
"""Crane and pumps stop at this share. The rest is for overshoot and for what is not yet seen."""
REST_BAND = BAND + 0.02
"""At rest nothing needs room, so the pumps stay still until the band is clearly left."""
PLAN_DRIFT = (BAND - AIM) / 2 + 0.01
"""Halfway from the aim to the band, a plan that drifts is still good, and the crane can arrive."""
NEGLIGIBLE = 2e-5
"""Tolerances a second. Less than this cannot add up to anything in a step."""
LIMIT_RESERVE = 0.02
"""Kept free of each stability and strength limit, so that the governor can let the crane arrive."""

REST_AFTER_S = 1.5
"""A driver may ease the lever for this long before the pumps stop working ahead of him."""
REPLAN_INTERVAL_S = 1.0
"""A flickering lever must not keep the planner busy."""
PLAN_CHECK_S = 3.0
"""How often the plan in hand is floated again: a gust or a leak takes longer to spoil it."""
RETRY_S = 60.0
"""With no plan, machines that are out of service are tried again this often."""
DEADLOCK_S = 5.0
"""Crane and pumps that both stand for this long are waiting for each other."""
MOST_DEADLOCKS = 5
"""Each halves the step. After this many, what is left of it is too short to be the cause."""
MOST_SPREAD = 0.65
"""Room kept for swing and for the user's aim leaves at least a quarter of a tolerance each way."""
REST_AIM_SHARE = 0.5
"""Of the aim. A ship at rest is brought well inside, or a rising wind would cost many starts."""
UPRIGHT = 0.1
"""Tolerances. Nearer than this, a ship is as upright as pumps can set her."""
LEAST_TURN, WANTED_TURN = 0.55, 0.7
"""Tolerances. With less room than the first to lift or land by ballast, the second is made before
the winch takes the strain. The wire's stretch is not known, and afterwards it is too late."""
DRAUGHT_HEEL = 0.25
"""Tolerances of heel or trim that pumping for draught may cause, as no tank lies dead central."""
STRAIGHT = 0.4
"""Tolerances. One set of transfers serves as much of a move as keeps this near a straight line."""
UNDECLARED_STEPS = 3
"""How far ahead the transfers of a move that was not declared are chosen."""
SAME_TANKS_COST = 1.15
"""Tanks that are being pumped are kept to, at up to this much of the water of the best plan."""
OVERRUN = 0.5
"""Tolerances. While the crane waits, a pump may go this far past its plan, to spare a start."""

LEAST_RUN_S = 10.0
"""A pump is not started for less, nor stopped sooner unless safety needs it: twice its ramp."""
LEAST_REST_S = 10.0
"""A stopped pump comes to rest, and its check valve seats, before it starts again."""
MOST_STARTS = 15
"""In an hour, for a pump with no declared limit. Only a ship out of tolerance gets more."""
THRIFTY_STARTS = 4
"""In an hour. Any large motor may make this many, so no more are spent merely to save time."""
STARTS_A_MOVE = 2
"""Kept in hand for each declared move to come."""
LAST_STARTS = 1
"""Never spent to save time. A plan seldom ends as made, and a lift with no start left stalls."""
PUMPS_IDLE_S = LEAST_REST_S + DEADLOCK_S
"""Pumps that have had no order for this long are not just changing over."""
BETWEEN_MOVES_S = 3.0
"""A pump runs on this long when its work ends, in case the next declared move has more for it."""
WORTH_A_START_S = 15.0
"""A further pump joins in if it shortens the pumping by this much."""
WORTH_ANY_START_S = 300.0
"""... and, with few starts in hand, only if by this much."""
CHOOSE_INTERVAL_S = 1.0
"""Idle pumps look for work this often. Valves take far longer."""
START_DELAY_S = 15.0
"""Power management and priming may keep a healthy pump this long, once its valves are open."""
