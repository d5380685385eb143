"""`craneballast gz`"""

from typing import Annotated

import typer

from ballast_console._options.loading import Loading
from ballast_console._options.shared import JsonOption
from ballast_console._process import show, show_json, show_table

_BAR_COLUMNS = 40


def command(
    vessel: Annotated[str, typer.Argument(metavar="VESSEL", help="A path or a shipped name.")],
    displacement_t: Annotated[float, typer.Option(help="The ship's whole weight.")],
    lcg_m: Annotated[float, typer.Option(help="Forward of the transom.")],
    kg_m: Annotated[float, typer.Option(help="Above the keel, with any free-surface rise.")],
    tcg_m: Annotated[float, typer.Option(help="To port.")] = 0.0,
    density_t_m3: Annotated[float, typer.Option(min=0.95, max=1.3, help="Of the sea.")] = 1.025,
    starboard: Annotated[bool, typer.Option("--starboard", help="Heel her that way.")] = False,
    as_json: JsonOption = False,
    *,
    loading: Loading,
) -> None:
    """Print the righting lever to port at every degree up to 60, free to trim."""
    from ballast_core.vessel import gz_curve

    ship = loading.vessel(vessel, as_json=as_json)
    curve = gz_curve(
        ship,
        displacement_t,
        lcg_m,
        kg_m,
        tcg_m=tcg_m,
        density_t_m3=density_t_m3,
        side="starboard" if starboard else "port",
    )
    heel_deg, gz_m = curve.heel_deg.tolist(), (curve.gz_m.round(6) + 0.0).tolist()
    basis = "hull" if ship.hull else "cross curves"
    if as_json:
        show_json({"heel_deg": heel_deg, "gz_m": gz_m, "basis": basis})
        return
    peak_m = max(gz_m)
    bars = ["#" * round(_BAR_COLUMNS * lever_m / max(peak_m, 1e-3)) for lever_m in gz_m]
    rows = [(f"{a:g}", f"{m:z.3f}", bar) for a, m, bar in zip(heel_deg, gz_m, bars, strict=True)]
    show_table(("heel °", "GZ m", ""), rows, left=(2,))
    show(f"\nLargest GZ {peak_m:.3f} m at {heel_deg[gz_m.index(peak_m)]:g}°, from the {basis}.")
    if not ship.hull and len(ship.cross_curves_by_trim()) == 1:
        show("Cross curves hold for the trim that they were made for, whatever the LCG.")
