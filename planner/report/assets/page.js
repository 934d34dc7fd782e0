// Unpacks what the page carries and draws it. `data-ready` on the body says that all is drawn.

function unpack(parent, name) {
  const text = atob(parent.querySelector(`script.${name}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")));
}

async function drawFigures() {
  const figures = document.querySelectorAll("figure");
  if (!figures.length) return;
  document.head.append(element("script", await unpack(document, "plotly").text()));
  // Only buttons that work offline: some versions of plotly add one that uploads the figure.
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]];
  for (const figure of figures) {
    const { data, layout } = await unpack(figure, "spec").json();
    await Plotly.newPlot(figure.firstChild, data, layout, { responsive: true, displaylogo: false, modeBarButtons });
  }
}

async function fillTable(box) {
  const [about, codes] = await Promise.all([unpack(box, "about").json(), unpack(box, "codes").arrayBuffer()]);
  searchable(box, about.rows, decode(about, new Uint8Array(codes)));
}

Promise.all([...Array.from(document.querySelectorAll(".searchable"), fillTable), drawFigures()]).then(() => {
  document.body.dataset.ready = Math.round(performance.now());
});
