// Turns a chart's description into a Chart.js configuration.
/* exported chartConfig, formatNumber */
"use strict";

// Okabe and Ito's colours, then Tol's, which readers with colour blindness can tell apart. Shapes differ too.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#332288", "#999933", "#882255",
  "#44aa99", "#888888", "#ddcc77", "#000000", "#aa4499", "#bbbbbb"];
const SHAPES = ["circle", "rect", "triangle", "rectRot", "crossRot", "star"];

function formatNumber(value) {
  if (typeof value !== "number") return value === null ? "" : String(value);
  const digits = Number.isInteger(value) || Math.abs(value) >= 1000 ?
    {maximumFractionDigits: 0} : {maximumSignificantDigits: 4};
  return value.toLocaleString("en-US", digits);
}

function valuesOn(chart, side) {
  return chart.series.flatMap((series) => series.marks.map((mark) => mark[side]));
}

function powersWithin(base, least, most) {
  const powers = [];
  for (let exponent = Math.floor(Math.log(least) / Math.log(base)); base ** exponent <= most * 1.001; exponent++) {
    if (base ** exponent >= least * 0.999) powers.push(base ** exponent);
  }
  return powers;
}

function axisConfig(chart, side) {
  const axis = chart[side];
  const values = valuesOn(chart, side);
  const config = {title: {display: axis.label !== "", text: axis.label}, grid: {color: "#eceff3"}};
  if (values.some((value) => typeof value === "string")) {
    return {...config, type: "category", labels: [...new Set(values)], offset: true, grid: {display: false}};
  }
  config.ticks = {callback: formatNumber, maxRotation: 0};
  if (!axis.logarithmic) return {...config, type: "linear", beginAtZero: side === "y"};
  config.afterBuildTicks = (scale) => {
    const powers = powersWithin(side === "x" ? 2 : 10, scale.min, scale.max);
    if (powers.length >= 2) scale.ticks = powers.map((value) => ({value}));
  };
  return {...config, type: "logarithmic", bounds: side === "x" ? "data" : "ticks"};
}

const whiteBackground = {
  id: "background",
  beforeDraw({ctx, width, height}) {
    ctx.fillStyle = "#fff";
    ctx.fillRect(0, 0, width, height);
  },
};

function baseConfig(chart, type, datasets) {
  const heading = {display: true, align: "start", color: "#1c2330"};
  return {
    type,
    data: {datasets},
    plugins: [whiteBackground],
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: {mode: "nearest", intersect: false},
      scales: {x: axisConfig(chart, "x"), y: axisConfig(chart, "y")},
      plugins: {
        title: {...heading, text: chart.title, font: {size: 15}, padding: {bottom: 2}},
        subtitle: {...heading, text: chart.subtitle || " ", color: "#566070", padding: {bottom: 8}},
        legend: {position: "bottom", labels: {usePointStyle: true, boxHeight: 7}},
        tooltip: {
          callbacks: {
            title: ([item]) => item.dataset.label,
            label: ({raw}) => [
              `${chart.x.label}: ${formatNumber(raw.x)}`,
              chart.y.label ? `${chart.y.label}: ${formatNumber(raw.y)}` : raw.y,
              raw.note ?? ("heat" in raw ? formatNumber(raw.heat) : ""),
            ].filter((line) => line !== ""),
          },
        },
      },
    },
  };
}

function linesConfig(chart) {
  const datasets = chart.series.map((series, index) => {
    const data = series.marks.filter((mark) => !(chart.y.logarithmic && mark.y <= 0));
    if (data.every((mark) => typeof mark.x === "number")) data.sort((a, b) => a.x - b.x);
    const colour = COLOURS[index % COLOURS.length];
    const alone = series.style === "points";
    return {
      label: series.name,
      data,
      showLine: !alone,
      order: alone ? 0 : 1,
      borderColor: colour,
      backgroundColor: colour,
      borderWidth: 2,
      borderDash: series.style === "dashed" ? [6, 4] : [],
      pointStyle: SHAPES[index % SHAPES.length],
      pointRadius: alone ? 6 : data.length > 40 ? 0 : 3.5,
      clip: 8,
    };
  });
  // Names have no order, so no line joins them.
  if (valuesOn(chart, "x").some((value) => typeof value === "string")) {
    return baseConfig(chart, "bar", datasets.map((dataset) => ({...dataset, borderWidth: 0, pointStyle: "rect"})));
  }
  return baseConfig(chart, "line", datasets);
}

function stackedConfig(chart) {
  const datasets = chart.series.map((series, index) => (
    {label: series.name, data: series.marks, backgroundColor: COLOURS[index % COLOURS.length], maxBarThickness: 36}));
  const config = baseConfig(chart, "bar", datasets);
  config.options.indexAxis = "y";
  config.options.interaction.intersect = true;
  config.options.plugins.legend.position = "top";
  Object.assign(config.options.scales.x, {stacked: true, beginAtZero: true});
  Object.assign(config.options.scales.y, {stacked: true, ticks: {autoSkip: false}});
  return config;
}

// One hue from light to dark.
function shade(share) {
  return `hsl(205, 70%, ${95 - 70 * share}%)`;
}

// A grid with a mark in each cell, which `paint` draws.
function cellsConfig(chart, paint) {
  const marks = chart.series[0].marks;
  const unseen = {label: chart.series[0].name, data: marks, showLine: false, pointRadius: 0};
  const config = baseConfig(chart, "line", [unseen]);
  config.options.plugins.legend.display = false;
  config.plugins.push({
    id: "cells",
    beforeDatasetsDraw(drawn) {
      const {ctx, scales: {x, y}} = drawn;
      const width = x.width / x.getLabels().length;
      const height = y.height / y.getLabels().length;
      drawn.getDatasetMeta(0).data.forEach((point, index) => paint(ctx, marks[index].heat, point, width, height));
    },
  });
  return config;
}

// Each value is written in its cell.
function heatConfig(chart) {
  const heats = chart.series[0].marks.map((mark) => mark.heat);
  const least = Math.min(...heats);
  const span = Math.max(...heats) - least || 1;
  return cellsConfig(chart, (ctx, heat, {x, y}, width, height) => {
    const share = (heat - least) / span;
    Object.assign(ctx, {textAlign: "center", textBaseline: "middle", font: "11px sans-serif", fillStyle: shade(share)});
    ctx.fillRect(x - width / 2 + 1, y - height / 2 + 1, width - 2, height - 2);
    ctx.fillStyle = share > 0.55 ? "#fff" : "#1c2330";
    if (width > 24) ctx.fillText(formatNumber(Number(heat.toPrecision(heat < 1 ? 2 : 3))), x, y, width - 6);
  });
}

// The same with many small cells, whose counts span orders of magnitude.
function mapConfig(chart) {
  const marks = chart.series[0].marks;
  const most = Math.log1p(Math.max(...marks.map((mark) => mark.heat)));
  const config = cellsConfig(chart, (ctx, heat, {x, y}, width, height) => {
    ctx.fillStyle = heat === 0 ? "#f6f7f9" : shade(0.15 + 0.85 * (Math.log1p(heat) / most) ** 2);
    ctx.fillRect(x - width / 2, y - height / 2, width + 0.5, height - 1);
  });
  config.options.scales.x.ticks = {maxRotation: 0, autoSkipPadding: 24};
  config.options.scales.y.ticks = {font: {size: 10}, autoSkipPadding: 0};
  return config;
}

function chartConfig(chart) {
  return {lines: linesConfig, stacked: stackedConfig, heat: heatConfig, map: mapConfig}[chart.kind](chart);
}
