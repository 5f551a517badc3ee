// Builds the page from its data. Text goes in only as textContent, so no name or value is ever read as markup.
/* global Chart, chartConfig, formatNumber */
"use strict";

function add(parent, tag, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (text !== undefined) element.textContent = text;
  return element;
}

function addChart(parent, chart) {
  const figure = parent.appendChild(document.getElementById("figure").content.firstElementChild.cloneNode(true));
  const canvas = figure.querySelector("canvas");
  canvas.setAttribute("aria-label", chart.title);
  if (chart.kind === "stacked") {
    figure.classList.add("wide");
    canvas.parentNode.style.height = `${170 + 20 * (chart.series[0]?.marks.length ?? 0)}px`;
  }
  if (chart.kind === "map") {
    figure.classList.add("wide");
    canvas.parentNode.style.height = `${130 + 13 * new Set(chart.series[0].marks.map((mark) => mark.y)).size}px`;
  }
  figure.querySelector("button").addEventListener("click", () => {
    const name = `${chart.title} ${chart.subtitle}`.trim().replace(/[^\w.]+/g, "-");
    Object.assign(document.createElement("a"), {href: canvas.toDataURL("image/png"), download: `${name}.png`}).click();
  });
  return () => new Chart(canvas, chartConfig(chart));
}

function compareCells(a, b) {
  if (typeof a === "number" && typeof b === "number") return a - b;
  return formatNumber(a).localeCompare(formatNumber(b), "en", {numeric: true});
}

function addTable(parent, {title, note, columns, rows}) {
  if (title) add(parent, "h2", title);
  if (note) add(parent, "p", note).className = "note";
  const scroll = add(parent, "div");
  scroll.className = "scroll";
  const table = add(scroll, "table");
  const head = add(add(table, "thead"), "tr");
  const body = add(table, "tbody");
  const isFigure = (cell) => typeof cell === "number" || /^-?[\d.]+ %$/.test(cell);
  const classes = columns.map((_, column) => (rows.some((row) => isFigure(row[column])) ? "number" : ""));
  const lines = rows.map((cells) => {
    const line = add(body, "tr");
    cells.forEach((cell, column) => { add(line, "td", formatNumber(cell)).className = classes[column]; });
    return {cells, line};
  });
  columns.forEach((name, column) => {
    const header = Object.assign(add(head, "th", name), {className: classes[column], tabIndex: 0});
    const sort = () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of head.children) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      lines.sort((a, b) => sign * compareCells(a.cells[column], b.cells[column]));
      for (const {line} of lines) body.appendChild(line);
    };
    header.addEventListener("click", sort);
    header.addEventListener("keydown", (event) => event.key === "Enter" && sort());
  });
}

function addListing(parent, {title, text}) {
  const details = add(parent, "details");
  details.open = text.split("\n").length < 8;
  add(details, "summary", title);
  add(details, "pre", text);
}

function addWarnings(parent, warnings) {
  const mostShown = 10;
  for (const warning of warnings.slice(0, mostShown)) add(parent, "p", `Warning: ${warning}`);
  const rest = warnings.slice(mostShown);
  if (rest.length > 0) addListing(parent, {title: `${rest.length} more warnings`, text: rest.join("\n")});
}

const page = JSON.parse(document.getElementById("data").textContent);
document.title = page.title;
document.querySelector("h1").textContent = page.title;
for (const finding of page.findings) {
  add(document.getElementById("findings"), "p", finding.replaceAll(" %", "\u00a0%"));
}
addWarnings(document.getElementById("warnings"), page.warnings);
// Charts are drawn last, when the grid has settled their sizes.
const drawings = page.charts.map((chart) => addChart(document.getElementById("charts"), chart));
for (const table of page.tables) addTable(document.getElementById(table.leads ? "leading" : "tables"), table);
for (const listing of page.listings) addListing(document.getElementById("listings"), listing);
for (const draw of drawings) draw();
