// The front's data, and what follows from it. Nothing here touches the page.

const data = JSON.parse(document.getElementById("data").textContent);
const objectives = data.objectives;

// Every step that some solution has. Their texts come as numbers among `data.words`.
const steps = data.steps.map(([shown, csvBefore, csvAfter, costs, path, identity]) => {
  const spelt = (numbers) => numbers.map((i) => data.words[i]);
  const [group, ...texts] = spelt(shown);
  const cells = texts.slice(0, data.headings.length);
  const remarks = texts.slice(data.headings.length);
  return { group, cells, remarks, costs, path, identity, csvBefore: spelt(csvBefore), csvAfter: spelt(csvAfter) };
});

// Each solution as the numbers of its steps. They come packed one after another, in base 64.
function unpackedSequences() {
  const bytes = Uint8Array.from(atob(data.codes), (c) => c.charCodeAt(0));
  const codes = new (data.codeBytes === 2 ? Uint16Array : Uint32Array)(bytes.buffer);
  const found = [];
  let start = 0;
  for (const length of data.lengths) {
    found.push(codes.subarray(start, start + length));
    start += length;
  }
  return found;
}

const sequences = unpackedSequences();

const stepsOf = (solution) => Array.from(sequences[solution], (i) => steps[i]);

// The objectives that are sums over the steps.
const summed = objectives.map((_, j) => j).filter((j) => steps.some((s) => s.costs[j] != null));

// The best and the worst value of each objective.
const ranges = objectives.map(({ maximised }, j) => {
  const sorted = data.values.map((values) => values[j]).sort((a, b) => a - b);
  return maximised ? [sorted.at(-1), sorted[0]] : [sorted[0], sorted.at(-1)];
});

const PALETTE = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#17becf", "#bcbd22", "#7f7f7f"];
const groups = [...new Set(steps.map((step) => step.group))].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
// Beyond the palette, hues that are a golden angle apart stay distinct.
const colours = new Map(groups.map((group, i) => [group, PALETTE[i] ?? `hsl(${(i * 137) % 360},60%,45%)`]));

const formatOf = (decimals) => new Intl.NumberFormat("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
const formats = objectives.map(({ decimals }) => formatOf(decimals));
const stepFormats = data.stepDecimals.map(formatOf);
const number = (j, value) => (value == null ? "" : formats[j].format(value));
const stepNumber = (j, value) => (value == null ? "" : stepFormats[j].format(value));
const amount = (j, value) => `${number(j, value)} ${objectives[j].unit}`.trim();
const totalsOf = (solution) => data.values[solution].map((v, j) => `${objectives[j].name} ${amount(j, v)}`).join(", ");

// The steps of one solution that another lacks. Each step of the other matches only once.
function lacking(solution, other) {
  const unmatched = new Map();
  for (const { identity } of stepsOf(other)) unmatched.set(identity, (unmatched.get(identity) ?? 0) + 1);
  return stepsOf(solution).filter(({ identity }) => {
    const left = unmatched.get(identity) ?? 0;
    unmatched.set(identity, left - 1);
    return left <= 0;
  });
}
