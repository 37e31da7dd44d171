"""Sections as HTML. Every text is escaped here, and only here."""

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files

from sdfrontier import __version__
from sdfrontier.report.content import Figure, Panel, Section, Status, Table

NOTEBOOK_ROWS = 30
_NO_NETWORK = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)


def page(sections: Sequence[Section], library: str) -> str:
    """A whole page, with the script of the plotting `library` in it."""
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">
<title>{escape(sections[0].title)}</title>
<style>{style}</style>
</head>
<body>
<noscript>The pictures need JavaScript. The tables do not.</noscript>
{"".join(map(_section, sections))}
<footer>Made with sdfrontier {__version__}</footer>
<script>{library}</script>
<script>{script}</script>
</body>
</html>
"""


def summary(section: Section) -> str:
    """The status and the start of the first table, with no script and no style of its own."""
    parts = [f"<p><b>{escape(section.title)}</b><br>{escape(section.subtitle)}</p>"]
    parts += [_conclusion(section), *map(_status, section.statuses)]
    for table in [*section.lead, *section.tables][:1]:
        parts.append(_table(table._replace(rows=table.rows[:NOTEBOOK_ROWS])))
        if len(table.rows) > NOTEBOOK_ROWS:
            parts.append(f"<p>and {len(table.rows) - NOTEBOOK_ROWS:,} more rows</p>")
    return f"<div>{''.join(parts)}</div>"


def _section(section: Section) -> str:
    parts = [
        f"<h1>{escape(section.title)}</h1>",
        f'<p class="caption">{escape(section.subtitle)}</p>',
        _conclusion(section),
        *map(_status, section.statuses),
        *map(_framed, section.lead),
        *map(_panel, section.panels),
        *map(_framed, section.tables),
        *(f'<p class="caption">{escape(note)}</p>' for note in section.notes),
    ]
    return "<section>\n{}\n</section>".format("\n".join(parts))


def _conclusion(section: Section) -> str:
    sentences = "".join(f"<p>{escape(sentence)}</p>" for sentence in section.conclusion if sentence)
    return sentences and f'<div class="conclusion">{sentences}</div>'


def _status(status: Status) -> str:
    word = "complete" if status.complete else "incomplete"
    return f'<p class="status {word}"><b>{escape(status.label)}: {word}.</b> {escape(status.text)}</p>'


def _panel(panel: Panel) -> str:
    drawn = {kind: draw() for kind, draw in panel.figures.items()}
    groups = [drawn] if panel.selector else [{kind: figure} for kind, figure in drawn.items()]
    figures = "\n".join(_figure(group, panel) for group in groups)
    heading = f'<h2>{escape(panel.title)}</h2>\n<p class="caption">{escape(panel.caption)}</p>'
    return f'{heading}\n<div class="figures">\n{figures}\n</div>'


def _figure(figures: dict[str, Figure], panel: Panel) -> str:
    options = "".join(
        f"<option{' selected' * (name == panel.selected)}>{escape(name)}</option>" for name in panel.selector
    )
    height = next(iter(figures.values()))["layout"]["height"]
    parts = [options and f"<label>Risk: <select>{options}</select></label>"]
    parts.append(f'<div class="figure" style="height:{height}px"></div>')
    for kind, figure in figures.items():
        data = json.dumps(figure, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        parts.append(f'<script type="application/json" data-name="{kind}">{data}</script>')
    return f"<div>{''.join(parts)}</div>"


def _framed(table: Table) -> str:
    return f'<div class="table">{_table(table)}</div>'


def _table(table: Table) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        sides = ("left" if j < table.text_columns else "right" for j in range(len(cells)))
        pairs = zip(sides, cells, strict=True)
        return "<tr>{}</tr>".format(
            "".join(f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for side, cell in pairs)
        )

    head, body = row(table.header, "th"), "\n".join(row(cells, "td") for cells in table.rows)
    caption, remark = escape(table.title), table.remark and f"<p>{escape(table.remark)}</p>"
    return f"<table><caption>{caption}</caption><thead>{head}</thead><tbody>{body}</tbody></table>{remark}"
