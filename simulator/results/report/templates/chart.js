// The time series, drawn once per size, with a cursor on top.
const chart = (() => {
  const canvas = $("chart"), backdrop = document.createElement("canvas"), trace = data.trace;
  const LEFT = 50, RIGHT = 12, times = trace.time_s;
  const shares = (values) => values.map((value, i) => (100 * value) / (trace.offered[i] || 1));
  const toX = (time) => LEFT + (time / (data.end || 1)) * (canvas.clientWidth - LEFT - RIGHT);
  let drawnWidth = 0;

  function panel(context, top, bottom, title, suffix, lines) {
    const most = 1.05 * highest(lines.map(([values]) => highest(values))) || 1;
    const toY = (value) => bottom - (value / most) * (bottom - top);
    const band = (i) => (trace.unserved[i] ? RED + "40" : trace.baseline_unserved[i] ? "#e69f0033" : "");
    for (let i = 0, from = 0; i < times.length - 1; i++) {
      if (i < times.length - 2 && band(i + 1) === band(i)) continue;
      context.fillStyle = band(i) || "transparent";
      context.fillRect(toX(times[from]), top, toX(times[i + 1]) - toX(times[from]), bottom - top);
      from = i + 1;
    }
    const step = roundStep((most * 35) / (bottom - top));
    [context.fillStyle, context.textAlign] = [INK, "right"];
    for (let value = 0; value <= most; value += step) {
      stroke(context, [0, data.end || 1].map((t) => ({ x: toX(t), y: toY(value) })), "#00000014", 1);
      context.fillText(Number(value.toPrecision(3)) + suffix, LEFT - 6, toY(value) + 4);
    }
    context.textAlign = "left";
    context.fillText(title, LEFT, top - 6);
    for (const [values, color, width] of lines) {
      const corners = times.flatMap((t, i) => [Math.max(i - 1, 0), i].map((k) => ({ x: toX(t), y: toY(values[k]) })));
      stroke(context, corners, color, times.length > 2500 ? width / 2 : width);
    }
  }

  function drawBackdrop(width, height) {
    const context = pen(backdrop, width, height), split = 0.66 * height;
    panel(context, 22, split, "Congestion (highest load / capacity); controller ticks below", "", [
      [trace.baseline_congestion, GREY, 1], [trace.congestion, BLUE, 1.8],
    ]);
    panel(context, split + 32, height - 36, "Unserved demand", "%", [
      [shares(trace.baseline_unserved), GREY, 1], [shares(trace.unserved), BLUE, 1.8],
    ]);
    for (const tick of data.ticks) context.fillRect(toX(tick), split + 2, 0.7, 4);
    context.fillStyle = PURPLE;
    for (const i of data.worse) context.fillRect(toX(times[i]), 22, Math.max(1, toX(times[i + 1] ?? times[i]) - toX(times[i])), 6);
    [context.fillStyle, context.textAlign] = [INK, "center"];
    const last = data.end / data.scale || 1, step = roundStep((last * 55) / width);
    for (let t = 0; t <= last * (1 + 1e-9); t += step) context.fillText(Number(t.toPrecision(6)), toX(t * data.scale), height - 20);
    context.fillText(`Time (${data.unit})`, (width + LEFT) / 2, height - 4);
  }

  function draw(time) {
    const context = pen(canvas), width = canvas.clientWidth, height = canvas.clientHeight;
    if (drawnWidth !== canvas.width) drawBackdrop(width, height);
    drawnWidth = canvas.width;
    context.drawImage(backdrop, 0, 0, width, height);
    stroke(context, [22, height - 36].map((y) => ({ x: toX(time), y })), INK, 1.2);
  }

  const timeAt = ({ x }) => Math.max(0, Math.min(1, (x - LEFT) / (canvas.clientWidth - LEFT - RIGHT))) * data.end;
  const describe = (point) => `${clock(timeAt(point))}\n${figuresAt(timeAt(point))}`;
  return { canvas, draw, timeAt, describe };
})();
