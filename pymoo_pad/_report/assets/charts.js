// The charts of the front and of the map.

const INK = "#1d2430", BLUE = "#1f77b4", FADED = "#d5d9e0", RED = "#d62728";
const CONFIG = { displayModeBar: false, responsive: true };
const isParallel = objectives.length > 2;

// Escape what Plotly would read as a tag, or in a hover label as a template.
const plain = (text) => text.replace(/[&<>%]/g, (c) => `&#${c.charCodeAt(0)};`);

const layout = (own) => ({
  margin: { l: 60, r: 16, t: 12, b: 46 },
  font: { family: "system-ui, sans-serif", color: INK },
  hovermode: "closest",
  showlegend: false,
  uirevision: "kept",
  ...own,
});
const axis = (title, own) => ({ title: { text: plain(title) }, zeroline: false, automargin: true, exponentformat: "none", ...own });

// 0 is an objective's best value on the front, and 1 its worst.
const share = (solution, j) => (data.values[solution][j] - ranges[j][0]) / (ranges[j][1] - ranges[j][0] || 1);

function frontTrace(solutions, color, size, opacity = 1) {
  const common = { type: "scatter", hoverinfo: "skip" };
  if (!isParallel) {
    const [x, y] = [0, 1].map((j) => solutions.map((i) => data.values[i][j]));
    return { ...common, x, y, mode: "markers", marker: { color, size, line: { color: "#fff", width: size > 10 ? 2 : 0 } } };
  }
  const x = solutions.flatMap(() => [...objectives.keys(), null]);
  const y = solutions.flatMap((i) => [...objectives.map((_, j) => share(i, j)), null]);
  return { ...common, x, y, mode: "lines", opacity, line: { color, width: size > 10 ? 3 : 1 } };
}

function frontLayout() {
  const title = (j) => objectives[j].title + (objectives[j].maximised ? ", more is better" : "");
  if (!isParallel) return layout({ xaxis: axis(title(0)), yaxis: axis(title(1)) });
  const ends = ranges.flatMap((range, j) =>
    range.map((value, y) => ({ x: j, y, text: number(j, value), showarrow: false, yshift: y ? 11 : -11 })),
  );
  const ticks = { tickvals: [...objectives.keys()], ticktext: objectives.map((each) => plain(each.title)) };
  return layout({
    xaxis: axis("", { ...ticks, range: [-0.25, objectives.length - 0.75], gridcolor: INK, fixedrange: true }),
    yaxis: axis("", { tickvals: [0, 1], ticktext: ["best", "worst"], range: [-0.1, 1.1], showgrid: false, fixedrange: true }),
    annotations: ends,
  });
}

function drawFront(chart, { within, selected, pinned }) {
  const inside = new Set(within);
  const size = data.values.length > 300 ? 4 : 8;
  const traces = [
    frontTrace([...data.values.keys()].filter((i) => !inside.has(i)), FADED, size, 0.5),
    frontTrace(within, BLUE, size, Math.max(0.25, Math.min(0.7, 30 / within.length))),
  ];
  Plotly.react(chart, traces, frontLayout(), CONFIG);
  markFront(chart, { selected, pinned });
}

// Mark the selected and the pinned solution. They are shapes, since redrawing thousands of points
// would make a click slow.
function markFront(chart, { selected, pinned }) {
  const shape = (solution, color) => {
    if (isParallel) {
      const path = "M" + objectives.map((_, j) => `${j},${share(solution, j).toFixed(5)}`).join("L");
      return { type: "path", path, line: { color, width: 3 } };
    }
    const [xanchor, yanchor] = data.values[solution];
    const box = { xsizemode: "pixel", ysizemode: "pixel", x0: -7, x1: 7, y0: -7, y1: 7 };
    return { type: "circle", xanchor, yanchor, ...box, fillcolor: color, line: { color: "#fff", width: 2 } };
  };
  Plotly.relayout(chart, { shapes: [...(pinned === null ? [] : [shape(pinned, INK)]), shape(selected, RED)] });
}

// The one of some solutions that is drawn nearest to a click.
function nearestTo(chart, event, solutions) {
  const box = chart.querySelector(".nsewdrag").getBoundingClientRect();
  // The click as shares of the chart's width and height.
  const u = (event.clientX - box.left) / box.width;
  const v = (box.bottom - event.clientY) / box.height;
  if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1)) return undefined;
  const [[x0, x1], [y0, y1]] = [chart.layout.xaxis.range, chart.layout.yaxis.range];
  const [x, y] = [x0 + u * (x1 - x0), y0 + v * (y1 - y0)];
  // In parallel coordinates: the axis to the left of the click, and how far it is to the next.
  const left = Math.max(0, Math.min(Math.floor(x), objectives.length - 2));
  const along = Math.max(0, Math.min(x - left, 1));
  const distance = (i) =>
    isParallel
      ? Math.abs((1 - along) * share(i, left) + along * share(i, left + 1) - y)
      : Math.hypot(((data.values[i][0] - x) / (x1 - x0)) * box.width, ((data.values[i][1] - y) / (y1 - y0)) * box.height);
  return solutions.reduce((best, i) => (distance(i) < distance(best) ? i : best), solutions[0]);
}

function legsTrace(legs, line, name) {
  const [x, y] = [0, 1].map((k) => legs.flatMap((leg) => [...leg.path.map((i) => data.map.points[i][k]), null]));
  return { type: "scatter", mode: "lines", hoverinfo: "skip", x, y, line, name: plain(name), showlegend: name !== "" };
}

function drawMap(chart, { selected, pinned }) {
  const legs = stepsOf(selected);
  const used = groups.filter((group) => legs.some((leg) => leg.group === group));
  const traces = used.map((group) =>
    legsTrace(legs.filter((leg) => leg.group === group), { color: colours.get(group), width: 2 }, used.length > 10 ? "" : group),
  );
  if (pinned !== null && pinned !== selected) {
    traces.unshift(legsTrace(lacking(selected, pinned), { color: "#a8e0b2", width: 8 }, "new"));
    traces.push(legsTrace(lacking(pinned, selected), { color: RED, width: 1.5, dash: "dot" }, "dropped"));
  }
  const places = (numbers, own) => {
    const [x, y] = [0, 1].map((k) => numbers.map((i) => data.map.points[i][k]));
    const text = numbers.map((i) => plain(data.names[i]));
    return { type: "scatter", mode: "markers", x, y, text, hoverinfo: "text", showlegend: false, ...own };
  };
  const count = data.names.length;
  const labelled = count <= 25 && chart.clientWidth > 450 ? { mode: "markers+text", textposition: "top center", textfont: { size: 11 }, cliponaxis: false } : {};
  traces.push(places([...data.names.keys()], { marker: { color: INK, size: count > 200 ? 2 : 6 }, ...labelled }));
  traces.push(places(legs.slice(0, 1).map((leg) => leg.path[0]), { marker: { color: INK, size: 11, symbol: "square" } }));
  const [across, up] = data.map.geographic ? ["longitude", "latitude"] : ["x", "y"];
  const axes = { xaxis: axis(across), yaxis: axis(up, { scaleanchor: "x", scaleratio: 1 / data.map.stretch }) };
  const legend = { orientation: "h", y: 1, yanchor: "bottom" };
  Plotly.react(chart, traces, layout({ ...axes, showlegend: traces.some((trace) => trace.showlegend), legend }), CONFIG);
}
