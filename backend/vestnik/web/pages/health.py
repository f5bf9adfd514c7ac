"""The health board."""

from collections import Counter
from http import HTTPStatus

from fastapi import APIRouter, Request, Response

from vestnik.records.faults import FaultKind
from vestnik.store.queries.board import WORST_FIRST, BoardFilter, board, cells, other_last_day
from vestnik.web.dependencies import Db
from vestnik.web.pages.fault_notes import notes
from vestnik.web.pages.lists import Pager, read_form
from vestnik.web.pages.rendering import render

router = APIRouter()


@router.get("/health")
def health_page(request: Request, db: Db) -> Response:
    form = read_form(request, BoardFilter)
    frame = {"form": form, "fault_kinds": [kind.value for kind in FaultKind]}
    if form.wanted is None:
        return render(request, db, "health.html", frame | {"board": None}, status=HTTPStatus.BAD_REQUEST)
    whole = board(db, form.wanted)
    admitted = list(filter(form.wanted.admits, whole.rows))
    pager = Pager.asked_for(request, len(admitted))
    rows, counts = admitted[pager.start : pager.stop], Counter(row.status for row in whole.rows)
    context = {
        "board": whole,
        "rows": rows,
        "pager": pager,
        "cells": cells(db, rows, whole.days),
        "notes": {row.name: notes(row.faults, {c.id: c.name for c in row.channels}) for row in rows},
        "elsewhere": {row.name: other_last_day(db, row) for row in rows if not row.channels},
        "counts": {str(status): counts[status] for status in WORST_FIRST},
        "newly_faulty": [row for row in whole.rows if row.has_new_fault],
    }
    return render(request, db, "health.html", frame | context)
