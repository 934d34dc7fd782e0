"""How a workbook shows a cell, where that says more than its value."""

from decimal import Decimal
from typing import NamedTuple

DIGIT = "\0"


class Look(NamedTuple):
    picture: str = ""  # the text of a number format, with DIGIT for each place of the whole number
    zeros: int = 0  # the least number of digits
    power: int = 0  # of ten, by which the shown number is larger: 2 for a percentage, -3 for thousands
    blank: bool = False  # the format shows nothing
    clock: bool = False  # the format shows a time of day, and no date
    from_1904: bool = False  # as a count of days, the number starts in 1904
    struck: bool = False
    across: int = 0  # how many cells to its right are merged with it

    @property
    def words(self) -> str:
        return self.picture.replace(DIGIT, "").strip()

    def show(self, number: str) -> str:
        """With all its decimals, as a format rounds only for the eye."""
        if not self.picture:
            return number
        if number.isdigit() and not (self.power or self.picture.strip(DIGIT)):  # most ids, and far quicker
            return number.zfill(self.zeros)
        value = Decimal(number).scaleb(self.power)
        whole, point, fraction = f"{abs(value).normalize():f}".partition(".")
        before, *between, after = self.picture.split(DIGIT)
        digits, shown = whole.zfill(self.zeros), point + fraction + after
        for text in reversed(between):
            digits, shown = digits[:-1], text + digits[-1:] + shown
        return "-" * (value < 0) + (before + digits + shown).strip()


PLAIN = Look()
