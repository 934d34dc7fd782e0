"""plotly.js, changed in two places so that it starts sooner.

A pattern could match the wrong code in a version that we have not tested, so those are left as they are.
They lack the gain, and work all the same.
"""

import re

import plotly
from plotly.offline import get_plotlyjs

_TESTED = "7.2."  # the versions that the `dev` extra installs
_ALL_TRACES = re.compile(r"\.register\(\[((?:[\w$]+\(\),){30,}[\w$]+\(\))\]\)")
_FACTORY = re.compile(r"\A(.{,600}: this, )\(\) => \{(.*)\}\)\);\s*\Z", re.S)


def source() -> str:
    if not plotly.__version__.startswith(_TESTED):
        return get_plotlyjs()
    # Its forty kinds of trace are listed for page.js to pick from, and not all set up.
    script = _ALL_TRACES.sub(lambda found: f".optional=[{found[1].replace('()', '')}]", get_plotlyjs())
    # A browser parses a function in brackets once, and any other twice.
    return _FACTORY.sub(r"\1(function () {\2})));", script)
