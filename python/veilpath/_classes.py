"""Classes of stations, from which mocks follow without any draw."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _inputs, _native, _scalars
from ._arrays import Integers, Order
from ._inputs import Setting, TripsLike
from ._map import Map
from ._scalars import FilePath


@dataclass(frozen=True, eq=False, kw_only=True)
class Classes:
    """Classes of k stations, which are public, and a report on them, which tells of the history.

    Attributes:
        report: The table of `veilpath classes`, which is also what `print` shows.
        details: Every finding, with the keys of `veilpath classes --json`.
    """

    report: str = field(repr=False)
    details: dict[str, Any] = field(repr=False)
    _site: _native.Site = field(repr=False)
    _csv: bytes = field(repr=False)

    @property
    def k(self) -> int:
        """The stations in each class."""
        return int(self.details["k"])

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each class."""
        return tuple(it["class"] for it in self.details["classes"])

    @property
    def stations_xy(self) -> Integers:
        """The stations of each class in their order, with shape (classes, k, 2)."""
        cells = [station["cell"] for it in self.details["classes"] for station in it["stations"]]
        return _arrays.frozen([number for cell in cells for number in cell], -1, self.k, 2)

    def save(self, path: FilePath) -> None:
        """Write the CSV file that `classes=` and `--classes` read."""
        self._site.save_classes(_scalars.path("path", path), self._site.parse_classes(self._csv))

    def __repr__(self) -> str:
        return f"Classes({len(self.names)} of k = {self.k})"

    def __str__(self) -> str:
        return self.report


ClassesLike = Classes | FilePath | ArrayLike


def classes(
    stations: FilePath | ArrayLike | None = None,
    *,
    map: Map | FilePath,
    k: int,
    radius: float | None = None,
    sensor: str | None = None,
    kinds: Sequence[str | None] | None = None,
    history: TripsLike | None = None,
    apart: int | None = None,
    order: Order | None = None,
) -> Classes:
    """Split a site's stations into classes of k that are used alike.

    A `PrivacyWarning` says if the history shows that a class leaks, or is too short to show it.

    Args:
        stations: A file, or an array of shape (stations, 2). Without it the map's named places are
            taken, or else the places of `history`.
        map: A `Map`, or its file.
        k: The stations in each class, which is the number of members in each group.
        radius: Of the square that agents sense. No station of a class is in view of another.
        sensor: In place of `radius`, the site's widest sensor.
        kinds: The kind of each station of an array, such as "dock". A class holds one kind.
        history: Past trips: a file, or an array of shape (trips, 4).
        apart: The fewest steps between the stations of a class. Fewer give faster plans, and hide
            a vehicle's whereabouts less. Default: well apart.
        order: What the cells of arrays are: "xy" is (column, row), "row_col" is (row, column).
    """
    setting = Setting(map, k, radius, sensor, None, None)
    site = setting.site()
    found = _native.form_classes(
        site,
        setting.setup(site),
        _stations(stations, kinds, site, order),
        _inputs.trips("history", history, site, order),
        None if apart is None else _scalars.whole("apart", apart, 0),
    )
    return _result(site, found)


def assess_classes(
    classes: ClassesLike,
    *,
    map: Map | FilePath,
    radius: float | None = None,
    sensor: str | None = None,
    history: TripsLike | None = None,
    order: Order | None = None,
) -> Classes:
    """Report on classes that were made by hand or edited, as `classes` does on its own.

    `classes` is a `Classes`, a file, or an array of shape (classes, k, 2).
    """
    setting = Setting(map, None, radius, sensor, None, None)
    site = setting.site()
    given = on_site(classes, site, order)
    trips = _inputs.trips("history", history, site, order)
    return _result(site, _native.assess_classes(site, setting.setup(site, given.k()), given, trips))


def on_site(given: ClassesLike, site: _native.Site, order: Order | None) -> _native.Classes:
    """The native value for the classes that a user gave."""
    if isinstance(given, Classes):
        return site.parse_classes(given._csv)
    if isinstance(given, str | os.PathLike):
        return site.read_classes(_scalars.path("classes", given))
    wanted = "Classes, a file, or an array of shape (classes, k, 2)"
    array = _arrays.as_array("classes", given, wanted)
    if array.ndim != 3 or array.shape[2] != 2 or array.size == 0:
        raise _arrays.wrong_shape("classes", array, wanted)
    return site.classes_from_cells(_arrays.pack("classes", array, order), array.shape[1])


def _stations(
    given: FilePath | ArrayLike | None,
    kinds: Sequence[str | None] | None,
    site: _native.Site,
    order: Order | None,
) -> _native.Stations | None:
    if given is None or isinstance(given, str | os.PathLike):
        if kinds is not None:
            raise TypeError("kinds is for an array of stations; a file has the column kind")
        return None if given is None else site.read_stations(_scalars.path("stations", given))
    wanted = "a file, or an array of shape (stations, 2)"
    array = _arrays.as_array("stations", given, wanted)
    if array.shape[1:] != (2,) or array.size == 0:
        raise _arrays.wrong_shape("stations", array, wanted)
    if isinstance(kinds, str) or (kinds is not None and len(kinds) != len(array)):
        raise ValueError(f"kinds must be a list with an entry for each of {len(array)} stations")
    listed = [None] * len(array) if kinds is None else kinds
    names = [None if kind is None else _scalars.text("a kind", kind) for kind in listed]
    return site.stations_from_cells(_arrays.pack("stations", array, order), names)


def _result(site: _native.Site, found: tuple[bytes, str, str]) -> Classes:
    csv, report, details = found
    return Classes(report=report, details=json.loads(details), _site=site, _csv=csv)
