// A figure as a file: one SVG with its title, key and note, and from that a PNG.
// The report holds this script too, so it may use no other.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const SVG = "http://www.w3.org/2000/svg";
  const FONT = 'Arial, "Liberation Sans", Helvetica, sans-serif';
  const [INK, MUTED] = ["#1c2733", "#5a6673"];
  // A figure's 11-pixel type comes out at 6.6 points, within the 5 to 7 that journals ask for.
  const PIXELS_PER_MM = 96 / 25.4 / 0.8;
  const DPI = 600;
  const PAD = 6;
  const CHOSEN = "chosen"; // As in figures/theme.py.
  const PICTURE_SCALE = DPI / 25.4 / PIXELS_PER_MM;

  const pixelsOf = (millimetres) => Math.round(millimetres * PIXELS_PER_MM);
  const fontOf = (size, bold) => `${bold ? "bold " : ""}${size}px ${FONT}`;

  function surface(width, height) {
    const size = { width: Math.max(Math.round(width), 1), height: Math.max(Math.round(height), 1) };
    return Object.assign(document.createElement("canvas"), size).getContext("2d");
  }

  function add(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text) element.textContent = text;
    return element;
  }

  async function loaded(src) {
    const image = Object.assign(new Image(), { src });
    await image.decode();
    return image;
  }

  function widthOf(text, size, bold) {
    const pen = (widthOf.pen ??= surface(1, 1));
    pen.font = fontOf(size, bold);
    return pen.measureText(text).width;
  }

  // Lines break at spaces; a word longer than a line, as in Chinese, breaks anywhere.
  function wrapped(text, room, size, bold) {
    const fits = (line) => widthOf(line.trimEnd(), size, bold) <= room;
    const words = text.replace(/ ([=<]) /g, "\u00a0$1\u00a0").split(/(?<= )/);
    const lines = [""];
    for (const word of words.flatMap((each) => (fits(each) ? [each] : [...each]))) {
      if (fits(lines.at(-1) + word)) lines[lines.length - 1] += word;
      else lines.push(word);
    }
    return lines.map((line) => line.trim().replaceAll("\u00a0", " ")).filter(Boolean);
  }

  // Each of these writes below `top`, and returns where it ends.
  function paragraph(svg, text, top, width, size, bold, fill) {
    for (const line of wrapped(text, width - 2 * PAD, size, bold)) {
      const look = { "font-size": size, "font-weight": bold ? "bold" : "normal", fill };
      add(svg, "text", { x: PAD, y: top + size, ...look }, line);
      top += Math.round(1.3 * size);
    }
    return top;
  }

  function keyRows(svg, key, top, width) {
    let left = PAD;
    for (const [label, colour] of key) {
      const [indent, lines] = [colour ? 13 : 0, wrapped(label, width - 2 * PAD - 13, 11)];
      const length = indent + widthOf(label, 11);
      if (left > PAD && left + length > width - PAD) [left, top] = [PAD, top + 15];
      if (colour) add(svg, "rect", { x: left, y: top + 3, width: 9, height: 9, fill: colour });
      lines.forEach((line, k) => add(svg, "text", { x: left + indent, y: top + 11 + 15 * k, "font-size": 11, fill: INK }, line));
      [left, top] = [left + length + 12, top + 15 * Math.max(lines.length - 1, 0)];
    }
    return top + (key.length ? 17 : 0);
  }

  function plotHeight({ height, yaxis }, width) {
    return height ?? Math.max(width < 600 ? 290 : 400, 17 * (yaxis?.ticktext?.length ?? 0) + 80);
  }

  // A viewer would blur a heatmap that has one pixel for each cell.
  async function sharpen(element) {
    const image = await loaded(element.href.baseVal);
    const times = (side) => Math.ceil((0.5 * PICTURE_SCALE * element[side].baseVal.value) / image[side]);
    const pen = surface(image.width * times("width"), image.height * times("height"));
    // On white, or a PDF viewer would draw dark edges around the gaps between cells.
    Object.assign(pen, { imageSmoothingEnabled: false, fillStyle: "white" });
    pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.drawImage(image, 0, 0, pen.canvas.width, pen.canvas.height);
    element.href.baseVal = pen.canvas.toDataURL("image/png");
  }

  async function plotted({ data, layout }, width, height) {
    const figure = { data, layout: { ...layout, width, height, font: { ...layout.font, family: FONT } } };
    const text = await window.Plotly.toImage(figure, { format: "svg", width, height, imageDataOnly: true });
    const plot = document.importNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, true);
    await Promise.all([...plot.querySelectorAll("image")].map(sharpen));
    return plot;
  }

  async function sheet({ figure, title, note, key }, millimetres) {
    const width = pixelsOf(millimetres);
    const svg = document.createElementNS(SVG, "svg");
    add(svg, "title", {}, title);
    const paper = add(svg, "rect", { width, fill: "white" });
    let top = keyRows(svg, key, paragraph(svg, title, PAD, width, 13, true, INK) + 2, width) + 3;
    const tall = plotHeight(figure.layout, width);
    add(svg, "g", { transform: `translate(0,${top})` }).append(...(await plotted(figure, width, tall)).childNodes);
    const height = paragraph(svg, note, top + tall + 4, width, 10.5, false, MUTED) + PAD;
    paper.setAttribute("height", height);
    const size = { width: `${millimetres}mm`, height: `${((millimetres * height) / width).toFixed(2)}mm` };
    const attributes = { ...size, viewBox: `0 0 ${width} ${height}`, "font-family": FONT };
    for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
    return { svg, title, millimetres, width, height };
  }

  function svgFile({ svg }) {
    // XML has no way to write a control character, which a sheet's cell may hold.
    const text = new XMLSerializer().serializeToString(svg).replace(/[\0-\b\v\f\x0e-\x1f]/g, "");
    return new Blob([text], { type: "image/svg+xml" });
  }

  function crc32(bytes) {
    let crc = ~0;
    for (const byte of bytes) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc >>> 0;
  }

  // The PNG with a pHYs chunk after its header, in place of any that the browser wrote.
  function withResolution(png) {
    const chunk = new Uint8Array([0, 0, 0, 9, ...new TextEncoder().encode("pHYs"), ...Array(8).fill(0), 1, 0, 0, 0, 0]);
    const fields = new DataView(chunk.buffer);
    for (const at of [8, 12]) fields.setUint32(at, Math.round(DPI / 0.0254));
    fields.setUint32(17, crc32(chunk.subarray(4, 17)));
    const [old, parts] = [new DataView(png), [png.slice(0, 33), chunk]];
    for (let at = 33, end; at < png.byteLength; at = end) {
      end = at + 12 + old.getUint32(at);
      if (old.getUint32(at + 4) !== fields.getUint32(4)) parts.push(png.slice(at, end));
    }
    return new Blob(parts, { type: "image/png" });
  }

  async function pngFile(made) {
    const address = URL.createObjectURL(svgFile(made));
    const image = await loaded(address).finally(() => URL.revokeObjectURL(address));
    const across = (made.millimetres / 25.4) * DPI;
    const pen = surface(across, (across * made.height) / made.width);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.drawImage(image, 0, 0, pen.canvas.width, pen.canvas.height);
    const png = await new Promise((done) => pen.canvas.toBlob(done, "image/png"));
    return withResolution(await png.arrayBuffer());
  }

  // A copy as plain JSON, without what Plotly has added and without the mark of the user's choice.
  function unmarked({ data, layout }) {
    const plain = (name, value) => {
      if (name.startsWith("_")) return undefined;
      return ArrayBuffer.isView(value) ? Array.from(value, (each) => +each.toPrecision(value.BYTES_PER_ELEMENT > 4 ? 17 : 7)) : value;
    };
    const shapes = layout.shapes?.filter(({ name }) => name !== CHOSEN);
    return JSON.parse(JSON.stringify({ data, layout: { ...layout, shapes } }, plain));
  }

  msdash.download = (blob, download) => {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };

  msdash.figureFiles = { unmarked, PICTURE_SCALE, fontOf, surface, pixelsOf, sheet, svgFile, pngFile };
})();
