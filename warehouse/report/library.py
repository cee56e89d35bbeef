"""The Vega bundle that the report embeds. Making it takes seconds, so it is made once, ahead."""

import hashlib
import subprocess
import sys
from pathlib import Path

import altair as alt
import vl_convert

_VERSION = alt.VEGALITE_VERSION.rsplit(".", 1)[0]
_MAKE = (
    "import sys, vl_convert;"
    f"sys.stdout.buffer.write(vl_convert.javascript_bundle(vl_version={_VERSION!r}).encode())"
)


def bundle() -> str:
    return vl_convert.javascript_bundle(vl_version=_VERSION)  # type: ignore[call-arg]


def kept_bundle(folder: Path) -> str:
    """From `folder`, or else made in another process, since the work holds Python's lock."""
    file = folder / f"vega-{_VERSION}.js"
    digest, _, script = (file.read_bytes() if file.exists() else b"").partition(b"\n")
    if hashlib.sha256(script).hexdigest().encode() != digest:
        made = subprocess.run([sys.executable, "-P", "-c", _MAKE], capture_output=True)
        script = bundle().encode() if made.returncode else made.stdout
        file.write_bytes(hashlib.sha256(script).hexdigest().encode() + b"\n" + script)
    return script.decode()
