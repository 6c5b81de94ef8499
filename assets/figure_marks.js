// The marks of a figure's SVG as the browser has laid them out, for report/saved_figure/pdf.py.
(() => {
  "use strict";
  const { PICTURE_SCALE, fontOf, surface } = window.msdash.figureFiles;
  const base64 = (canvas) => canvas.toDataURL("image/png").split(",")[1];

  function paint(colour, opacity) {
    const [red, green, blue, alpha = 1] = colour.startsWith("rgb") ? colour.match(/[\d.]+/g).map(Number) : [0, 0, 0, 0];
    return alpha * opacity > 0 ? [red / 255, green / 255, blue / 255, alpha * opacity] : null;
  }

  const boxOf = (element) => ["x", "y", "width", "height"].map((name) => element[name].baseVal.value);
  const target = (svg, url) => svg.getElementById(/#([^"')]+)/.exec(url)?.[1]);

  function outline(element) {
    if (element.tagName === "path") return element.getAttribute("d");
    if (element.tagName === "line") {
      const [x1, y1, x2, y2] = ["x1", "y1", "x2", "y2"].map((name) => element[name].baseVal.value);
      return `M${x1},${y1}L${x2},${y2}`;
    }
    const [x, y, width, height] = boxOf(element);
    return width && height ? `M${x},${y}h${width}v${height}h${-width}Z` : "";
  }

  // A colour bar, which is upright.
  function gradientMark(element, gradient) {
    const [{ x, y, width, height }, pen] = [element.getBBox(), surface(1, 256)];
    const ramp = pen.createLinearGradient(0, 256 * gradient.y1.baseVal.value, 0, 256 * gradient.y2.baseVal.value);
    for (const stop of gradient.children) ramp.addColorStop(stop.offset.baseVal, getComputedStyle(stop).stopColor);
    pen.fillStyle = ramp;
    pen.fillRect(0, 0, 1, 256);
    return { kind: "picture", png: base64(pen.canvas), box: [x, y, width, height] };
  }

  function shapeMarks(element, style, opacity) {
    const gradient = target(element.ownerSVGElement, style.fill);
    if (gradient) return [gradientMark(element, gradient)];
    const [d, width] = [outline(element), parseFloat(style.strokeWidth)];
    const fill = paint(style.fill, opacity * style.fillOpacity);
    const stroke = width ? paint(style.stroke, opacity * style.strokeOpacity) : null;
    const dash = (style.strokeDasharray.match(/[\d.]+/g) ?? []).map(Number);
    return d && (fill || stroke) ? [{ kind: "path", d, fill, stroke, width, dash, even_odd: style.fillRule === "evenodd" }] : [];
  }

  function textPicture({ text, box: [, top, width, height], baseline, size, bold }, colour) {
    const pen = surface(2 * PICTURE_SCALE * width, 2 * PICTURE_SCALE * height);
    pen.scale(pen.canvas.width / width, pen.canvas.height / height);
    Object.assign(pen, { font: fontOf(size, bold), fillStyle: colour });
    pen.fillText(text, 0, baseline - top, width);
    return base64(pen.canvas);
  }

  // Each script is a piece of its own, so that it can have its own font. Right-to-left text stays whole.
  const PIECES = /.*[\u0590-\u08ff].*|[\0-\u052f\u1e00-\u200a\u2010-\u206f\u2212]+|[^\0-\u052f\u1e00-\u206f\u2212]+/gs;

  function textMarks(element, opacity) {
    const [marks, walker] = [[], document.createTreeWalker(element, NodeFilter.SHOW_TEXT)];
    for (let start = 0, node; (node = walker.nextNode()); start += node.length) {
      const style = getComputedStyle(node.parentElement);
      const fill = paint(style.fill, opacity * style.fillOpacity);
      for (const { 0: text, index } of node.data.matchAll(PIECES)) {
        const [first, end] = [start + index, Math.min(start + index + text.length, element.getNumberOfChars())];
        if (!fill || !text.trim() || first >= end) continue;
        const letters = Array.from({ length: end - first }, (_, k) => element.getExtentOfChar(first + k));
        const left = Math.min(...letters.map(({ x }) => x));
        const width = Math.max(...letters.map((letter) => letter.x + letter.width)) - left;
        const [baseline, size] = [element.getStartPositionOfChar(first).y, parseFloat(style.fontSize)];
        const box = [left, baseline - 1.2 * size, width, 1.7 * size];
        const mark = { kind: "text", text: text.toWellFormed(), box, baseline, size, fill, bold: style.fontWeight >= 600 };
        if (width) marks.push(/[^ -~]/.test(text) ? { ...mark, png: textPicture(mark, style.fill) } : mark);
      }
    }
    return marks;
  }

  function marksUnder(parent, toPage, outerClip, outerOpacity) {
    return [...parent.children].flatMap((element) => {
      const style = getComputedStyle(element);
      if (!element.getScreenCTM || element.tagName === "defs" || style.display === "none") return [];
      const { a, b, c, d, e, f } = toPage.multiply(element.getScreenCTM());
      const opacity = outerOpacity * style.opacity;
      // Plotly clips to upright rectangles only.
      const frame = target(element.ownerSVGElement, style.clipPath)?.querySelector("rect");
      const [x, y, width, height] = frame ? boxOf(frame) : [];
      const clip = frame ? [a * x + e, d * y + f, a * width, d * height] : outerClip;
      const placed = (marks) => marks.map((mark) => ({ ...mark, matrix: [a, b, c, d, e, f], clip }));
      if (element.tagName === "text") return placed(textMarks(element, opacity));
      if (element.tagName === "image") return placed([{ kind: "picture", png: element.href.baseVal.split(",")[1], box: boxOf(element) }]);
      if (["path", "rect", "line"].includes(element.tagName)) return placed(shapeMarks(element, style, opacity));
      return marksUnder(element, toPage, clip, opacity);
    });
  }

  function drawing({ svg, ...page }) {
    const copy = document.body.appendChild(svg.cloneNode(true));
    copy.style.cssText = `position: fixed; top: 0; opacity: 0; width: ${page.width}px; height: ${page.height}px;
      white-space: pre; text-rendering: geometricPrecision`;
    try {
      return { ...page, marks: marksUnder(copy, copy.getScreenCTM().inverse(), null, 1) };
    } finally {
      copy.remove();
    }
  }

  window.msdash.figureFiles.drawing = drawing;
})();
