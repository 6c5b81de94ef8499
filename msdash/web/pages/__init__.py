"""The pages. Each is a package here whose `PAGE` says how the shell shows it."""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from dash.development.base_component import Component
from flask import Blueprint

from msdash.report.section import Section
from msdash.web.lasting import FinishedJob
from msdash.web.view import Query, View


@dataclass(frozen=True)
class Page:
    """`name` is the page's path, and `order` its place in the header.

    A page that `tunes` shows results by class, so the settings at which the user rests on it count
    as tried. `section` gives the page's part of the report, or None if nothing was run there; in a
    study with no classes it is asked for only if the page neither `tunes` nor `needs_classes`.
    `finished` gives the jobs that were run there under the view, for a saved analysis.
    `unopened` stands in for `layout` when the study itself cannot be opened. `upgraded`
    translates the options of an address that an earlier release wrote.
    """

    name: str
    title: str
    order: int
    layout: Callable[[View], Component]
    tunes: bool = False
    needs_classes: bool = False
    routes: Blueprint | None = None
    section: Callable[[View], Section | None] | None = None
    finished: Callable[[View], Iterable[FinishedJob]] = lambda view: ()
    unopened: Callable[[Query, Exception], Component] | None = None
    upgraded: Callable[[View], View] = lambda view: view


@cache
def all_pages() -> dict[str, Page]:
    modules = [import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)]
    pages = sorted((module.PAGE for module in modules), key=lambda page: page.order)
    return {page.name: page for page in pages}
