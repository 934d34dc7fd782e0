"""Whether a header has each column that its table needs, and has it once."""

from planner.loaders.cells import unused
from planner.loaders.faults import Faults, listed, quoted
from planner.loaders.headers.matching import Glossary, shown
from planner.loaders.read.sheet import Sheet


def is_sound(glossary: Glossary, sheet: Sheet, header: list[str], faults: Faults) -> bool:
    before, matched = faults.count, glossary.match(header)
    if not header and not len(sheet.rows):
        return True  # an empty list of records cannot have a header
    for first, second in matched.twins:
        name = shown(next(meaning.column for at, meaning in matched.found.values() if at == first))
        both = f"columns {first + 1} and {second + 1}, {quoted(header[first])} and {quoted(header[second])},"
        faults.add(sheet.place, f"{both} both give {name}. Keep one, or rename the other.")
    taken = {at for at, _ in matched.found.values()}
    others = [
        each
        for at, each in enumerate(zip(header, sheet.columns, strict=False))
        if each[0] and at not in taken
    ]
    for column in glossary.missing(matched):
        name = shown(column)
        able = {
            text: ours for text, cells in others if (ours := unused.spelling(glossary, column, text, cells))
        }
        near = [each for each in able if glossary.misspelt(each, matched) is column]
        if near:
            hint = f"If it is {quoted(near[0])}, rename that or give {unused.flag(able[near[0]], near[0])}."
        elif alike := [text for text, ours in able.items() if ours == name]:
            unknown = listed(map(quoted, alike[:8]), "or")
            hint = f"If it is {unknown}, give --column {name}=THEIRS."
        else:
            hint = "Add it."
        faults.add(sheet.place, f"{glossary.table.name} need the column {name}, and there is none. {hint}")
    if not matched.found and faults.count == before:
        names = ", ".join(map(shown, glossary.columns))
        advice = "Rename yours, or give --column OURS=THEIRS for each."
        faults.add(
            sheet.place, f"it has no header with any column of {glossary.table.name}: {names}. {advice}"
        )
    return faults.count == before
