"""A result, an audit or a sweep as a notebook's cell shows it."""

from __future__ import annotations

from swaylab.report import Found, audit_text, fit_text, markup, run_text, sweep_text
from swaylab.report.layout import Layout
from swaylab.store.audit import StoredAudit
from swaylab.store.fit import StoredFit
from swaylab.store.result import StoredResult


def html(found: Found) -> str:
    if isinstance(found, StoredResult):
        title, sections, notes = run_text.title(found), run_text.glance(found), found.notes
    elif isinstance(found, StoredAudit):
        title, sections, notes = audit_text.title(found), audit_text.glance(found), found.notes
    elif isinstance(found, StoredFit):
        title, sections, notes = fit_text.TITLE, fit_text.summary(found), found.notes
    else:
        entries, layout = found.entries, Layout.of(found)
        title = f"{sweep_text.title(entries, layout)}. {sweep_text.jobs(entries)}"
        sections = [*sweep_text.brief(entries, layout, 12), *sweep_text.failures(entries)]
        notes = tuple(note for note, _ in sweep_text.kinds_of_note(filter(None, found.results)))
    return markup.filled("cell.html", title=title, sections=sections, notes=notes)
