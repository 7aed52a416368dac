// @ts-check
"use strict";

/** @typedef {{x: number[], y: number[], size: number[], rank: number[], colour: number[]}} Tiles */
/** @typedef {{colours: string[], x: number[], y: number[], frames: {step: number, runs: Record<string, Tiles>}[]}} Partitions */

/** @param {HTMLTableCellElement} heading */
function sortBy(heading) {
  const body = /** @type {HTMLTableElement} */ (heading.closest("table")).tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of document.querySelectorAll("th")) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = Array.from(body.rows).sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    // Empty cells come last either way.
    if (!a.textContent || !b.textContent) return Number(!a.textContent) - Number(!b.textContent);
    if (a.dataset.value) return sign * (Number(a.dataset.value) - Number(b.dataset.value));
    return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  });
  body.append(...rows);
}

/** @param {HTMLCanvasElement} canvas @param {Tiles} tiles @param {Partitions} all */
function draw(canvas, tiles, all) {
  const [width, height] = [all.x[1] - all.x[0], all.y[1] - all.y[0]];
  canvas.width = 800;
  canvas.height = Math.round(800 * Math.min(1.5, Math.max(0.15, height / width)));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const across = (/** @type {number} */ x) => Math.round(((x - all.x[0]) / width) * canvas.width);
  const down = (/** @type {number} */ y) => Math.round(((all.y[1] - y) / height) * canvas.height);
  const place = (/** @type {number} */ i, dx = 0, dy = 0) =>
    `${Math.floor(tiles.x[i] / tiles.size[i]) + dx} ${Math.floor(tiles.y[i] / tiles.size[i]) + dy}`;
  const rankAt = new Map(tiles.rank.map((rank, i) => [place(i), rank]));
  tiles.rank.forEach((rank, i) => {
    const half = tiles.size[i] / 2;
    const [left, top] = [across(tiles.x[i] - half), down(tiles.y[i] + half)];
    const [wide, high] = [across(tiles.x[i] + half) - left, down(tiles.y[i] - half) - top];
    // A gap parts two ranks, which may share a colour.
    const gap = (/** @type {number} */ dx, /** @type {number} */ dy) =>
      (rankAt.get(place(i, dx, dy)) ?? rank) === rank ? 0 : Math.min(3, Math.floor((dx ? wide : high) / 4));
    pen.fillStyle = all.colours[tiles.colour[i]];
    pen.fillRect(left, top, Math.max(1, wide - gap(1, 0)), Math.max(1, high - gap(0, -1)));
  });
}

/** @param {HTMLInputElement} slider @param {Partitions} all */
function showFrame(slider, all) {
  const frame = all.frames[slider.valueAsNumber];
  /** @type {HTMLOutputElement} */ (document.getElementById("step")).value = String(frame.step);
  for (const canvas of document.querySelectorAll("canvas")) draw(canvas, frame.runs[canvas.id], all);
}

for (const heading of document.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));

const slider = document.querySelector("input");
if (slider) {
  const partitions = JSON.parse(document.getElementById("partitions")?.textContent ?? "");
  slider.addEventListener("input", () => showFrame(slider, partitions));
  showFrame(slider, partitions);
}
