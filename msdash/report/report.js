// Draws the report's figures, saves them as files, and works the Δ slider.
"use strict";
const { config, figures, shrinkage } = JSON.parse(document.getElementById("drawing").textContent);
// What a Letter page holds, the shorter of the two, at report.css's zoom and with a little to spare.
const PAGE_HEIGHT = 1140;

function draw(name, figure) {
  if (figure.layout.height) document.getElementById(name).style.height = `${figure.layout.height}px`;
  const layout = { ...structuredClone(figure.layout), height: undefined };
  return Plotly.react(name, figure.data, layout, { ...config, responsive: true });
}

// As the dashboard saves it, two columns wide: see assets/figure_files.js.
async function save(name, plot, format) {
  const { title, note, layout } = figures[name];
  const files = window.msdash.figureFiles;
  const figure = files.unmarked({ data: plot.data, layout: { ...plot.layout, height: layout.height } });
  const sheet = await files.sheet({ figure, title, note, key: layout.meta?.key ?? [] }, 180);
  window.msdash.download(await files[`${format}File`](sheet), `${name}.${format}`);
}

function showStep(number) {
  const step = shrinkage.steps[number];
  document.getElementById("reading").textContent = step.reading;
  document.getElementById("shrinkage").setAttribute("aria-valuetext", step.delta);
  for (const [name, shapes] of Object.entries(step.shapes)) Plotly.relayout(name, { shapes });
  draw("heatmap", shrinkage.heatmaps[step.heatmap]).then(Plotly.Plots.resize);
}

// Two figures share a row; one that needs the width, or is left without a partner, has its own.
for (const group of document.querySelectorAll(".figures")) {
  let waiting = null;
  for (const element of group.children) {
    const wide = figures[element.dataset.name].wide;
    element.classList.toggle("wide", wide);
    if (wide) waiting?.classList.add("wide");
    waiting = wide || waiting ? null : element;
  }
  waiting?.classList.add("wide");
}

for (const element of document.querySelectorAll("figure")) {
  const { name } = element.dataset;
  const plot = element.querySelector(".plot");
  draw(name, figures[name]);
  for (const button of element.querySelectorAll("[data-format]")) {
    button.onclick = () => save(name, plot, button.dataset.format);
  }
}

// However many caveats it has, the first page prints as one.
const first = document.getElementById("first-page");
if (first) {
  first.classList.add("measured");
  first.style.setProperty("--fit", Math.min(1, PAGE_HEIGHT / first.offsetHeight));
  first.classList.remove("measured");
}

const slider = document.getElementById("shrinkage");
if (slider) {
  slider.max = shrinkage.steps.length - 1;
  slider.value = shrinkage.start;
  slider.oninput = () => showStep(slider.valueAsNumber);
  showStep(shrinkage.start);
}
