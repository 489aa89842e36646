"""Prepare the tables written in Markdown for a phone, as `tables.to_html` prepares the computed ones."""

import html

from docutils import nodes

from goldvol.page.tables import LONG_TEXT


def mark_wordy_tables(page: nodes.Element) -> None:
    """Give each table of sentences the class that turns its rows into cards, headed by their first cell."""
    for table in page.findall(nodes.table):
        (_, *headings), *rows = (list(row.findall(nodes.entry)) for row in table.findall(nodes.row))
        cells = [pair for row in rows for pair in zip(headings, row[1:], strict=True)]
        if all(len(cell.astext()) <= LONG_TEXT for _, cell in cells):
            continue
        table["classes"].append("wordy")
        for heading, cell in cells:
            if len(headings) > 1 and cell.astext():
                label = f'<span data-column="{html.escape(heading.astext())}"></span>'
                cell.insert(0, nodes.raw("", label, format="html"))
