"""An offer as one page that needs no other file, and runs no script."""

from html import escape

from ...model._summary import number
from ._charts import day_chart, traffic_chart, waits_chart
from ._offer import Offer
from ._words import Section, measure, per_unit, period_name, sections, time

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 1rem/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
  max-width: 44rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.6rem; line-height: 1.25; }}
h2 {{ font-size: 1.2rem; margin: 2rem 0 0.5rem; }}
dl {{ display: flex; flex-wrap: wrap; gap: 0.75rem; }}
dl div {{ flex: 1 9rem; padding: 0.75rem 1rem; background: #eef4f9; border-radius: 6px; }}
dd {{ margin: 0; font-size: 1.4rem; font-weight: 600; }}
.warning {{ padding: 0.1rem 1rem; background: #fdf0e6; border-left: 4px solid #d55e00; }}
.warning h2 {{ margin-top: 0.8rem; }}
.wide {{ overflow-x: auto; }}
table {{ border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.3rem 0.5rem; border-bottom: 1px solid #ccc; text-align: left; }}
.wide td, .wide [scope=col] {{ text-align: right; }}
.wide th, .wide td {{ white-space: nowrap; }}
figure {{ margin: 1rem 0; break-inside: avoid; }}
svg {{ width: 100%; height: auto; }}
figcaption, footer {{ font-size: 0.9rem; color: #555; }}
footer {{ margin-top: 2rem; }}
</style>
<main>
<h1>{title}</h1>
{body}
</main>
<footer>Made with sgpricing, by replaying the log beside simulated secondary customers. It assumes
that they arrive at random, that no one gives up waiting, and that no service is interrupted.
</footer>
</html>
"""


def as_html(offer: Offer, sources: list[tuple[str, str]]) -> str:
    """`sources` lists the files and columns that were used, the log's name first."""
    extras = {"The log": _traffic_figures(offer), "Backtest": _waits_figure(offer)}
    parts = [
        _section(section, _headline(offer) if section.heading == "The offer" else "", extras)
        for section in sections(offer)
    ]
    rows = "".join(_row(row) for row in sources)
    parts.append(f"<section><h2>Sources</h2><table>{rows}</table></section>")
    return _PAGE.format(title=escape(f"Spare capacity: {sources[0][1]}"), body="\n".join(parts))


def _section(section: Section, before: str, after: dict[str, str]) -> str:
    first, *rest = (f"<p>{escape(paragraph)}</p>" for paragraph in section.paragraphs)
    if section.table:
        headings = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in section.table[0][1:])
        rows = f"<tr><td></td>{headings}</tr>{''.join(map(_row, section.table[1:]))}"
        first += f'<div class="wide" tabindex="0"><table>{rows}</table></div>'
    kind = ' class="warning"' * (section.heading in ("Warning", "Check first"))
    content = "".join([before, first, *rest, after.get(section.heading, "")])
    return f"<section{kind}><h2>{section.heading}</h2>{content}</section>"


def _row(cells: tuple[str, ...]) -> str:
    rest = "".join(f"<td>{escape(cell)}</td>" for cell in cells[1:])
    return f'<tr><th scope="row">{escape(cells[0])}</th>{rest}</tr>'


def _headline(offer: Offer) -> str:
    if not (contract := offer.contract).feasible:
        return ""
    figures = {
        "Price": number(contract.price, 4),
        "Wait to quote": time(offer, contract.S_s),
        f"Revenue {per_unit(offer)}": number(contract.revenue, 4),
    }
    items = (f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())
    return f"<dl>{''.join(items)}</dl>"


def _traffic_figures(offer: Offer) -> str:
    caption = "Primary arrivals, averaged over each bar. Above the capacity, a queue builds up."
    day = day_chart(offer)
    daily = day and _figure(day, "The same by the hour, on an average day with customers.")
    return _figure(traffic_chart(offer), caption) + daily


def _waits_figure(offer: Offer) -> str:
    if not offer.backtest:
        return ""
    caption = (
        f"The {measure(offer)} of primary customers in the later part of the log, with a point "
        f"every {period_name(offer)}. Each averages several replays; a single one varies more."
    )
    return _figure(waits_chart(offer), caption)


def _figure(svg: str, caption: str) -> str:
    labelled = svg.replace("<svg", f'<svg role="img" aria-label="{escape(caption)}"', 1)
    return f"<figure>{labelled}<figcaption>{escape(caption)}</figcaption></figure>"
