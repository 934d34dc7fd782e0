"""plotly.js, changed in two places so that it starts sooner.

A version in which a pattern is not found lacks that gain, and works all the same.
"""

import re

from plotly.offline import get_plotlyjs

_ALL_TRACES = re.compile(r"\.register\(\[((?:[\w$]+\(\),){30,}[\w$]+\(\))\]\)")
_FACTORY = re.compile(r"\A(.{,600}: this, )\(\) => \{(.*)\}\)\);\s*\Z", re.S)


def source() -> str:
    # Its forty kinds of trace are listed for page.js to pick from, and not all set up.
    script = _ALL_TRACES.sub(lambda found: f".optional=[{found[1].replace('()', '')}]", get_plotlyjs())
    # A browser parses a function in brackets once, and any other twice.
    return _FACTORY.sub(r"\1(function () {\2})));", script)
