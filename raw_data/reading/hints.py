"""What a user may say about a file, and how to ask for it."""

import json
from dataclasses import replace

from raw_data.observations import BASIS_NAMES, MEASURES, MONTHS, Hints
from raw_data.reading.dates import YEARS
from raw_data.reading.faults import Fault, quoted
from raw_data.regions import region_code

_EXAMPLES = {"measure": "deaths", "region": "JP", "year": 2020}


def checked(hints: Hints) -> Hints:
    """The hints with the region as a code. Refuses any that cannot be right for any file."""
    region = region_code(hints.region) if hints.region is not None else None
    for key, valid, choices in (
        ("measure", hints.measure in MEASURES, f"one of {', '.join(MEASURES)}"),
        ("region", region is not None, "a name or a code such as JP, JP-13, Tokyo or 東京都"),
        ("year", hints.year in YEARS, "a western year such as 2020"),
        ("basis", hints.basis in BASIS_NAMES, " or ".join(BASIS_NAMES)),
        ("month", hints.month in MONTHS, "1 to 12"),
    ):
        if (value := getattr(hints, key)) is not None and not valid:
            raise Fault("", f"the {key} given for it, {quoted(str(value))}, should be {choices}")
    return replace(hints, region=region)


def ask_for(missing: list[str]) -> str:
    what = " or the ".join(missing)
    options = " ".join(f"--{key} {_EXAMPLES[key]}" for key in missing)
    settings = ", ".join(f"{key} = {json.dumps(_EXAMPLES[key])}" for key in missing)
    return (
        f"the file does not say the {what} of this figure. Give "
        f"{'them' if len(missing) > 1 else 'it'} to `jinko read`, for example {options}, or in "
        f'the settings file under [files."<its name>"], for example {settings}'
    )


def contradiction(key: str, stated: str, hint: str) -> str:
    return (
        f"the file gives the {key} as {stated}, but {hint} was given for it. Remove --{key}, or "
        f'`{key}` under [files."…"] in the settings file: it supplies only what a file does not say'
    )
