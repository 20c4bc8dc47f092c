"""The time and the date, here or elsewhere, today or on another day."""

from datetime import timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

from assistant import HarkenError, Skill, Turn, next_day, spoken

clock = Skill(grammar="clock.lark", modes="command")  # In dictation, a question is text.

# Places that the time zone database does not name, under the city whose clock they keep. A
# country or state with several zones is listed under that of most of its people.
_OTHER_PLACES = {
    "America/New_York": """eastern, eastern time, eastern standard time, est, edt, east coast,
        washington, washington dc, boston, philadelphia, miami, atlanta, orlando, baltimore,
        pittsburgh, new york city, nyc, connecticut, delaware, florida, indiana, kentucky, maine,
        maryland, massachusetts, michigan, new hampshire, new jersey, north carolina, ohio,
        pennsylvania, rhode island, south carolina, vermont, virginia, west virginia,
        united states, usa, america""",
    "America/Chicago": """central, central time, central standard time, cst, cdt, houston, dallas,
        austin, san antonio, new orleans, nashville, minneapolis, alabama, arkansas, illinois, iowa,
        kansas, louisiana, minnesota, mississippi, missouri, nebraska, north dakota, oklahoma,
        south dakota, tennessee, texas, wisconsin""",
    "America/Denver": """mountain, mountain time, mountain standard time, mst, mdt, colorado, idaho,
        montana, new mexico, utah, wyoming, salt lake city""",
    "America/Los_Angeles": """pacific, pacific time, pacific standard time, pst, pdt, west coast,
        pacific coast, california, nevada, oregon, washington state, san francisco, san diego,
        seattle, portland, las vegas""",
    "America/Phoenix": "arizona",
    "America/Anchorage": "alaska, alaska time, alaska standard time",
    "Pacific/Honolulu": "hawaii, hawaii time, hst",
    "America/Halifax": "atlantic, atlantic time, atlantic standard time",
    "America/Toronto": "canada, montreal, ottawa",
    "America/Sao_Paulo": "brazil, rio, rio de janeiro",
    "Etc/UTC": "utc, gmt, greenwich mean time",
    "Europe/London": "england, scotland, wales, uk, united kingdom, edinburgh, manchester",
    "Europe/Berlin": "germany, munich, frankfurt, hamburg, cet, central european time",
    "Europe/Madrid": "barcelona",
    "Europe/Rome": "milan, venice",
    "Europe/Zurich": "geneva",
    "Europe/Moscow": "russia, saint petersburg",
    "Europe/Kyiv": "ukraine, kiev",
    "Africa/Johannesburg": "cape town",
    "Asia/Kolkata": "delhi, new delhi, mumbai, bangalore",
    "Asia/Shanghai": "beijing",
    "Asia/Tokyo": "osaka, kyoto",
    "Asia/Seoul": "korea, south korea",
    "Asia/Pyongyang": "north korea",
    "Australia/Sydney": "australia, canberra",
    "Pacific/Auckland": "wellington, new zealand time",
}


def _table(name: str) -> list[list[str]]:
    lines = files("tzdata").joinpath("zoneinfo", name).read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def _city(zone: str) -> str:
    return zone.rpartition("/")[2].replace("_", " ")


def _zones() -> dict[str, str]:
    """The time zone of each place, by its name in lower case."""
    countries = dict(_table("iso3166.tab"))
    zones: dict[str, str] = {}
    for code, _, zone, *_ in _table("zone.tab"):
        zones.setdefault(countries[code].partition(" (")[0].replace("&", "and").lower(), zone)
        zones[_city(zone).lower()] = zone
    for zone, places in _OTHER_PLACES.items():
        zones |= {" ".join(place.split()): zone for place in places.split(",")}
    return zones


_ZONES = _zones()
clock.fill("PLACE", list(_ZONES))


@clock.on("tell_time", safe=True, repeats=False, when_locked=True)
async def tell_time(turn: Turn, place: str = "") -> None:
    if not place:
        return await turn.say(f"It is {spoken(turn.now)}.")
    if not (zone := _ZONES.get(place)):
        raise HarkenError(f"I do not know the time zone of {place}.")
    there = turn.now.astimezone(ZoneInfo(zone))
    day = f" on {there:%A}" * (there.date() != turn.now.date())
    name = place.upper() if len(place) == 3 and place != "rio" else place.title()
    by_whose_clock = f", by the clock in {_city(zone)}" * (_city(zone).lower() != place)
    return await turn.say(f"It is {spoken(there)}{day} in {name}{by_whose_clock}.")


@clock.on("tell_date", safe=True, repeats=False, when_locked=True)
async def tell_date(
    turn: Turn,
    day: str = "today",
    day_owning: str = "",
    past: str = "",
    number: int = 0,
    unit: str = "days",
) -> None:
    today = turn.now.date()
    try:
        date = next_day(day_owning or day, today) + timedelta(**{unit: number - bool(past)})
    except OverflowError as error:
        raise HarkenError("That is too far ahead.") from error
    verb = "It is" if date == today else "It was" if date < today else "It will be"
    await turn.say(f"{verb} {date:%A, %B} {date.day}, {date.year}.")
