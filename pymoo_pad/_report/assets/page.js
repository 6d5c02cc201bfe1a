// The page's state and its controls. Users' names enter it only as text nodes.

const byId = (id) => document.getElementById(id);
const state = { selected: data.picks[0]?.[1] ?? 0, pinned: null, within: [...data.values.keys()] };
const bounds = ranges.map(([, worst]) => worst);
const counted = (count) => `${count.toLocaleString("en")} ${data.noun}${count === 1 ? "" : "s"}`;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A row of a table. `tag` is that of its cells, and the numbers are set flush right.
function tableRow(tag, className, first, texts, numbers) {
  const cells = [first, ...texts].map((text) => element(tag, {}, text));
  return element("tr", { className }, ...cells, ...numbers.map((text) => element(tag, { className: "number" }, text)));
}

function stepRow(step, first, className) {
  const texts = step.cells.map((cell) => (cell.length > 90 ? `${cell.slice(0, 42)} \u2026 ${cell.slice(-42)}` : cell));
  const row = tableRow("td", className, first, texts, [...summed.map((j) => stepNumber(j, step.costs[j])), ...step.remarks]);
  if (step.group) row.firstChild.prepend(element("span", { className: "swatch", style: `background:${colours.get(step.group)}` }));
  return row;
}

function fillTable(table, rows, label, totals) {
  const blanks = (list) => list.map(() => "");
  const titles = [...summed.map((j) => objectives[j].title), ...data.remarks];
  const foot = summed.length ? [tableRow("td", "", label, blanks(data.headings), [...totals, ...blanks(data.remarks)])] : [];
  table.replaceChildren(
    element("thead", {}, tableRow("th", "", "", data.headings, titles)),
    element("tbody", {}, ...rows),
    element("tfoot", {}, ...foot),
  );
}

function showComparison(added) {
  const { selected, pinned } = state;
  byId("comparison").hidden = pinned === null;
  if (pinned === null) return;
  const changes = data.values[selected].map((value, j) => value - data.values[pinned][j]);
  const signed = (j, text) => (changes[j] < 0 ? "\u2212" : "+") + text(j, Math.abs(changes[j]));
  byId("price").textContent =
    pinned === selected
      ? `Pinned. Select another ${data.noun} to see what it changes.`
      : `Against the pinned ${data.noun}: ` + objectives.map(({ name }, j) => `${name} ${signed(j, amount)}`).join(", ");
  const rows = [
    ...lacking(pinned, selected).map((step) => stepRow(step, "dropped", "dropped")),
    ...added.map((step) => stepRow(step, "new", "added")),
  ];
  byId("changes").hidden = rows.length === 0;
  fillTable(byId("changes"), rows, "change", summed.map((j) => signed(j, number)));
}

function select(solution) {
  state.selected = solution;
  const added = state.pinned === null ? [] : lacking(solution, state.pinned);
  const isNew = new Set(added);
  const rows = stepsOf(solution).map((step, i) =>
    stepRow(step, data.groupHeading ? step.group : String(i + 1), isNew.has(step) ? "added" : ""),
  );
  byId("totals").textContent = totalsOf(solution);
  fillTable(byId("legs"), rows, "total", summed.map((j) => number(j, data.values[solution][j])));
  showComparison(added);
  markFront(byId("front"), state);
  if (data.map) drawMap(byId("map"), state);
}

// Select the next solution within the bounds, or with -1 the one before.
function move(direction) {
  const next = state.within[state.within.indexOf(state.selected) + direction];
  if (next !== undefined) select(next);
}

function applyBounds() {
  const keeps = (value, j) => (objectives[j].maximised ? value >= bounds[j] : value <= bounds[j]);
  state.within = [...data.values.keys()].filter((i) => data.values[i].every(keeps));
  byId("count").textContent = state.within.length
    ? `${counted(state.within.length)} within these bounds.`
    : `No ${data.noun} is within these bounds; the selected one breaks them.`;
  drawFront(byId("front"), state);
  const distance = (i) => Math.hypot(...objectives.map((_, j) => share(i, j) - share(state.selected, j)));
  select(state.within.reduce((best, i) => (distance(i) < distance(best) ? i : best), state.within[0] ?? state.selected));
}

function slider({ name, maximised }, j) {
  const [low, high] = [...ranges[j]].sort((a, b) => a - b);
  const input = element("input", { type: "range", min: low, max: high, step: "any", value: bounds[j] });
  const caption = element("span", {});
  function describe() {
    caption.textContent = `${name} at ${maximised ? "least" : "most"} ${amount(j, bounds[j])}`;
  }
  input.addEventListener("input", () => {
    // The ends must hold exactly, whatever digits the browser keeps.
    const end = [low, high].find((value) => Math.abs(value - input.valueAsNumber) <= 1e-9 * (high - low));
    bounds[j] = end ?? Number(input.valueAsNumber.toFixed(objectives[j].decimals));
    describe();
    applyBounds();
  });
  describe();
  return element("label", {}, caption, input);
}

function download(text, extension) {
  const href = URL.createObjectURL(new Blob([text]));
  element("a", { href, download: `${data.noun}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

function togglePin() {
  state.pinned = state.pinned === null ? state.selected : null;
  byId("pin").setAttribute("aria-pressed", state.pinned !== null);
  byId("pin").textContent = state.pinned === null ? "Pin to compare" : "Unpin";
  select(state.selected);
}

// Plotly covers the chart while the button is down, so a click is told from a drag here.
function listenForClicks(chart) {
  let pressed = null;
  chart.addEventListener("pointerdown", (event) => (pressed = event), true);
  document.addEventListener("pointerup", (event) => {
    const isClick = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 5;
    pressed = null;
    const solution = isClick ? nearestTo(chart, event, state.within) : undefined;
    if (solution !== undefined) setTimeout(select, 0, solution);
  }, true);
}

const title = `${counted(data.total)}: ${objectives.map(({ name }) => name).join(" against ")}`;
document.title = title;
byId("title").textContent = title;
if (data.total > data.values.length) {
  byId("thinned").textContent = `The front is thinned: this page holds an even cover of ${counted(data.values.length)}.`;
}
byId("map").hidden = !data.map;
byId("geojson").hidden = !data.map?.geographic;
byId("bounds").append(...objectives.map(slider));
byId("picks").append(...data.picks.slice(0, 30).map(([label, i]) => element("button", { onclick: () => select(i) }, label)));
byId("previous").onclick = () => move(-1);
byId("next").onclick = () => move(1);
byId("pin").onclick = togglePin;
byId("download").onclick = () => download(asCsv(state.selected), "csv");
byId("geojson").onclick = () => download(asGeoJson(state.selected), "geojson");
document.addEventListener("keydown", (event) => {
  const direction = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
  if (direction && event.target.tagName !== "INPUT" && !event.altKey && !event.metaKey) {
    event.preventDefault();
    move(direction);
  }
});
applyBounds();
listenForClicks(byId("front"));
