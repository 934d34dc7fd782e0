// Lays web map tiles behind a figure whose axes are longitude and latitude, each time that it is drawn.

const TILE_PIXELS = 256, DEEPEST_ZOOM = 19, MOST_TILES = 150;

const rowOf = (lat, count) => ((1 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / Math.PI) / 2) * count;
const latOf = (row, count) => (Math.atan(Math.sinh(Math.PI * (1 - (2 * row) / count))) * 180) / Math.PI;

function layTiles(plot, layer, url) {
  const { xaxis, yaxis } = plot._fullLayout;
  const box = { left: xaxis._offset, top: yaxis._offset, width: xaxis._length, height: yaxis._length };
  for (const [side, pixels] of Object.entries(box)) layer.style[side] = `${pixels}px`;
  const [west, east] = xaxis.range;
  const [south, north] = yaxis.range.map((lat) => Math.max(-85, Math.min(85, lat)));
  const fitting = Math.round(Math.log2((360 * box.width) / TILE_PIXELS / (east - west)));
  const zoom = Math.max(0, Math.min(DEEPEST_ZOOM, fitting)), count = 2 ** zoom;
  // A tile's latitudes are not evenly spaced, so a large one is laid in strips.
  const strips = 2 ** Math.max(0, Math.min(4, 7 - zoom)), pieces = [];
  for (let x = Math.floor(((west + 180) / 360) * count); x < ((east + 180) / 360) * count; x++) {
    for (let y = Math.floor(rowOf(north, count)); y < rowOf(south, count) && pieces.length < MOST_TILES * strips; y++) {
      const source = url.replace("{z}", zoom).replace("{x}", ((x % count) + count) % count).replace("{y}", y);
      const [left, right] = [x, x + 1].map((column) => Math.round(xaxis.l2p((column / count) * 360 - 180)));
      for (let strip = 0; strip < strips; strip++) {
        const [top, bottom] = [strip, strip + 1].map((at) => Math.round(yaxis.l2p(latOf(y + at / strips, count))));
        const piece = document.createElement("div"), image = piece.appendChild(new Image());
        piece.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
        image.style.cssText = `height:${100 * strips}%;top:${-100 * strip}%`;
        Object.assign(image, { alt: "", src: source, onerror: () => piece.remove() });
        pieces.push(piece);
      }
    }
  }
  layer.firstChild.replaceChildren(...pieces);
}

async function addBasemap(plot) {
  const given = document.querySelector('meta[name="basemap"]');
  if (!given || plot.layout.meta?.map !== "degrees") return;
  const { url, credit } = JSON.parse(given.content);
  const layer = Object.assign(document.createElement("div"), { className: "basemap" });
  layer.append(document.createElement("div"), element("small", credit));
  await Plotly.relayout(plot, { paper_bgcolor: "transparent", plot_bgcolor: "transparent" });
  plot.prepend(layer);
  plot.on("plotly_afterplot", () => layTiles(plot, layer, url));
  layTiles(plot, layer, url);
}
