"""The page's charts, as Plotly figures. Floats are for drawing only; the tables are exact."""

import html
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from typing import Any

import pendulum

from usagemart.report.published import Record

Figure = dict[str, Any]
# Names of the page's CSS variables. Its script puts in their values, for light or dark.
INK, MUTED, RULE, RED, PAPER = "--ink", "--muted", "--rule", "--red", "--paper"
# These differ from each other and from the grey, and show on both light and dark paper.
COLOURS = (
    *("#3567cc", "#f09a2e", "#16998a", "#a57be8", "#cf3a32", "#5fc1f0"),
    *("#85891c", "#f08cb0", "#8f5a34", "#62c96b", "#b5359c", "#d9c62e"),
)
GREY = "#98a1ad"
DAY, DAY_MS = timedelta(days=1), 86_400_000
LEGEND_CHARACTERS = 150


def colours_of(vendors: Sequence[str]) -> dict[str, str]:
    """Give the first vendors a colour each. The rest share the grey, so one alone can have it."""
    colours = (*COLOURS, GREY) if len(vendors) == len(COLOURS) + 1 else COLOURS
    return dict(zip(vendors, colours, strict=False))


def daily_spend(
    days: list[Record], colours: Mapping[str, str], name_of: Callable[[str], str], end: date
) -> Figure:
    """Stack the vendors that have a colour, and all others as one."""
    series: dict[str | None, dict[date, Decimal]] = {vendor: {} for vendor in (*colours, None)}
    for row in days:
        daily = series[row["vendor"] if row["vendor"] in colours else None]
        daily[row["usage_date"]] = daily.get(row["usage_date"], 0) + row["spend"]
    bars: list[Figure] = [
        {
            "type": "bar",
            "width": 0.8 * DAY_MS,
            "name": _plain(name_of(vendor)) if vendor else "Other vendors",
            "marker": {"color": colours[vendor] if vendor else GREY, "line": {"width": 0}},
        }
        | _points(daily.items())
        for vendor, daily in series.items()
        if daily
    ]
    # A long legend crowds out the bars, and the table below has the same colours.
    has_room = len(bars) * max(len(bar["name"]) for bar in bars) <= LEGEND_CHARACTERS
    figure = _figure(bars, ",.2f", barmode="relative", showlegend=has_room)
    # Monthly charges alone have a bar on few days, which would otherwise fill the axis.
    first = min(days[0]["usage_date"], end.replace(day=1))
    figure["layout"]["xaxis"]["range"] = [f"{first - DAY} 12:00", f"{end} 12:00"]
    return figure


def month_to_date(days: list[Record], month: Record, budget: Decimal | None, end: date) -> Figure:
    """Draw the month's running total through `end`, on to the forecast, under the budget."""
    first = month["month_start"]
    last = pendulum.instance(first).end_of("month")
    daily: dict[date, Decimal] = defaultdict(Decimal)
    for row in days:
        daily[row["usage_date"]] += row["spend"]
    dates = [first.replace(day=number) for number in range(1, end.day + 1)]
    running = list(zip(dates, accumulate(daily[day] for day in dates), strict=True))
    is_known = month["is_forecast_complete"] or (
        month["is_complete"] and not month["has_unpriced_use"]
    )
    mark = "" if is_known else "†"
    lines = [_line(f"Spent{mark}", running, color=INK, width=2.5)]
    if month["forecast"] is not None and end < last:
        ahead = [running[-1], (last, month["forecast"])]
        lines.append(_line(f"Forecast{mark}", ahead, color=MUTED, dash="dot"))
    if budget is not None:
        level = [(first, budget), (last, budget)]
        lines.append(_line("Budget", level, color=RED, dash="dash", width=1.5))
    return _figure(lines, ",.2f")


def weekly_staff(
    weeks: list[Record], colours: Mapping[str, str], label_of: Callable[[Record], str]
) -> Figure:
    series = defaultdict(list)
    for row in weeks:
        series[row["vendor"], label_of(row)].append((row["period_start"], row["active_users"]))
    # Lines that share a colour, as one vendor's accounts do, differ in their markers.
    lines = [
        _line(label, points, color=colours.get(vendor, GREY))
        | {"mode": "lines+markers", "marker": {"symbol": symbol}}
        for symbol, ((vendor, label), points) in enumerate(series.items())
    ]
    return _figure(lines, ",d")


def _plain(text: str) -> str:
    """Plotly reads tags in a name, and templates."""
    return html.escape(text, quote=False).replace("%{", "%\u200b{")


def _points(points: Iterable[tuple[date, Decimal | int]]) -> Figure:
    pairs = list(points)
    return {"x": [day.isoformat() for day, _ in pairs], "y": [float(y) for _, y in pairs]}


def _line(name: str, points: Iterable[tuple[date, Decimal | int]], **style: Any) -> Figure:
    return {"type": "scatter", "mode": "lines", "name": _plain(name), "line": style} | _points(
        points
    )


def _figure(data: list[Figure], number_format: str, **layout: Any) -> Figure:
    axis = {"fixedrange": True, "automargin": True, "ticklabelstandoff": 6}
    return {
        "data": data,
        "layout": {
            "font": {
                "family": "system-ui, Helvetica, Arial, sans-serif",
                "size": 12,
                "color": MUTED,
            },
            "paper_bgcolor": PAPER,
            "plot_bgcolor": PAPER,
            "margin": {"l": 0, "r": 8, "t": 8, "b": 0},
            "showlegend": True,
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "hovermode": "x unified",
            "xaxis": axis | {"type": "date", "tickformat": "%-d %b", "showgrid": False},
            "yaxis": axis
            | {
                "rangemode": "tozero",
                "gridcolor": RULE,
                "zerolinecolor": RULE,
                "tickformat": ",",
                "hoverformat": number_format,
            },
            **layout,
        },
    }
