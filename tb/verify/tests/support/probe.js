// Put into a report by the tests: uses the page as a reader would, and writes down what happened.
/* global Chart */
"use strict";

const seen = {errors: []};
window.addEventListener("error", (event) => seen.errors.push(event.message ?? "a resource failed to load"), true);
console.error = console.warn = (...words) => seen.errors.push(words.join(" "));
HTMLAnchorElement.prototype.click = function () { seen.saved = this.href.slice(0, 30); };

// Whether a canvas has colour on it, beyond the greys of its axes and titles.
function isInked(canvas) {
  const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let coloured = 0;
  for (let at = 0; at < data.length; at += 4) coloured += Math.abs(data[at] - data[at + 2]) > 80 ? 1 : 0;
  return coloured > 300;
}

window.addEventListener("load", () => {
  seen.inked = [...document.querySelectorAll("#charts canvas")].map(isInked);
  seen.finding = document.getElementById("findings").textContent;
  seen.leading = document.getElementById("leading").textContent;
  const table = document.querySelector("#tables table");
  seen.names = [...table.querySelectorAll("td:first-child")].map((cell) => cell.textContent);
  seen.sorted = [1, 2].map(() => {
    table.querySelectorAll("th")[1].click();
    return table.querySelectorAll("td")[1].textContent;
  });
  document.querySelector("figure button").click();
  const {tooltip} = Chart.getChart(document.querySelector("#charts canvas"));
  tooltip.setActiveElements([{datasetIndex: 0, index: 0}], {x: 0, y: 0});
  seen.tooltip = tooltip.body[0].lines.join("\n");

  const record = Object.assign(document.createElement("script"), {id: "seen", type: "application/json"});
  record.textContent = JSON.stringify(seen).replace(/</g, "\\u003c");
  document.body.appendChild(record);
});
