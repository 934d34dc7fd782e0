"use strict";
// A table to search and sort. Only one page of its rows is ever in the document, and only as text.

const PAGE = 20;
const LONGEST = 160;

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// The reverse of packing.pack_table. A whole column is put together only once it is searched or sorted.
function decode({ rows, columns, day }, bytes) {
  let at = 0;
  return columns.map((about) => {
    const planes = Array.from({ length: about.width }, () => bytes.subarray(at, (at += rows)));
    const code = (row) => planes.reduceRight((high, plane) => high * 256 + plane[row], 0);
    let all;
    return { ...about, day, code, codes: () => (all ??= new Float64Array(rows).map((_, row) => code(row))) };
  });
}

function moment(seconds) {
  return new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ");
}

function duration(seconds) {
  const parts = [];
  let left = Math.abs(seconds);
  for (const [unit, size] of [["d", 86400], ["h", 3600], ["min", 60], ["s", 1]]) {
    const count = Math.floor(left / size);
    left %= size;
    if (count || parts.length) parts.push(count ? `${count} ${unit}` : "");
  }
  return (seconds < 0 ? "-" : "") + (parts.slice(0, 2).join(" ").trim() || "0 s");
}

function cellText(column, row) {
  const code = column.code(row);
  if (column.texts) return column.texts[code];
  if (!code) return "";
  const value = (code + column.base) / column.scale;
  if (column.unit === "moment") return moment(value).slice(column.day ? 11 : 0);
  if (column.unit === "seconds") return duration(value);
  column.format ??= new Intl.NumberFormat("en", {
    minimumFractionDigits: column.decimals,
    maximumFractionDigits: column.decimals,
  });
  return `${column.format.format(value)} ${column.unit}`.trim();
}

function fold(text) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

// Marks the rows in which one of the columns has a text that passes.
function rowsWith(columns, rows, passes) {
  const marked = new Uint8Array(rows);
  for (const column of columns) {
    const hits = (column.folded ??= column.texts.map(fold)).map(passes);
    const codes = column.codes();
    for (let row = 0; row < rows; row++) marked[row] |= hits[codes[row]];
  }
  return marked;
}

// Marks the rows in which a column has this text, this number, or a moment that begins so.
function rowsEqual(column, rows, wanted) {
  if (column.texts) return rowsWith([column], rows, (text) => text === wanted);
  if (column.unit === "moment") return column.codes().map((_, row) => cellText(column, row).startsWith(wanted));
  const code = Math.round(Number(wanted.replaceAll(",", "")) * column.scale) - column.base;
  return column.codes().map((each) => each > 0 && each === code);
}

// Every word must be found: `word` within any text, `column:word` as all of that column's cell.
function search(order, columns, query) {
  const texts = columns.filter((column) => column.texts);
  const wanted = fold(query).trim();
  let found = order;
  for (const typed of wanted.match(/(?:"[^"]*"|\S)+/g) ?? []) {
    const word = typed.replaceAll('"', "");
    const named = columns.find(({ name, label }) => [name, label].some((each) => word.startsWith(`${fold(each)}:`)));
    const marked = named
      ? rowsEqual(named, order.length, word.slice(word.indexOf(":") + 1))
      : rowsWith(texts, order.length, (text) => text.includes(word));
    found = found.filter((row) => marked[row]);
  }
  if (!wanted) return found;
  // Order 7 comes before order 17.
  const own = rowsWith(texts.filter((column) => column.name === "id"), order.length, (text) => text === wanted);
  return [...order.filter((row) => own[row]), ...found.filter((row) => !own[row])];
}

function sortKeys(column) {
  if (!column.texts) return column.codes();
  const { compare } = new Intl.Collator("en", { numeric: true });
  const ranks = [];
  const sorted = [...column.texts.keys()].sort((a, b) => compare(column.texts[a], column.texts[b]));
  sorted.forEach((code, rank) => (ranks[code] = rank));
  return column.codes().map((code) => ranks[code]);
}

function tableRow(columns, row) {
  const line = document.createElement("tr");
  for (const column of columns) {
    const text = cellText(column, row);
    const cell = element("td", text, column.texts ? "" : "number");
    if (text.length > LONGEST && column.name !== "reason") {
      Object.assign(cell, { textContent: `${text.slice(0, LONGEST)}…`, title: text });
    }
    line.append(cell);
  }
  return line;
}

function searchable(box, rows, columns) {
  const [input, status, previous, next] = box.querySelector(".controls").children;
  const order = Uint32Array.from({ length: rows }, (_, row) => row);
  let found = order;
  let first = 0;

  function show(start) {
    first = start;
    const page = Array.from(found.slice(first, first + PAGE), (row) => tableRow(columns, row));
    box.querySelector("tbody").replaceChildren(...page);
    const [from, to, all] = [first + 1, first + page.length, found.length].map((n) => n.toLocaleString("en"));
    status.textContent = page.length ? `${from}–${to} of ${all}` : "Nothing found";
    previous.disabled = first === 0;
    next.disabled = first + PAGE >= found.length;
  }

  function refresh() {
    found = search(order, columns, input.value);
    show(0);
  }

  const head = box.querySelector("thead").insertRow();
  for (const column of columns) {
    const cell = head.appendChild(element("th", "", column.texts ? "" : "number"));
    cell.appendChild(element("button", column.label)).addEventListener("click", () => {
      const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of head.cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keys = sortKeys(column);
      order.sort((a, b) => sign * (keys[a] - keys[b]));
      refresh();
    });
  }
  if (columns[0].day) box.append(element("p", `Times are on ${columns[0].day}.`, "note"));
  const names = columns.filter((column) => column.texts).map((column) => column.name);
  input.placeholder = `Search ${names.join(", ")}; or one column, as ${names[1] ?? names[0]}:value`;
  input.addEventListener("input", refresh);
  previous.addEventListener("click", () => show(first - PAGE));
  next.addEventListener("click", () => show(first + PAGE));
  refresh();
}
