"""An offer as one page that needs no other file, and runs no script."""

from html import escape

from ..._digits import number
from ._charts import traffic_chart, waits_chart
from ._comparison import Table
from ._offer import Offer, measure, period_name, takings, takings_span, time
from ._verdict import Terms
from ._words import CHECK_FIRST, THE_LOG, THE_OFFER, THE_TESTS, Section, sections

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 1rem/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
  max-width: 44rem; margin: 1rem auto; padding: 0 1rem; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.6em; line-height: 1.25; margin: 0.5em 0; }}
h2 {{ font-size: 1.2em; margin: 1em 0 0.3em; }}
p {{ margin: 0.5em 0; }}
dl {{ display: flex; flex-wrap: wrap; overflow-wrap: normal; gap: 0.4em; margin: 0; }}
dl div {{ flex: 1 0 min-content; padding: 0.5em; background: #eef4f9; border-radius: 6px; }}
dt {{ font-size: 0.85em; }}
dd {{ white-space: nowrap; margin: 0; font-size: 1.2em; font-weight: 600; }}
.warning {{ padding: 0.1rem 1rem; background: #fdf0e6; border-left: 4px solid #d55e00; }}
.warning h2 {{ margin-top: 0.8rem; }}
.wide {{ overflow-x: auto; }}
table {{ border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.3rem 0.5rem; border-bottom: 1px solid #ccc; text-align: left; }}
.wide td, .wide [scope=col] {{ text-align: right; }}
.wide {{ overflow-wrap: normal; }}
figure {{ margin: 1rem 0; break-inside: avoid; }}
svg {{ width: 100%; max-width: 34rem; height: auto; }}
figcaption, footer {{ font-size: 0.9rem; color: #555; }}
footer {{ margin-top: 2rem; }}
@media (max-width: 30rem) {{ body {{ font-size: 0.9rem; line-height: 1.35; margin-top: 0; }}
  h1 {{ font-size: 1.35em; }} h2 {{ margin: 0.6em 0 0.2em; }} p {{ margin: 0.35em 0; }}
  th, td {{ padding: 0.3rem; }} }}
</style>
<main>
{body}
</main>
<footer>Made with sgpricing. Money is in the currency in which the market was given.</footer>
</html>
"""


def as_html(offer: Offer, sources: list[tuple[str, str]]) -> str:
    """The page. `sources` lists the files and columns that were used, the log's name first."""
    verdict, *others = sections(offer)
    parts = [_section(verdict, "h1", warning=not offer.recommended)]
    for section in others:
        if section.heading == THE_OFFER and offer.recommended:
            parts.append(_section(section, lead=_figures(offer, offer.recommended)))
        elif section.heading == THE_TESTS:
            parts.append(_section(section, chart=_waits_figure(offer)))
        elif section.heading == THE_LOG:
            caption = "Arrivals of existing customers. Above the capacity, a line builds up."
            parts.append(_section(section, chart=_figure(traffic_chart(offer), caption)))
        else:
            parts.append(_section(section, warning=section.heading == CHECK_FIRST))
    rows = "".join(map(_row, sources))
    parts.append(f"<section><h2>Sources</h2><table>{rows}</table></section>")
    _, log_name = sources[0]
    return _PAGE.format(title=escape(f"Spare capacity: {log_name}"), body="\n".join(parts))


def _section(
    section: Section, tag: str = "h2", warning: bool = False, lead: str = "", chart: str = ""
) -> str:
    """A section as HTML. Any `lead` stands in place of its first paragraph."""
    first, *rest = (f"<p>{escape(paragraph)}</p>" for paragraph in section.paragraphs)
    opening = '<section class="warning">' if warning else "<section>"
    heading = f"<{tag}>{escape(section.heading)}</{tag}>"
    table = _table(section.table) if section.table else ""
    return "".join([opening, heading, lead or first, table, *rest, chart, "</section>"])


def _table(table: Table) -> str:
    (_, *headings), *rows = table
    head = "".join(f'<th scope="col">{escape(heading)}</th>' for heading in headings)
    body = "".join(map(_row, rows))
    return f'<div class="wide" tabindex="0"><table><tr><td></td>{head}</tr>{body}</table></div>'


def _row(cells: tuple[str, ...]) -> str:
    name, *values = cells
    rest = "".join(f"<td>{escape(value)}</td>" for value in values)
    return f'<tr><th scope="row">{escape(name)}</th>{rest}</tr>'


def _figures(offer: Offer, terms: Terms) -> str:
    share = offer.promise.percentile
    quote = f"Longest wait for {100 * share:g}% of them" if share else "Average wait to quote"
    figures = {
        "Price per new customer": number(terms.price, 4),
        quote: time(offer, terms.S_s) if terms.S_s else "none",
        f"Extra revenue {takings_span(offer)}": takings(offer, terms.revenue),
    }
    items = (f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())
    return f"<dl>{''.join(items)}</dl>"


def _waits_figure(offer: Offer) -> str:
    caption = (
        f"The existing customers' {measure(offer)} over the log, with a point every "
        f"{period_name(offer, offer.promise.period)}. Each is the average of several simulations; "
        "real ones vary more."
    )
    return _figure(waits_chart(offer), caption)


def _figure(svg: str, caption: str) -> str:
    labelled = svg.replace("<svg", f'<svg role="img" aria-label="{escape(caption)}"', 1)
    return f"<figure>{labelled}<figcaption>{escape(caption)}</figcaption></figure>"
