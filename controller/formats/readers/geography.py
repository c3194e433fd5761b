"""Tells longitudes and latitudes from a drawing's coordinates, and measures with them."""

from dataclasses import replace
from math import asin, cos, isclose, radians, sin, sqrt
from statistics import median

from ...model.network import Link, Place
from ...model.wording import Warn, counted, some

_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(a: Place, b: Place) -> float:
    """By the haversine formula."""
    north, east = radians(b.lat - a.lat), radians(b.lon - a.lon)
    haversine = sin(north / 2) ** 2 + cos(radians(a.lat)) * cos(radians(b.lat)) * sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * asin(sqrt(min(1, max(0, haversine))))


def locate(
    points: dict[str, Place], links: list[Link], geographic: bool | None, warn: Warn
) -> tuple[dict[str, Place], list[Link]]:
    """The points that are places, and the links with every length that those can supply.

    `geographic` is what the file says of its coordinates, or None where it does not say.
    """
    places = {
        node: point
        for node, point in points.items()
        if -180 <= point.lon <= 360 and -90 <= point.lat <= 90
    }
    stretches = [
        link.km / direct
        for link in links
        if link.km and (direct := _direct_km(link, points)) is not None and direct > 0
    ]
    if geographic is None:
        geographic = len(places) == len(points) and not _drawn(list(points.values()), stretches)
    if points and not (geographic and len(places) > 0.8 * len(points)):
        warn("dropped the coordinates, which are not longitudes and latitudes")
        if len(stretches) > 2 and all(isclose(each, 1, rel_tol=0.005) for each in stretches):
            warn("dropped the lengths, which were measured as if they were")
            links = [replace(link, km=None) for link in links]
        return {}, links
    if off := [node for node in points if node not in places]:
        warn(f"dropped coordinates that are not on the globe: {some(off)}")
    return places, _measured(links, places, warn)


def _drawn(points: list[Place], stretches: list[float]) -> bool:
    """Whether these look like a grid or a unit square, or disagree with the stated lengths."""
    values = [value for point in points for value in point]
    return (
        (len(points) >= 10 and all(value == int(value) for value in values))
        or all(abs(value) <= 1 for value in values)
        or bool(stretches and not 0.2 < median(stretches) < 5)
    )


def _direct_km(link: Link, places: dict[str, Place]) -> float | None:
    a, b = link.ends
    return round(great_circle_km(places[a], places[b]), 2) if a in places and b in places else None


def _measured(links: list[Link], places: dict[str, Place], warn: Warn) -> list[Link]:
    measured = [
        replace(link, km=_direct_km(link, places)) if link.km is None else link for link in links
    ]
    unknown = [link.id for link in measured if link.km is None]
    if 0 < len(unknown) < len(links):
        warn(f"no length or places for {counted(len(unknown), 'link')}: {some(unknown)}")
    return measured
