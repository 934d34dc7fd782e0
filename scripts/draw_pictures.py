"""Draw the docs' pictures of the demo again: planner demo --to DIR && python -m scripts.draw_pictures DIR"""

import sys
from pathlib import Path

from tests.report.browser import chromium, opened

IMAGES = Path(__file__).parents[1] / "docs" / "images"
# By picture, the demo's plan and the first and last of its figures. With no first, it starts at the top.
PICTURES = {
    "report": ("hubs", None, 0),
    "hubs": ("hubs", 1, 2),
    "routes": ("routes", 0, 1),
    "couriers": ("couriers", 0, 1),
    "pipeline": ("pipeline", 0, 1),
}


def main(reports: Path) -> None:
    with chromium() as browser:
        for name, (plan, first, last) in PICTURES.items():
            with opened(browser, reports.resolve() / f"demo-{plan}.html") as page:
                boxes = [each.bounding_box() for each in page.locator("figure").all()]
                top, end = 0 if first is None else boxes[first]["y"] - 8, boxes[last]
                height = end["y"] + end["height"] + 8 - top
                clip = {"x": end["x"] - 8, "y": top, "width": end["width"] + 16, "height": height}
                page.screenshot(path=IMAGES / f"{name}.png", clip=clip, full_page=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
