"""Templates, styles and scripts, all from the installed packages and none from the internet."""

import math
from importlib import resources

import jinja2


def asset_text(package: str, name: str) -> str:
    """A file of `package`'s assets folder, or else a shared one, or plotly's script."""
    if name == "plotly.js":
        file = resources.files("plotly") / "package_data" / "plotly.min.js"
    else:
        file = resources.files(package) / "assets" / name
        if not file.is_file():
            file = resources.files(__package__) / "assets" / name
    return file.read_text(encoding="utf-8")


def page_template(package: str, name: str) -> jinja2.Template:
    """A template that escapes every value, so that a tank's name stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(number=number, signed=signed, clock=clock)
    return environment.get_template(name)


def number(value: float | None, digits: int = 0) -> str:
    """With thousands separators and a true minus sign; a dash for no value."""
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:z,.{digits}f}".replace("-", "−")


def signed(value: float | None, digits: int = 0) -> str:
    plus = value is not None and math.isfinite(value) and round(value, digits) > 0
    return "+" * plus + number(value, digits)


def clock(seconds: float | None) -> str:
    """A duration as m:ss or h:mm:ss."""
    if seconds is None:
        return "–"
    minutes, rest = divmod(max(0, round(seconds)), 60)
    if minutes < 60:
        return f"{minutes}:{rest:02}"
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
