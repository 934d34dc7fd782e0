// Unpacks what the page carries and draws it. `data-ready` on the body says that all is drawn.

function fromBase64(packed) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(packed);
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function unpack(parent, name) {
  const bytes = fromBase64(parent.querySelector(`script.${name}`).textContent);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")));
}

// Scatter is built in. See library.py for the rest.
function registerTraces(data) {
  const lacking = new Set(data.map((trace) => trace.type));
  lacking.delete("scatter");
  for (const load of Plotly.optional ?? []) {
    if (!lacking.size) return;
    Plotly.register(load());
    lacking.delete(load().name);
  }
}

async function drawFigures() {
  const figures = document.querySelectorAll("figure");
  if (!figures.length) return;
  document.head.append(element("script", await unpack(document, "plotly").text()));
  // Only buttons that work offline: some versions of plotly add one that uploads the figure.
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]];
  for (const figure of figures) {
    const { data, layout } = await unpack(figure, "spec").json();
    registerTraces(data);
    await Plotly.newPlot(figure.firstChild, data, layout, { responsive: true, displaylogo: false, modeBarButtons });
    await addBasemap(figure.firstChild);
  }
}

async function fillTable(box) {
  const [about, codes] = await Promise.all([unpack(box, "about").json(), unpack(box, "codes").arrayBuffer()]);
  searchable(box, about.rows, decode(about, new Uint8Array(codes)));
}

Promise.all([...Array.from(document.querySelectorAll(".searchable"), fillTable), drawFigures()]).then(() => {
  document.body.dataset.ready = Math.round(performance.now());
});
