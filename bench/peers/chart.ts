// The results as an SVG: a small bar chart for each row.
import { CONTESTANTS } from "./contestants.ts";
import type { Results, Times } from "./measure.ts";
import { formatTime } from "../page.ts";
import type { Row } from "./rows.ts";

const COLUMNS = 4;
const MARGIN = 18;
const HEADER = 62;
const NAMES_WIDTH = 84;
const PANEL_WIDTH = 190;
const BAR_WIDTH = 118;
const LINE = 15;
const PANEL_HEIGHT = LINE * CONTESTANTS.length + 36;

// The chart brings its own background, so it reads on a page of any colour.
const STYLE = `
  text { font: 11.5px system-ui, "Segoe UI", Helvetica, Arial, sans-serif; fill: #57606a }
  .heading { font-size: 16px }
  .heading, .title { font-weight: 600; fill: #1f2328 }
  .page { fill: #fff; stroke: #d0d7de }
  .peer rect { fill: #9aa4af }
  .holdfast rect { fill: #0969da }
  .holdfast text { fill: #0969da; font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #a5aeb8 }
    .heading, .title { fill: #f0f6fc }
    .page { fill: #0d1117; stroke: #3d444d }
    .peer rect { fill: #656c76 }
    .holdfast rect, .holdfast text { fill: #58a6ff }
  }
`;

function drawPanel(row: Row, times: Times, index: number): string {
  const column = index % COLUMNS;
  const left = MARGIN + NAMES_WIDTH + column * PANEL_WIDTH;
  const top = HEADER + 14 + Math.floor(index / COLUMNS) * PANEL_HEIGHT;
  const slowest = Math.max(...CONTESTANTS.map(({ id }) => times[id] ?? 0));
  const bars = CONTESTANTS.map(({ id, title }, line) => {
    const time = times[id];
    const width = time
      ? Math.max(1, Math.round(BAR_WIDTH * time / slowest))
      : 0;
    const y = 18 + line * LINE;
    return [
      `<g class="${id === "holdfast" ? id : "peer"}">`,
      column === 0
        ? `<text x="-8" y="${y}" text-anchor="end">${title}</text>`
        : "",
      `<rect y="${y - 9}" width="${width}" height="10"/>`,
      `<text x="${width + 4}" y="${y}">${formatTime(time)}</text></g>`,
    ].join("");
  });
  return `<g transform="translate(${left} ${top})">
<text class="title">${row.title}</text>
${bars.join("\n")}
</g>`;
}

/** The text of docs/benchmark.svg. */
export function drawChart(results: Results): string {
  const width = 2 * MARGIN + NAMES_WIDTH + COLUMNS * PANEL_WIDTH;
  const height = HEADER + Math.ceil(results.size / COLUMNS) * PANEL_HEIGHT;
  const panels = [...results].map(([row, times], index) =>
    drawPanel(row, times, index)
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>Time to call C through Holdfast and its peers</title>
<style>${STYLE}</style>
<rect class="page" x="0.5" y="0.5" width="${width - 1}" height="${
    height - 1
  }" rx="6"/>
<text class="heading" x="${MARGIN}" y="28">Time to call C: shorter is better</text>
<text x="${MARGIN}" y="46">Medians. Each panel has its own linear scale. bun:ffi has no structs by value.</text>
${panels.join("\n")}
</svg>
`;
}
